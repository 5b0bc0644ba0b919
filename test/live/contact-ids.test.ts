import { onCallSnapshot } from '../../src/live/reducers/call-snapshots.js';
import { key, modelAt, on, signedIn } from '../support/model.js';

test('a call that was never seen to begin shares one contact with a consultation under the same number', () => {
  const { feed, store } = modelAt();
  feed('AGENT_STATE_EVENT', signedIn('7', '2001', 4));
  feed('CALL_HELD_EVENT', { ...on(1, 'first'), holdingDeviceId: '2001' });
  feed('BEGIN_CALL_EVENT', { ...on(1, 'second'), callType: 12, ani: '2001' });
  feed('CALL_SERVICE_INITIATED_EVENT', { ...on(1, 'second'), callingDeviceId: '2001' });
  const [first, second] = store.calls.all();
  expect([second.consultFor.callId, second.contact.id]).toEqual([first.id, first.contact.id]);
});

test('a customer who calls again under the same call ID is a new contact', () => {
  const { feed, store } = modelAt();
  const ring = (connection) => {
    feed('BEGIN_CALL_EVENT', { ...on(1, connection), callType: 6, ani: '555' });
    const [{ contact }] = store.calls.all();
    feed('END_CALL_EVENT', on(1, connection));
    return contact.id;
  };
  expect(ring('first')).not.toBe(ring('second'));
});

test("an announcement ends when a call at that agent's phone turns out to have its key", () => {
  const { feed, store, model } = modelAt();
  feed('AGENT_STATE_EVENT', signedIn('7', '2001', 8));
  feed('AGENT_PRE_CALL_EVENT', { ...key(5, 2), mrdId: 1, agentId: '7' });
  feed('CALL_DELIVERED_EVENT', { ...on(1, 'k'), alertingDeviceId: '2001', localConnectionState: 2 });
  const party = { callConnectionCallId: 1, callConnectionDeviceIdType: 0, callConnectionDeviceId: 'k' };
  const devices = [{ ...party, callDeviceId: '2001', callDeviceType: 0, callDeviceConnectionState: 2 }];
  const asked = { callId: 1, deviceIdType: 0, deviceId: 'k' };
  model.update((context) => onCallSnapshot(context, asked, { ...key(5), callType: 4, devices }, new Map()));
  expect(store.calls.all().map(({ connectionCallId }) => connectionCallId)).toEqual([1]);
});
