/** The gateway's clock, as its answers tell it. A PC's own can be wrong by minutes. */
export class GatewayClock {
  /** The gateway's time less `performance.now()`. It errs low, by the time that the quickest answer took. */
  private offset?: number;

  get isKnown(): boolean {
    return this.offset !== undefined;
  }

  now(): number {
    return this.offset === undefined ? Date.now() : Math.floor(performance.now() + this.offset);
  }

  /** Takes a time that the gateway read after `askedAt`, which is from `performance.now()`. Others are ignored. */
  learn(time: unknown, askedAt: number): void {
    const read = Number(time);
    if (!read) return;
    const lowest = read - performance.now();
    const highest = read - askedAt + 1;
    // A slow answer says little, so the offset moves only when an answer rules it out.
    if (this.offset === undefined || this.offset < lowest || this.offset > highest) this.offset = lowest;
  }
}

/** Gives the time since now. The monotonic clock stops while a laptop sleeps, and the system's can be set back. */
export function stopwatch(): () => number {
  const system = Date.now();
  const monotonic = performance.now();
  return () => Math.ceil(Math.max(Date.now() - system, performance.now() - monotonic));
}
