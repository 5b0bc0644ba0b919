/** The subscriber fell too far behind. */
export class SlowConsumerError extends Error {}

/** Charges a subscriber's backlog to its caller's memory budget. */
export interface MemoryMeter {
  /** Adds or returns bytes. Returns false, and changes nothing, if the budget has no room. */
  change(bytes: number): boolean;
}

/** The source of a subscription's events. Transports use `poll`, which needs no promises. Other code can iterate. */
export abstract class Stream<T> implements AsyncIterableIterator<T> {
  /** Called when `poll` may have a new value, or an error. */
  onReadable?: () => void;
  /** The cursor at which the stream begins, if it can be resumed from there. */
  startCursor?: string;
  private closed = false;
  private failure?: Error;

  /** Gives the next value, or undefined if there is none yet. Throws once the stream has failed. */
  poll(): T | undefined {
    if (this.failure) throw this.failure;
    return this.closed ? undefined : this.take();
  }

  /** Releases everything at once, even while a `next` is waiting. */
  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.release();
    this.onReadable?.();
  }

  fail(error: Error): void {
    if (!this.closed) this.failure = error;
    this.close();
  }

  async next(): Promise<IteratorResult<T, undefined>> {
    for (;;) {
      const value = this.poll();
      if (value !== undefined) return { done: false, value };
      if (this.closed) return { done: true, value: undefined };
      await new Promise<void>((resolve) => (this.onReadable = resolve));
    }
  }

  return(): Promise<IteratorResult<T, undefined>> {
    this.close();
    return Promise.resolve({ done: true, value: undefined });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  protected abstract take(): T | undefined;
  protected abstract release(): void;
}

/** A first-in, first-out queue. `Array.shift` takes linear time, which is too slow for a long backlog. */
export class Queue<T> {
  private items: (T | undefined)[] = [];
  private start = 0;
  private end = 0;

  get length(): number {
    return this.end - this.start;
  }

  push(item: T): void {
    this.items[this.end++] = item;
  }

  shift(): T | undefined {
    if (!this.length) return undefined;
    const item = this.items[this.start];
    this.items[this.start++] = undefined;
    // A short array is reused as it is. A long one is copied down once most of it has been taken.
    const isMostlyTaken = this.start > 1_000 && this.start > this.length;
    if (isMostlyTaken) this.items = this.items.slice(this.start, this.end);
    if (isMostlyTaken || !this.length) {
      this.end = this.length;
      this.start = 0;
    }
    return item;
  }
}

/** Begins to produce values, and returns the function that stops it. It must not call `fail` before it returns. */
type Start<T> = (emit: (value: T) => void, fail: (error: Error) => void) => () => void;

/** A stream that queues every value in order, and fails if more than `maxLag` are waiting. */
export class QueueStream<T> extends Stream<T> {
  private readonly queue = new Queue<T>();
  protected readonly release: () => void;

  constructor(maxLag: number, start: Start<T>) {
    super();
    this.release = start(
      (value) => {
        if (this.queue.length >= maxLag) return this.fail(new SlowConsumerError());
        this.queue.push(value);
        this.onReadable?.();
      },
      (error) => this.fail(error),
    );
  }

  protected take(): T | undefined {
    return this.queue.shift();
  }
}
