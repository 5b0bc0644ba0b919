import type { IncomingMessage } from 'node:http';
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

  write({ socket, headers }: IncomingMessage, details: object): void {
    if (Date.now() - this.since > LINES.perMs) {
      this.since = Date.now();
      this.logged = 0;
    }
    if (this.logged++ >= LINES.count) return void this.unlogged++;
    // Behind a proxy the address is the proxy's. Anyone can send the header, so it is logged beside the address.
    const forwardedFor = headers['x-forwarded-for']?.slice(0, 100);
    this.logger.warn(
      { address: socket.remoteAddress, forwardedFor, ...details, unlogged: this.unlogged || undefined },
      this.message,
    );
    this.unlogged = 0;
  }
}
