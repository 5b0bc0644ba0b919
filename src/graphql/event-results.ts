import type { ExecutionResult } from 'graphql';
import { Queue, Stream } from '../live/events/stream.js';
import { asObjects } from './request.js';

/** Runs a subscription's selection on one event. It never throws. */
export type EventRunner = (event: unknown) => ExecutionResult | Promise<ExecutionResult>;

/**
 * A subscription's results, as plugins expect them. If it comes back from them as it is, nobody iterates it: the
 * transport reads `source` itself, and shares each result with equal subscriptions.
 */
export class EventResults implements AsyncIterableIterator<ExecutionResult> {
  /** The event that the latest result is for. */
  lastEvent: unknown;
  private readonly events: AsyncIterator<unknown>;
  private run?: EventRunner;
  private isClosed = false;

  constructor(
    readonly source: AsyncIterable<unknown>,
    /** Undefined if its results must not be shared. */
    readonly shareKey: string | undefined,
    readonly createRunner: () => EventRunner,
  ) {
    this.events = source[Symbol.asyncIterator]();
  }

  async next(): Promise<IteratorResult<ExecutionResult, undefined>> {
    const next = await this.events.next();
    if (next.done || this.isClosed) return { done: true, value: undefined };
    this.lastEvent = next.value;
    return { done: false, value: asObjects(await (this.run ??= this.createRunner())(next.value)) };
  }

  return(): Promise<IteratorResult<ExecutionResult, undefined>> {
    if (!this.isClosed) stopQuietly(this.events);
    this.isClosed = true;
    return Promise.resolve({ done: true, value: undefined });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}

/** A generator's `return` waits for its pending `next`, which may never come, and nobody is left to hear of a failure. */
function stopQuietly(iterator: AsyncIterator<unknown>): void {
  new Promise((resolve) => resolve(iterator.return?.())).catch(() => undefined);
}

/** One result, with the fields of its event that transports read, such as the cursor. */
interface RenderedResult {
  readonly json: Buffer;
}

/** Reads the results of a plugin's iterator, or of an extension's subscription, as fast as the client takes them. */
export class ResultStream extends Stream<RenderedResult> {
  private readonly results: AsyncIterator<ExecutionResult>;
  private readonly ready = new Queue<RenderedResult>();
  private isReading = false;
  /** Set once the iterator is over, for when the results before that have been taken. */
  private end?: () => void;

  constructor(
    results: AsyncIterable<ExecutionResult>,
    private readonly origin: EventResults | undefined,
    private readonly toJson: (result: ExecutionResult) => Buffer,
    private readonly readAhead = 1,
  ) {
    super();
    this.results = results[Symbol.asyncIterator]();
    if (origin?.source instanceof Stream) this.startCursor = origin.source.startCursor;
  }

  protected take(): RenderedResult | undefined {
    const result = this.ready.shift();
    if (!this.end) void this.read();
    else if (!result) {
      this.end();
      return this.poll();
    }
    return result;
  }

  protected release(): void {
    stopQuietly(this.results);
    void this.origin?.return();
  }

  private async read(): Promise<void> {
    if (this.isReading) return;
    this.isReading = true;
    try {
      while (this.ready.length < this.readAhead && !this.end && !this.isClosed) {
        const next = await this.results.next();
        const event = this.origin?.source instanceof Stream ? (this.origin.lastEvent as object) : {};
        if (next.done) this.end = () => this.close();
        else this.ready.push({ ...event, json: this.toJson(next.value) });
        this.onReadable?.();
      }
    } catch (error) {
      this.end = () => this.fail(error instanceof Error ? error : new Error(String(error)));
      this.onReadable?.();
    }
    this.isReading = false;
  }
}
