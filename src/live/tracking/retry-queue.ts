import { backoffDelay, NO_JITTER } from '../../cti/pool/reconnector.js';
import { Listeners } from '../status.js';
import { isRetryable } from './refusals.js';

/** The most requests that one queue has in flight. */
const WINDOW = 16;
/** The bound allows several requests for each agent that Cisco designs for. */
const MAX_WAITING = 200_000;
const BACKOFF = { firstMs: 100, maxMs: 10_000 };

export type Job = () => Promise<unknown>;

interface Entry {
  readonly ask: Job;
  readonly failures: number;
}

const pauseAfter = (failures: number): number => backoffDelay(BACKOFF, failures - 1, NO_JITTER);

/**
 * Sends the gateway's own requests a few at a time, and retries with back-off while the server is busy or silent. After
 * more failures in a row than the window holds, it sends one at a time until one succeeds.
 */
export class RetryQueue {
  private readonly waiting = new Map<string, Entry>();
  private readonly backingOff = new Map<string, NodeJS.Timeout>();
  private readonly running = new Set<Promise<void>>();
  private readonly failures = new Listeners();
  private readonly onClear = new Listeners();
  private failuresInARow = 0;
  private probes = 0;
  private pause?: NodeJS.Timeout;
  private round = 0;
  private isClosed = false;

  /** Replaces a waiting job with the same key. */
  add(key: string, ask: Job): void {
    if (this.isClosed) return;
    clearTimeout(this.backingOff.get(key));
    this.backingOff.delete(key);
    if (this.waiting.size + this.backingOff.size < MAX_WAITING) this.waiting.set(key, { ask, failures: 0 });
    this.askWaiting();
  }

  /** Runs the jobs. If the server only fails for `maxWaitMs`, gives the keys of those left, which are still retried. */
  askAll(questions: ReadonlyMap<string, Job>, maxWaitMs: number): Promise<Set<string>> {
    const open = new Set(questions.keys());
    return new Promise((resolve) => {
      let timer: NodeJS.Timeout | undefined;
      const finish = (): void => {
        clearTimeout(timer);
        for (const stop of stops) stop();
        resolve(new Set(open));
      };
      const stops = [this.failures.add(() => (timer ??= setTimeout(finish, maxWaitMs))), this.onClear.add(finish)];
      const settle = (key: string): void => {
        open.delete(key);
        timer?.refresh();
        if (!open.size) finish();
      };
      for (const [key, ask] of questions) this.add(key, () => rejectIfRetryable(ask).then(() => settle(key)));
      if (!open.size) finish();
    });
  }

  /** Resolves when the jobs that are running now have succeeded or failed. */
  async settled(): Promise<void> {
    await Promise.all(this.running);
  }

  clear(): void {
    for (const timer of [this.pause, ...this.backingOff.values()]) clearTimeout(timer);
    this.waiting.clear();
    this.backingOff.clear();
    this.pause = undefined;
    this.failuresInARow = this.probes = 0;
    this.round++;
    this.onClear.notify();
  }

  /** Takes no more jobs. One that came after the sessions had closed would fail, and be retried, for ever. */
  close(): void {
    this.isClosed = true;
    this.clear();
  }

  private askWaiting(): void {
    for (const [key, entry] of this.waiting) {
      if (this.pause || this.running.size >= (this.failuresInARow > WINDOW ? 1 : WINDOW)) return;
      this.waiting.delete(key);
      const done = this.attempt(key, entry).finally(() => {
        this.running.delete(done);
        this.askWaiting();
      });
      this.running.add(done);
    }
  }

  private async attempt(key: string, { ask, failures }: Entry): Promise<void> {
    const { round } = this;
    try {
      await rejectIfRetryable(ask);
      clearTimeout(this.pause);
      this.pause = undefined;
      this.failuresInARow = this.probes = 0;
    } catch {
      if (round !== this.round) return;
      this.backOff(key, { ask, failures: failures + 1 });
      if (++this.failuresInARow > WINDOW) this.pause ??= setTimeout(() => this.resume(), pauseAfter(++this.probes));
      this.failures.notify();
    }
  }

  private backOff(key: string, entry: Entry): void {
    if (this.waiting.has(key) || this.backingOff.has(key)) return;
    const wake = (): void => {
      this.backingOff.delete(key);
      this.waiting.set(key, entry);
      this.askWaiting();
    };
    this.backingOff.set(key, setTimeout(wake, pauseAfter(entry.failures)));
  }

  private resume(): void {
    this.pause = undefined;
    this.askWaiting();
  }
}

/** Swallows a final error, and rejects only if a retry may help. */
async function rejectIfRetryable(ask: Job): Promise<void> {
  try {
    await ask();
  } catch (error) {
    if (isRetryable(error)) throw error;
  }
}
