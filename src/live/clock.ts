/** The two clocks are read one after the other and drift a little, so a smaller difference is not a step. */
const SMALLEST_STEP_MS = 500;

const offset = (): number => Date.now() - performance.now();

/**
 * Notices when the system's clock is set, by comparing it with the monotonic one. Whoever holds a time from before a
 * step moves it by as much, so that durations stay true.
 */
export class ClockSteps {
  private known = offset();

  /** Gives the milliseconds by which the clock has been set forward since the last call. */
  take(): number {
    const before = this.known;
    this.known = offset();
    const step = Math.round(this.known - before);
    return Math.abs(step) < SMALLEST_STEP_MS ? 0 : step;
  }
}
