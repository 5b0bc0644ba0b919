import { backoffDelay, NO_JITTER } from '../../cti/pool/reconnector.js';

/** Runs an action on request, with a pause between runs that doubles while the requests keep coming. */
export class Throttle {
  private runsInARow = 0;
  private lastRunAt = -Infinity;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly action: () => void,
    private readonly firstMs: number,
    private readonly longestMs: number,
  ) {}

  request(): void {
    const elapsed = Date.now() - this.lastRunAt;
    if (elapsed > 2 * this.longestMs) this.runsInARow = 0;
    const backoff = { firstMs: this.firstMs, maxMs: this.longestMs };
    const pauseMs = this.runsInARow && backoffDelay(backoff, this.runsInARow - 1, NO_JITTER);
    this.timer ??= setTimeout(() => this.run(), Math.max(0, pauseMs - elapsed));
  }

  cancel(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private run(): void {
    this.timer = undefined;
    this.lastRunAt = Date.now();
    this.runsInARow++;
    this.action();
  }
}
