import { Listeners } from '../status.js';
import { isPassing } from './refusals.js';

/** How many questions of one kind the gateway has on their way for its own purposes. */
const WINDOW = 16;
/** Several for each of the agents that Cisco designs for. */
const MAX_WAITING = 200_000;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 10_000;

export type Question = () => Promise<unknown>;

interface Entry {
  readonly ask: Question;
  readonly failures: number;
}

const pauseAfter = (failures: number): number => Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** (failures - 1));

/**
 * Questions to the server, asked a few at a time, and again with back-off while it is busy or silent. A server that
 * fails more than a whole window in a row is asked one question at a time, until it answers.
 */
export class Backlog {
  private readonly waiting = new Map<string, Entry>();
  private readonly resting = new Map<string, NodeJS.Timeout>();
  private readonly running = new Set<Promise<void>>();
  private readonly failures = new Listeners();
  private readonly clearings = new Listeners();
  private failuresInARow = 0;
  private probes = 0;
  private pause?: NodeJS.Timeout;
  private round = 0;

  /** Takes the place of a question with the same key that has not been asked yet. */
  add(key: string, ask: Question): void {
    clearTimeout(this.resting.get(key));
    this.resting.delete(key);
    if (this.waiting.size + this.resting.size < MAX_WAITING) this.waiting.set(key, { ask, failures: 0 });
    this.askWaiting();
  }

  /** Gives the keys that are unanswered once the server has only failed for `patienceMs`. Those are still asked. */
  askAll(questions: ReadonlyMap<string, Question>, patienceMs: number): Promise<Set<string>> {
    const open = new Set(questions.keys());
    return new Promise((resolve) => {
      let timer: NodeJS.Timeout | undefined;
      const finish = (): void => {
        clearTimeout(timer);
        for (const stop of stops) stop();
        resolve(new Set(open));
      };
      const stops = [this.failures.add(() => (timer ??= setTimeout(finish, patienceMs))), this.clearings.add(finish)];
      const settle = (key: string): void => {
        open.delete(key);
        timer?.refresh();
        if (!open.size) finish();
      };
      for (const [key, ask] of questions) this.add(key, () => untilFinal(ask).then(() => settle(key)));
      if (!open.size) finish();
    });
  }

  /** Resolves when the questions that are on their way now have been answered, or have failed. */
  async settled(): Promise<void> {
    await Promise.all(this.running);
  }

  clear(): void {
    for (const timer of [this.pause, ...this.resting.values()]) clearTimeout(timer);
    this.waiting.clear();
    this.resting.clear();
    this.pause = undefined;
    this.failuresInARow = this.probes = 0;
    this.round++;
    this.clearings.notify();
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
      await untilFinal(ask);
      clearTimeout(this.pause);
      this.pause = undefined;
      this.failuresInARow = this.probes = 0;
    } catch {
      if (round !== this.round) return;
      this.rest(key, { ask, failures: failures + 1 });
      if (++this.failuresInARow > WINDOW) this.pause ??= setTimeout(() => this.resume(), pauseAfter(++this.probes));
      this.failures.notify();
    }
  }

  private rest(key: string, entry: Entry): void {
    if (this.waiting.has(key) || this.resting.has(key)) return;
    const wake = (): void => {
      this.resting.delete(key);
      this.waiting.set(key, entry);
      this.askWaiting();
    };
    this.resting.set(key, setTimeout(wake, pauseAfter(entry.failures)));
  }

  private resume(): void {
    this.pause = undefined;
    this.askWaiting();
  }
}

/** Rejects only if asking again may help. */
async function untilFinal(ask: Question): Promise<void> {
  try {
    await ask();
  } catch (error) {
    if (isPassing(error)) throw error;
  }
}
