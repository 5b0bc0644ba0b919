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

  get isClosed(): boolean {
    return this.closed;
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

interface Link<T> {
  readonly item: T;
  next: Link<T> | undefined;
}

/** A first-in, first-out queue. An array would keep its room while empty, as thousands of these mostly are. */
export class Queue<T> {
  length = 0;
  private first?: Link<T>;
  private last?: Link<T>;

  push(item: T): void {
    const link = { item, next: undefined };
    if (this.last) this.last.next = link;
    else this.first = link;
    this.last = link;
    this.length++;
  }

  peek(): T | undefined {
    return this.first?.item;
  }

  shift(): T | undefined {
    const { first } = this;
    if (!first) return undefined;
    this.first = first.next;
    if (!this.first) this.last = undefined;
    // A link that has reached the old generation would otherwise keep all later ones until a full collection.
    first.next = undefined;
    this.length--;
    return first.item;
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
