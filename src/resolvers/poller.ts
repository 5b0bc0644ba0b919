import { isSame } from '../live/model/same.js';
import { Listeners, type StatusSource } from '../live/status.js';

interface Poll<T> {
  readonly id: number;
  readonly listeners: Listeners<[figures: T | Error]>;
  readonly timer: NodeJS.Timeout;
  latest?: T;
}

const MAX_IN_FLIGHT = 8;

/** Polls each watched ID, a few at a time. Polling pauses while the model loads, and stops with the last watcher. */
export class Poller<T> {
  private readonly polls = new Map<number, Poll<T>>();
  private readonly due = new Set<Poll<T>>();
  private inFlight = 0;
  private stopWatchingHealth?: () => void;

  constructor(
    private readonly health: StatusSource,
    private readonly intervalMs: number,
    /**
     * Gives the figures, an error that ends the watchers, or undefined for a failure that the next poll may get past.
     */
    private readonly ask: (id: number) => Promise<T | Error | undefined>,
  ) {}

  get size(): number {
    return this.polls.size;
  }

  watch(id: number, listener: (figures: T | Error) => void): () => void {
    const poll = this.polls.get(id) ?? this.start(id);
    const stopListening = poll.listeners.add(listener);
    if (poll.latest) listener(poll.latest);
    return () => {
      stopListening();
      if (!poll.listeners.size) this.stop(poll);
    };
  }

  private start(id: number): Poll<T> {
    const poll = {
      id,
      listeners: new Listeners<[T | Error]>(),
      timer: setInterval(() => this.schedule(poll), this.intervalMs),
    };
    this.polls.set(id, poll);
    this.stopWatchingHealth ??= this.health.onStatus(() => {
      for (const waiting of this.polls.values()) if (!waiting.latest) this.due.add(waiting);
      this.askDue();
    });
    this.schedule(poll);
    return poll;
  }

  private stop(poll: Poll<T>): void {
    clearInterval(poll.timer);
    this.due.delete(poll);
    this.polls.delete(poll.id);
    if (this.polls.size) return;
    this.stopWatchingHealth?.();
    this.stopWatchingHealth = undefined;
  }

  private schedule(poll: Poll<T>): void {
    // Figures from before an outage are dropped, so that a new watcher does not take them for current.
    if (!this.health.ready) poll.latest = undefined;
    this.due.add(poll);
    this.askDue();
  }

  private askDue(): void {
    for (const poll of this.due) {
      if (this.inFlight >= MAX_IN_FLIGHT || !this.health.ready) return;
      this.due.delete(poll);
      this.inFlight++;
      void this.ask(poll.id).then((figures) => {
        this.inFlight--;
        const hasChanged = figures !== undefined && (figures instanceof Error || !isSame(figures, poll.latest));
        poll.latest = figures instanceof Error ? undefined : figures;
        if (hasChanged) poll.listeners.notify(figures);
        this.askDue();
      });
    }
  }
}
