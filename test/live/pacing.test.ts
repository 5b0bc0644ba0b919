import { EventEmitter } from 'node:events';
import { jest } from '@jest/globals';
import { silentLogger } from '../../src/cti/logger.js';
import { TimeoutError } from '../../src/index.js';
import { Store } from '../../src/live/model/store.js';
import { RetryQueue } from '../../src/live/tracking/retry-queue.js';
import { Throttle } from '../../src/live/tracking/throttle.js';
import { Tracker } from '../../src/live/tracking/tracker.js';
import { on } from '../support/model.js';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

test('a server that only fails is soon asked once in ten seconds, and everything again when it answers', async () => {
  const retryQueue = new RetryQueue();
  const ask = jest.fn(() => Promise.reject(new TimeoutError()));
  for (let key = 0; key < 1_000; key++) retryQueue.add(String(key), ask);
  await jest.advanceTimersByTimeAsync(30_000);
  ask.mockClear();
  await jest.advanceTimersByTimeAsync(60_000);
  expect(ask).toHaveBeenCalledTimes(6);
  ask.mockClear().mockResolvedValue(undefined);
  await jest.advanceTimersByTimeAsync(10_000);
  expect([ask.mock.calls.length, jest.getTimerCount()]).toEqual([1_000, 0]);
});

test('a tracker that has stopped retries nothing, though a last event asks for a snapshot', async () => {
  const request = jest.fn(() => Promise.reject(new TimeoutError()));
  const pool = Object.assign(new EventEmitter(), { peripheralId: 5000, request });
  const tracker = new Tracker(pool, new Store(), () => undefined, silentLogger);
  const held = (callId) => ({ type: 'CALL_HELD_EVENT', fields: { peripheralId: 5000, ...on(callId, '2001') } });
  pool.emit('event', held(1));
  await jest.advanceTimersByTimeAsync(1_000);
  expect(request.mock.calls.length).toBeGreaterThan(1);
  tracker.stop();
  pool.emit('event', held(2));
  await jest.advanceTimersByTimeAsync(60_000);
  expect(jest.getTimerCount()).toBe(0);
});

test('a throttle doubles its pause up to the longest, and starts afresh after a quiet time', async () => {
  const times = [];
  const start = Date.now();
  const throttle = new Throttle(() => times.push(Math.round((Date.now() - start) / 1000)), 1_000, 8_000);
  const pester = async (seconds) => {
    for (let tenth = 0; tenth < seconds * 10; tenth++) {
      throttle.request();
      await jest.advanceTimersByTimeAsync(100);
    }
    throttle.cancel();
  };
  await pester(25);
  await jest.advanceTimersByTimeAsync(75_000);
  await pester(2);
  expect(times).toEqual([0, 1, 3, 7, 15, 23, 100, 101]);
});
