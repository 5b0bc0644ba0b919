import { WrapUpMarks } from '../../src/cluster/wrap-up-marks.js';
import { modelAt, on, signedIn } from '../support/model.js';

test('for a replica of an earlier release, only the call that an agent left last is marked', () => {
  const { model, store, feed } = modelAt();
  const marks = new WrapUpMarks(store);
  const markedByNumber = new Map();
  model.changes.add((change) => {
    for (const { topic, item } of marks.apply(change))
      if (topic === 'call')
        markedByNumber.set(
          item.connectionCallId,
          item.history.some(({ wrapsUp }) => wrapsUp),
        );
  });
  const talkAndLeave = (number) => {
    feed('BEGIN_CALL_EVENT', { ...on(number, '555'), callType: 2, ani: '555' });
    feed('CALL_ESTABLISHED_EVENT', { ...on(number, '2001'), answeringDeviceId: '2001', callingDeviceId: '555' });
    expect(markedByNumber.get(number)).toBe(false);
    feed('CALL_CONNECTION_CLEARED_EVENT', { ...on(number, '2001'), releasingDeviceId: '2001' });
  };
  feed('AGENT_STATE_EVENT', signedIn('7', '2001', 4));
  talkAndLeave(1);
  expect(Object.fromEntries(markedByNumber)).toEqual({ 1: true });
  talkAndLeave(2);
  expect(Object.fromEntries(markedByNumber)).toEqual({ 1: false, 2: true });
});
