/** Runs a few tasks at a time, taking the callers in turn, so that one caller's many tasks do not delay another's few. */
export class FairQueue {
  /** The caller who has waited longest for a turn comes first. Each task is a stream's or an operation's only one. */
  private readonly waiting = new Map<string, (() => void)[]>();
  private running = 0;

  constructor(private readonly maxRunning: number) {}

  async run<T>(callerId: string, task: () => Promise<T>): Promise<T> {
    if (this.running < this.maxRunning) this.running++;
    else await new Promise<void>((start) => this.enqueue(callerId, start));
    try {
      return await task();
    } finally {
      this.startNext();
    }
  }

  private enqueue(callerId: string, start: () => void): void {
    const own = this.waiting.get(callerId);
    if (own) own.push(start);
    else this.waiting.set(callerId, [start]);
  }

  /** A finished task hands its place to the next. */
  private startNext(): void {
    const [next] = this.waiting;
    if (!next) return void this.running--;
    const [callerId, starts] = next;
    starts.shift()?.();
    this.waiting.delete(callerId);
    if (starts.length) this.waiting.set(callerId, starts);
  }
}
