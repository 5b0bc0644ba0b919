/** Runs an action on request, with a pause between runs that doubles while the requests keep coming. */
export class Throttle {
  private intervalMs = 0;
  private lastRunAt = -Infinity;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly action: () => void,
    private readonly firstMs: number,
    private readonly longestMs: number,
  ) {}

  request(): void {
    const elapsed = Date.now() - this.lastRunAt;
    if (elapsed > 2 * this.longestMs) this.intervalMs = 0;
    this.timer ??= setTimeout(() => this.run(), Math.max(0, this.intervalMs - elapsed));
  }

  cancel(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private run(): void {
    this.timer = undefined;
    this.lastRunAt = Date.now();
    this.intervalMs = Math.min(this.longestMs, this.intervalMs * 2 || this.firstMs);
    this.action();
  }
}
