import { jest } from '@jest/globals';
import { afterTest } from './wait.js';

/** Stops the system's clock and the monotonic one until the test ends. Timers go on running. */
export function stoppedClock() {
  let system = Date.now();
  let monotonic = Math.ceil(performance.now());
  const spies = [
    jest.spyOn(Date, 'now').mockImplementation(() => system),
    jest.spyOn(performance, 'now').mockImplementation(() => monotonic),
  ];
  afterTest(() => spies.forEach((spy) => spy.mockRestore()));
  return {
    advance(ms: number) {
      system += ms;
      monotonic += ms;
    },
    /** Sets the system's clock forward or back, as NTP does, while no time passes. */
    step(ms: number) {
      system += ms;
    },
  };
}
