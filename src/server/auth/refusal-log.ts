import type { Logger } from '../../cti/logger.js';

const LINES = { count: 10, perMs: 10_000 };

/** Anyone can cause these lines, so they are rate-limited. The next line says how many were left out. */
export class RefusalLog {
  private since = 0;
  private logged = 0;
  private unlogged = 0;

  constructor(
    private readonly logger: Logger,
    private readonly message: string,
  ) {}

  write(details: object): void {
    if (Date.now() - this.since > LINES.perMs) {
      this.since = Date.now();
      this.logged = 0;
    }
    if (this.logged++ >= LINES.count) return void this.unlogged++;
    this.logger.warn({ ...details, unlogged: this.unlogged || undefined }, this.message);
    this.unlogged = 0;
  }
}
