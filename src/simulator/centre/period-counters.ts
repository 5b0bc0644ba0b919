import type { AgentCounter, WORK_COUNTERS } from '../../cti/messages/counter-names.js';

export type Counter = AgentCounter | (typeof WORK_COUNTERS)[number];

/** Times are kept in seconds, with their fractions, and are rounded down when they are read. */
export interface Counters {
  get(name: Counter, now: number): number;
  add(name: Counter, amount: number, now: number): void;
  /** Adds the part of a stretch of time that the counters still cover. */
  addTimeSince(name: Counter, from: number, now: number): void;
}

/** Counters that start again with each period. */
export class PeriodCounters implements Counters {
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

const SLICE_MS = 5_000;

/** Counters over the time that has just passed. The window moves in slices, so that its memory has a bound. */
export class SlidingCounters implements Counters {
  private readonly slices = new Map<number, Map<Counter, number>>();

  constructor(private readonly windowMs: number) {}

  get(name: Counter, now: number): number {
    this.dropOldSlices(now);
    let sum = 0;
    for (const counts of this.slices.values()) sum += counts.get(name) ?? 0;
    return Math.floor(sum);
  }

  add(name: Counter, amount: number, at: number): void {
    const slice = Math.floor(at / SLICE_MS);
    if (!this.slices.has(slice)) this.dropOldSlices(at);
    const counts = this.slices.get(slice) ?? new Map<Counter, number>();
    this.slices.set(slice, counts.set(name, (counts.get(name) ?? 0) + amount));
  }

  addTimeSince(name: Counter, from: number, now: number): void {
    for (let at = Math.max(from, now - this.windowMs); at < now;) {
      const end = Math.min(now, (Math.floor(at / SLICE_MS) + 1) * SLICE_MS);
      this.add(name, (end - at) / 1000, at);
      at = end;
    }
  }

  private dropOldSlices(now: number): void {
    for (const slice of this.slices.keys()) if (slice * SLICE_MS < now - this.windowMs) this.slices.delete(slice);
  }
}
