import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import { backoffDelay } from '../cti/pool/link.js';
import { MAX_BATCH } from './database/writes.js';
import type { Write } from './records.js';

export interface QueueOptions {
  readonly maxQueued: number;
  readonly logger: Logger;
  /** How long a write must have waited. */
  readonly delayMs: () => number;
}

const BACKOFF = { firstMs: 200, maxMs: 5_000 };
/** The busier it is, the more each transaction takes, so that its fixed cost is shared. */
const [PAUSE_MS, PAUSE_PER_WRITE_MS, LONGEST_PAUSE_MS] = [20, 4, 1_000];
const LOSS_LINE_EVERY_MS = 60_000;

/** Stands between the events and the database, so that neither waits for the other. */
export class WriteQueue {
  lost = 0;
  /** Why writes are waiting. */
  problem?: string;
  private readonly waiting: { readonly write: Write; readonly at: number }[] = [];
  private running?: Promise<void>;
  private readonly hurry = new AbortController();
  private isClosed = false;
  private lossLoggedAt = -Infinity;

  constructor(
    private readonly store: (writes: readonly Write[]) => Promise<void>,
    private readonly options: QueueOptions,
  ) {}

  get length(): number {
    return this.waiting.length;
  }

  push(write: Write): void {
    if (this.waiting.length >= this.options.maxQueued) return this.lose(1, 'the queue is full (--history-queue)');
    this.waiting.push({ write, at: performance.now() });
    this.running ??= this.run();
  }

  /** Writes what is waiting, for as long as the database takes it and `patienceMs` lasts. */
  async close(patienceMs: number): Promise<void> {
    this.hurry.abort();
    await Promise.race([this.running, sleep(patienceMs, undefined, { ref: false })]);
    this.isClosed = true;
    this.lossLoggedAt = -Infinity;
    if (this.waiting.length) this.lose(this.waiting.splice(0).length, 'the gateway has stopped');
  }

  private async run(): Promise<void> {
    const { waiting, options } = this;
    const { signal } = this.hurry;
    for (let failures = 0, pauseMs = PAUSE_MS; waiting.length || pauseMs > PAUSE_MS;) {
      await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
      const due = signal.aborted ? Infinity : performance.now() - options.delayMs();
      const batch = waiting.slice(0, MAX_BATCH).flatMap(({ write, at }) => (at <= due ? write : []));
      try {
        if (batch.length) await this.store(batch);
        if (this.isClosed) break;
        waiting.splice(0, batch.length);
        if (this.problem) options.logger.info({ lost: this.lost }, 'The history is being written again');
        [this.problem, failures] = [undefined, 0];
        pauseMs =
          batch.length === MAX_BATCH ? 0 : Math.min(LONGEST_PAUSE_MS, PAUSE_MS + PAUSE_PER_WRITE_MS * batch.length);
      } catch (error) {
        const problem = `The history cannot be written: ${messageOf(error)}`;
        if (!this.problem) options.logger.warn({}, `${problem}. Records wait in memory meanwhile`);
        this.problem = problem;
        if (signal.aborted) break;
        pauseMs = backoffDelay(BACKOFF, failures++);
      }
    }
    this.running = undefined;
  }

  private lose(count: number, why: string): void {
    this.lost += count;
    if (performance.now() - this.lossLoggedAt < LOSS_LINE_EVERY_MS) return;
    this.lossLoggedAt = performance.now();
    this.options.logger.error({ lost: this.lost }, `Records have been lost, because ${why}`);
  }
}
