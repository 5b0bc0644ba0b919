import type { Duplex } from 'node:stream';

interface Waiting {
  readonly cost: number;
  readonly start: () => void;
}

/** A client with this many unread bytes gets no further operation started. */
export const MAX_UNREAD_BYTES = 1024 * 1024;
/** The most work that is started in one turn of the event loop, before the socket's backlog is checked again. */
const MAX_TURN = { operations: 16, cost: 10_000 };

/** Starts one socket's operations in order, a few at a time, and only while its client keeps reading. */
export class OperationScheduler {
  private running = 0;
  private runningCost = 0;
  private readonly waiting = new Set<Waiting>();
  private turn?: { operations: number; cost: number };
  private onIdle?: () => void;

  constructor(
    private readonly socket: Duplex,
    private readonly maxRunningCost: number,
  ) {
    socket.on('drain', () => this.startWaiting());
  }

  /** Runs an operation when its turn comes. The promise never settles if the scheduler is stopped first. */
  async run<T>(cost: number, operation: () => Promise<T>): Promise<T> {
    await new Promise<void>((start) => {
      this.waiting.add({ cost, start });
      this.startWaiting();
    });
    try {
      return await operation();
    } finally {
      // The next turn is deferred, so that this answer is written first and counts in the socket's backlog.
      this.running--;
      this.runningCost -= cost;
      this.planNextTurn();
    }
  }

  /** Starts no more, and calls back when those that are running have been answered. */
  stop(onIdle: () => void): void {
    this.onIdle = onIdle;
    this.planNextTurn();
  }

  private planNextTurn(): { operations: number; cost: number } {
    if (!this.turn) {
      setImmediate(() => {
        this.turn = undefined;
        if (!this.running) this.onIdle?.();
        this.startWaiting();
      });
    }
    return (this.turn ??= { operations: 0, cost: 0 });
  }

  private startWaiting(): void {
    for (const next of this.waiting) {
      if (this.onIdle || this.socket.writableLength > MAX_UNREAD_BYTES) return;
      if (this.running && this.runningCost + next.cost > this.maxRunningCost) return;
      const turn = this.planNextTurn();
      if (turn.operations >= MAX_TURN.operations || turn.cost >= MAX_TURN.cost) return;
      turn.operations++;
      turn.cost += next.cost;
      this.running++;
      this.runningCost += next.cost;
      this.waiting.delete(next);
      next.start();
    }
  }
}
