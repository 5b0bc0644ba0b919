import { jest } from '@jest/globals';
import { AgentChecker } from '../../src/live/tracking/agent-checker.js';
import { CallChecker } from '../../src/live/tracking/call-checker.js';
import { SWEEP_INTERVAL_MS, Sweeper } from '../../src/live/tracking/sweeper.js';
import { FailureError, TimeoutError } from '../../src/index.js';
import { key, modelAt, on } from '../support/model.js';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

function swept(answer = () => Promise.reject(new FailureError('SNAPSHOT_CALL_REQ', 13))) {
  const context = modelAt();
  const request = jest.fn(answer);
  const sweeper = new Sweeper(context.model, new CallChecker(context.model, { request }));
  setInterval(() => sweeper.sweep(), SWEEP_INTERVAL_MS);
  const ring = (number) => {
    context.feed('BEGIN_CALL_EVENT', on(number, 'k'));
    context.feed('CALL_DELIVERED_EVENT', { ...on(number, 'k'), alertingDeviceId: '2001', localConnectionState: 2 });
  };
  return { ...context, request, ring, pass: (seconds) => jest.advanceTimersByTimeAsync(seconds * 1000) };
}

test('a call whose end never arrives is checked against the server, and removed', async () => {
  const { ring, pass, request, kinds } = swept();
  ring(1);
  await pass(115);
  expect(request).not.toHaveBeenCalled();
  await pass(15);
  expect(request.mock.calls).toMatchObject([['SNAPSHOT_CALL_REQ', on(1, 'k'), { background: true }]]);
  expect(kinds()).toEqual(['BEGAN', 'DELIVERED', 'ENDED']);
});

test.each([
  [
    'still has it',
    () =>
      Promise.resolve({
        devices: [
          {
            callConnectionCallId: 1,
            callConnectionDeviceId: 'k',
            callDeviceId: '2001',
            callDeviceType: 0,
            callDeviceConnectionState: 2,
          },
        ],
      }),
  ],
  ['does not answer', () => Promise.reject(new TimeoutError())],
  ['may not be asked', () => Promise.reject(new FailureError('SNAPSHOT_CALL_REQ', 12))],
])('a quiet call stays, with no event, when the server %s', async (_, answer) => {
  const { ring, pass, request, kinds } = swept(answer);
  ring(1);
  await pass(600);
  expect(request).toHaveBeenCalled();
  expect(kinds()).toEqual(['BEGAN', 'DELIVERED']);
});

test.each([
  ['goes on confirming', true, ['BEGAN', 'DELIVERED']],
  ['will not describe', false, ['BEGAN', 'DELIVERED', 'ENDED']],
])('after nine hours, a call that the server %s has had these events: %s %j', async (_, confirms, expected) => {
  const party = { callConnectionCallId: 1, callConnectionDeviceId: 'k', callDeviceId: '2001', callDeviceType: 0 };
  const snapshot = { devices: [{ ...party, callDeviceConnectionState: 2 }] };
  const refusal = new FailureError('SNAPSHOT_CALL_REQ', 12);
  const { ring, pass, kinds } = swept(() => (confirms ? Promise.resolve(snapshot) : Promise.reject(refusal)));
  ring(1);
  await pass(9 * 3_600);
  expect(kinds()).toEqual(expected);
});

test('a cleared call gets its ENDED though END_CALL_EVENT never comes, and so does a routed one that never arrives', async () => {
  const { ring, feed, pass, kinds } = swept();
  ring(1);
  feed('CALL_CLEARED_EVENT', on(1, 'k'));
  feed('AGENT_PRE_CALL_EVENT', { ...key(1), mrdId: 1 });
  await pass(70);
  expect(kinds()).toEqual(['BEGAN', 'DELIVERED', 'CLEARED', 'ROUTED', 'ENDED', 'ENDED']);
});

test('an ended call is kept for two minutes, and then nothing of it remains', async () => {
  const { ring, feed, pass, store } = swept();
  for (let number = 1; number <= 50; number++) {
    ring(number);
    feed('END_CALL_EVENT', on(number, 'k'));
  }
  await pass(115);
  expect(store.endedCalls.size).toBe(50);
  await pass(10);
  const indexed = [store.calls, store.endedCalls].flatMap((table) =>
    [...table.indexes.values()].map(({ ids }) => ids.size),
  );
  expect(new Set([store.calls.size, store.endedCalls.size, ...indexed])).toEqual(new Set([0]));
});

describe('a task whose end cannot be known', () => {
  const chatState = (agentState, numTasks) => ({ agentId: '7', mrdId: 5000, agentState, numTasks });

  const route = (feed, number) => feed('AGENT_PRE_CALL_EVENT', { ...key(number), mrdId: 5000, agentId: '7' });

  test("is given up after a minute if its agent's count never rises", async () => {
    const { feed, pass, store, changes } = swept();
    feed('AGENT_STATE_EVENT', chatState(14, 0));
    route(feed, 4);
    await pass(55);
    expect(store.tasks.all()).toMatchObject([{ id: '151000_4_0', state: 'ROUTED' }]);
    await pass(5);
    expect(changes.at(-1)).toMatchObject({ kind: 'EXPIRED', item: { state: 'ENDED' } });
  });

  test('is asked about when a server sends no event for the count alone', async () => {
    const { feed, pass, store, model } = swept();
    let numTasks = 2;
    const request = jest.fn(async () => ({ agentState: 11, numTasks }));
    new AgentChecker(model, { request });
    route(feed, 4);
    feed('AGENT_STATE_EVENT', chatState(11, 1));
    await pass(300);
    expect(request).not.toHaveBeenCalled();
    route(feed, 5);
    await pass(100);
    expect(request.mock.calls).toEqual([
      ['QUERY_AGENT_STATE_REQ', { agentId: '7', mrdId: 5000 }, { background: true }],
    ]);
    expect(store.tasks.size).toBe(2);
    numTasks = 1;
    await pass(30);
    expect(store.tasks.all()).toMatchObject([{ id: '151000_5_0', certainty: 'UNCERTAIN' }]);
  });

  test("expires after its domain's longest duration", async () => {
    const { feed, pass, store } = swept();
    feed('CONFIG_MRD_EVENT', { records: [{ fltMrDomainId: 5000, fltMaxTaskDuration: 600 }] });
    feed('AGENT_PRE_CALL_EVENT', { ...key(4), mrdId: 5000, agentId: '7' });
    await pass(590);
    expect(store.tasks.size).toBe(1);
    await pass(20);
    expect(store.tasks.size).toBe(0);
  });
});
