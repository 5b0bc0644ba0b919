import { jest } from '@jest/globals';
import { TimeoutError } from '../../src/index.js';
import { RetryQueue } from '../../src/live/tracking/retry-queue.js';
import { Throttle } from '../../src/live/tracking/throttle.js';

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
