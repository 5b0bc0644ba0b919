import type { Duplex } from 'node:stream';

interface Waiting {
  readonly cost: number;
  readonly start: () => void;
}

/** A client that has this much to read gets nothing more worked out for it. */
export const MAX_UNREAD_BYTES = 1024 * 1024;
/** What is started in one turn of the event loop, before the socket is looked at again. */
const MAX_TURN = { operations: 16, cost: 10_000 };

/** Starts one socket's operations in order, a few at a time, and only while its client keeps reading. */
export class Turns {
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

  /** Never settles if the turns are stopped first. */
  async run<T>(cost: number, operation: () => Promise<T>): Promise<T> {
    await new Promise<void>((start) => {
      this.waiting.add({ cost, start });
      this.startWaiting();
    });
    try {
      return await operation();
    } finally {
      // Its answer is written before the next turn, and then shows in the socket.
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
