import { Listeners, type StatusSource } from '../live/status.js';

/** Why a watched ID has no current figures. Watchers hear of a change of kind, and not of each new wording. */
export interface Problem {
  readonly kind: 'link' | 'failing' | 'unknown';
  readonly message: string;
}

/** The last figures of a watched ID, which are current unless there is a problem. */
export interface Reading<T> {
  readonly figures?: T;
  readonly problem?: Problem;
}

export interface PollSource<T> {
  /** `last` is the figures that the ID has had so far. Gives a problem for a failure, and never rejects. */
  ask(id: number, last: T | undefined): Promise<Reading<T>>;
  isSame(a: T | undefined, b: T | undefined): boolean;
  /** Called when an ID begins to fail, and no other is failing. */
  onFailing(id: number, problem: Problem): void;
}

interface Poll<T> {
  readonly id: number;
  readonly listeners: Listeners<[reading: Reading<T>]>;
  readonly timer: NodeJS.Timeout;
  reading: Reading<T>;
  failures: number;
  /** By the monotonic clock, since when an answer has been due. */
  dueSince?: number;
}

/** IDs that have failed get fewer places, and a slow request gives its place up, so that neither holds up the others. */
const MAX_IN_FLIGHT = { healthy: 8, failed: 4, all: 32 };
const SLOW_MS = 1_000;
const FAILURES_FOR_PROBLEM = 2;
/** A server may be this slow without a problem, however short the interval is. */
const SHORTEST_SILENCE_MS = 2_000;

/** Polls each watched ID, a few at a time. Polling pauses while the model loads, and stops with the last watcher. */
export class Poller<T> {
  private readonly polls = new Map<number, Poll<T>>();
  private readonly due = { healthy: new Set<Poll<T>>(), failed: new Set<Poll<T>>() };
  /** When each unanswered request was sent. */
  private readonly inFlight = new Map<Poll<T>, number>();
  private readonly failing = new Set<Poll<T>>();
  private stopWatchingHealth?: () => void;

  constructor(
    private readonly health: StatusSource,
    private readonly intervalMs: number,
    private readonly source: PollSource<T>,
  ) {}

  readingOf(id: number): Reading<T> {
    return this.polls.get(id)?.reading ?? {};
  }

  /** Gives the reading at once if there is one, and then each change of its figures or its problem. */
  watch(id: number, listener: (reading: Reading<T>) => void): () => void {
    const poll = this.polls.get(id) ?? this.start(id);
    const stopListening = poll.listeners.add(listener);
    if (poll.reading.figures || poll.reading.problem) listener(poll.reading);
    return () => {
      stopListening();
      if (!poll.listeners.size) this.stop(poll);
    };
  }

  private start(id: number): Poll<T> {
    const poll: Poll<T> = {
      id,
      listeners: new Listeners(),
      timer: setInterval(() => this.schedule(poll), this.intervalMs),
      reading: {},
      failures: 0,
    };
    this.polls.set(id, poll);
    this.stopWatchingHealth ??= this.health.onStatus(() => {
      for (const each of this.polls.values())
        if (!this.health.ready || each.reading.problem?.kind === 'link') this.schedule(each);
    });
    this.schedule(poll);
    return poll;
  }

  private stop(poll: Poll<T>): void {
    clearInterval(poll.timer);
    for (const polls of [this.due.healthy, this.due.failed, this.failing]) polls.delete(poll);
    this.polls.delete(poll.id);
    if (this.polls.size) return;
    this.stopWatchingHealth?.();
    this.stopWatchingHealth = undefined;
  }

  private schedule(poll: Poll<T>): void {
    if (!this.health.ready) return this.pause(poll);
    const now = performance.now();
    poll.dueSince ??= now;
    // The timer may fire a moment early, so the second poll without an answer is recognised from half-way to it.
    if (now - poll.dueSince >= Math.max(SHORTEST_SILENCE_MS, (FAILURES_FOR_PROBLEM - 0.5) * this.intervalMs))
      this.report(poll, { problem: { kind: 'failing', message: 'The CTI Server has not answered the last polls.' } });
    if (!this.inFlight.has(poll)) this.due[poll.failures ? 'failed' : 'healthy'].add(poll);
    this.askDue();
  }

  private pause(poll: Poll<T>): void {
    poll.dueSince = undefined;
    const message = this.health.status().problem ?? 'The gateway is not ready.';
    if (poll.reading.problem?.kind !== 'unknown') this.report(poll, { problem: { kind: 'link', message } });
  }

  private askDue(): void {
    for (const kind of ['healthy', 'failed'] as const) {
      for (const poll of this.due[kind]) {
        if (!this.health.ready || !this.hasPlace(kind)) break;
        this.due[kind].delete(poll);
        void this.ask(poll);
      }
    }
  }

  private hasPlace(kind: 'healthy' | 'failed'): boolean {
    const now = performance.now();
    const troubled = [...this.inFlight].filter(([{ failures }, sentAt]) => failures || now - sentAt >= SLOW_MS).length;
    const taken = kind === 'failed' ? troubled : this.inFlight.size - troubled;
    return taken < MAX_IN_FLIGHT[kind] && this.inFlight.size < MAX_IN_FLIGHT.all;
  }

  private async ask(poll: Poll<T>): Promise<void> {
    this.inFlight.set(poll, performance.now());
    const reading = await this.source.ask(poll.id, poll.reading.figures);
    this.inFlight.delete(poll);
    poll.dueSince = undefined;
    poll.failures = reading.problem?.kind === 'failing' ? poll.failures + 1 : 0;
    const isFirstFailure = poll.failures > 0 && poll.failures < FAILURES_FOR_PROBLEM;
    if (this.polls.get(poll.id) === poll && this.health.ready && !isFirstFailure) this.report(poll, reading);
    this.askDue();
  }

  private report(poll: Poll<T>, { figures = poll.reading.figures, problem }: Reading<T>): void {
    const before = poll.reading;
    poll.reading = { figures, problem };
    if (problem?.kind === 'failing' && !this.failing.size) this.source.onFailing(poll.id, problem);
    if (problem?.kind === 'failing') this.failing.add(poll);
    else this.failing.delete(poll);
    if (problem?.kind !== before.problem?.kind || !this.source.isSame(figures, before.figures))
      poll.listeners.notify(poll.reading);
  }
}
