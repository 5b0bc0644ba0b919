export const TICK_MS = 10;

/** The simulator's own clock and timers, so that a seed gives the same events however fast it is run. */
export class Scheduler {
  private readonly due = new Map<number, (() => void)[]>();
  private tick: number;
  private spareMs = 0;

  constructor(start: number) {
    this.tick = Math.floor(start / TICK_MS);
  }

  get now(): number {
    return this.tick * TICK_MS;
  }

  after(ms: number, action: () => void): void {
    const tick = this.tick + Math.max(1, Math.round(ms / TICK_MS));
    const actions = this.due.get(tick);
    if (actions) actions.push(action);
    else this.due.set(tick, [action]);
  }

  /** Drops every action that is still to come. */
  clear(): void {
    this.due.clear();
  }

  advance(ms: number): void {
    for (this.spareMs += ms; this.spareMs >= TICK_MS; this.spareMs -= TICK_MS) {
      const actions = this.due.get(++this.tick);
      this.due.delete(this.tick);
      for (const action of actions ?? []) action();
    }
  }
}
