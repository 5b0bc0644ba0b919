import type { AgentCounter, SkillGroupCounter } from '../../cti/messages/counter-names.js';

export type Counter = AgentCounter | SkillGroupCounter;

/** Counters that start again with each period. Times are kept in seconds, with their fractions. */
export class PeriodCounters {
  private counts = new Map<Counter, number>();
  private period = 0;

  constructor(private readonly periodMs: number) {}

  get(name: Counter, now: number): number {
    return Math.floor(this.current(now).get(name) ?? 0);
  }

  add(name: Counter, amount: number, now: number): void {
    const counts = this.current(now);
    counts.set(name, (counts.get(name) ?? 0) + amount);
  }

  raise(name: Counter, value: number, now: number): void {
    const counts = this.current(now);
    counts.set(name, Math.max(counts.get(name) ?? 0, value));
  }

  /** Adds the part of a stretch of time that falls into the present period. */
  addTimeSince(name: Counter, from: number, now: number): void {
    this.add(name, Math.min(now - from, now % this.periodMs) / 1000, now);
  }

  private current(now: number): Map<Counter, number> {
    const period = Math.floor(now / this.periodMs);
    if (period !== this.period) this.counts = new Map();
    this.period = period;
    return this.counts;
  }
}
