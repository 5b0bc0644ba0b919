import { messageOf } from '../errors.js';
import type { Logger } from '../logger.js';
import { formatAddress } from '../session/address.js';
import { type Attempt, type OpenSession, openSession } from '../session/open.js';

export interface Backoff {
  readonly firstMs: number;
  readonly maxMs: number;
}

/** The `random` that gives the whole delay, for a caller that has no others to get out of step with. */
export const NO_JITTER = 1;

/** Doubles up to the cap, and takes a random point in the upper half so that clients do not return in step. */
export function backoffDelay({ firstMs, maxMs }: Backoff, failures: number, random: number = Math.random()): number {
  const ceiling = Math.min(maxMs, firstMs * 2 ** failures);
  return ceiling * (0.5 + random / 2);
}

export interface ReconnectorOwner {
  readonly backoff: Backoff;
  readonly logger: Logger;
  onOpen(link: Reconnector, open: OpenSession): void;
  onFailure(): void;
}

// A session that dies sooner than this does not reset the back-off.
const STABLE_MS = 10_000;

/** Keeps one session to one address open, and reconnects with back-off until it is stopped. */
export class Reconnector {
  open?: OpenSession;
  lastError?: string;
  private wanted = false;
  private failures = 0;
  private openedAt = 0;
  private timer?: NodeJS.Timeout;
  private dialling?: AbortController;

  constructor(
    readonly attempt: Omit<Attempt, 'signal'>,
    private readonly owner: ReconnectorOwner,
  ) {}

  get server(): string {
    return formatAddress(this.attempt.address);
  }

  get isWanted(): boolean {
    return this.wanted;
  }

  start(): void {
    if (this.wanted) return;
    this.wanted = true;
    this.retryNow();
  }

  /** Stops dialling. An open session stays open. */
  stop(): void {
    this.wanted = false;
    clearTimeout(this.timer);
    this.dialling?.abort();
    this.dialling = undefined;
  }

  /** Drops the current attempt and dials again, because an attempt on a side that was idle may never be answered. */
  redialNow(): void {
    this.stop();
    this.failures = 0;
    this.start();
  }

  sessionEnded(reason: Error): void {
    this.open = undefined;
    this.lastError = messageOf(reason);
    if (Date.now() - this.openedAt >= STABLE_MS) this.failures = 0;
    this.retryLater();
  }

  private retryLater(): void {
    if (!this.wanted) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.retryNow(), backoffDelay(this.owner.backoff, this.failures++));
  }

  private retryNow(): void {
    if (this.open || this.dialling) return;
    const { signal } = (this.dialling = new AbortController());
    openSession({ ...this.attempt, signal }).then(
      (open) => {
        if (signal.aborted) return void open.session.close();
        this.dialling = this.lastError = undefined;
        this.open = open;
        this.openedAt = Date.now();
        this.owner.onOpen(this, open);
      },
      (error: unknown) => {
        if (signal.aborted) return;
        this.dialling = undefined;
        const reason = messageOf(error);
        const level = reason === this.lastError ? 'debug' : 'warn';
        this.owner.logger[level]({ server: this.server }, `No CTI session yet, and trying again: ${reason}`);
        this.lastError = reason;
        this.retryLater();
        this.owner.onFailure();
      },
    );
  }
}
