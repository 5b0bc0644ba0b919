import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import { backoffDelay } from '../cti/pool/reconnector.js';
import { bytesOf } from '../live/model/size.js';
import { MAX_BATCH } from './database/writes.js';
import type { Write } from './records.js';

export interface QueueOptions {
  readonly maxQueued: number;
  readonly maxQueuedBytes: number;
  readonly logger: Logger;
  /** How long a write waits before it is stored. */
  readonly delayMs: () => number;
}

/** `isAll` says that no other write is due. */
type Store = (writes: readonly Write[], isAll: boolean) => Promise<void>;

const BACKOFF = { firstMs: 200, maxMs: 1_000 };
/** The pause grows with the last batch's size, so that under load more writes share a transaction's fixed cost. */
const PAUSE_MS = 20;
const PAUSE_PER_WRITE_MS = 4;
/** A call that has been shown for a second must have its row by then. */
const LONGEST_PAUSE_MS = 500;
/** A batch is held several times over while it is stored: as rows, as JSON and as a statement's values. */
const MAX_BATCH_BYTES = 2 * 2 ** 20;
const LOSS_LINE_EVERY_MS = 60_000;

/** Buffers writes, so that events never wait for the database. */
export class WriteQueue {
  lost = 0;
  /** The reason why writes are failing, if they are. */
  problem?: string;
  private readonly waiting: { readonly write: Write; readonly at: number; readonly bytes: number }[] = [];
  private bytes = 0;
  private running?: Promise<void>;
  private isWanted = false;
  private readonly flushNow = new AbortController();
  private isClosed = false;
  private lossLoggedAt = -Infinity;

  constructor(
    private readonly store: Store,
    private readonly options: QueueOptions,
  ) {}

  get length(): number {
    return this.waiting.length;
  }

  push(write: Write): void {
    if (this.waiting.length >= this.options.maxQueued) return this.lose(1, 'the queue is full (--history-queue)');
    const bytes = bytesOf(write);
    if (this.bytes + bytes > this.options.maxQueuedBytes)
      return this.lose(1, 'the queue is full (--history-queue-bytes)');
    this.waiting.push({ write, at: performance.now(), bytes });
    this.bytes += bytes;
    this.running ??= this.run();
  }

  /** Has `store` called soon, even if no write is waiting. */
  wake(): void {
    if (this.isClosed) return;
    this.isWanted = true;
    this.running ??= this.run();
  }

  lose(count: number, why: string): void {
    this.lost += count;
    if (performance.now() - this.lossLoggedAt < LOSS_LINE_EVERY_MS) return;
    this.lossLoggedAt = performance.now();
    this.options.logger.error({ lost: this.lost }, `Records have been lost, because ${why}`);
  }

  /** Stores what is waiting, until the database fails or `maxWaitMs` has passed. The rest counts as lost. */
  async close(maxWaitMs: number): Promise<void> {
    this.flushNow.abort();
    await Promise.race([this.running, sleep(maxWaitMs, undefined, { ref: false })]);
    this.isClosed = true;
    this.lossLoggedAt = -Infinity;
    if (this.waiting.length) this.lose(this.waiting.splice(0).length, 'the gateway has stopped');
  }

  /** The oldest writes that were queued by the time `due`, and their size. */
  private nextBatch(due: number): { batch: Write[]; bytes: number } {
    const next = { batch: [] as Write[], bytes: 0 };
    for (const { write, at, bytes } of this.waiting) {
      if (at > due || next.batch.length === MAX_BATCH || next.bytes >= MAX_BATCH_BYTES) break;
      next.batch.push(write);
      next.bytes += bytes;
    }
    return next;
  }

  private async run(): Promise<void> {
    const { waiting, options } = this;
    const { signal } = this.flushNow;
    for (let failures = 0, pauseMs = PAUSE_MS; waiting.length || this.isWanted || pauseMs > PAUSE_MS;) {
      await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
      const due = signal.aborted ? Infinity : performance.now() - options.delayMs();
      const { batch, bytes } = this.nextBatch(due);
      const isAll = batch.length < MAX_BATCH && bytes < MAX_BATCH_BYTES;
      const hasWork = batch.length > 0 || this.isWanted;
      const isLastTry = signal.aborted;
      this.isWanted &&= !isAll;
      try {
        if (hasWork) await this.store(batch, isAll);
        if (this.isClosed) break;
        waiting.splice(0, batch.length);
        this.bytes -= bytes;
        if (this.problem) options.logger.info({ lost: this.lost }, 'The history is being written again');
        this.problem = undefined;
        failures = 0;
        pauseMs = isAll ? Math.min(LONGEST_PAUSE_MS, PAUSE_MS + PAUSE_PER_WRITE_MS * batch.length) : 0;
      } catch (error) {
        const problem = `The history cannot be written: ${messageOf(error)}`;
        if (!this.problem) options.logger.warn({}, `${problem}. Records wait in memory meanwhile`);
        this.problem = problem;
        this.isWanted = true;
        if (isLastTry || this.isClosed) break;
        pauseMs = backoffDelay(BACKOFF, failures++);
      }
    }
    this.running = undefined;
  }
}
