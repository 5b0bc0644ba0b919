import type { Subscription } from '../operations/executor.js';
import type { Message } from './frames.js';
import type { Outbox, Source } from './outbox.js';

/**
 * One subscription on one WebSocket. graphql-ws would serialise each result again for each subscriber, so this writes
 * the `next` messages itself, around the shared bytes. To graphql-ws it is an iterator that yields nothing and ends.
 */
export class Delivery implements Source, AsyncIterableIterator<never> {
  private readonly opening: Buffer;
  private readonly ended: Promise<IteratorResult<never>>;
  private end?: (error?: Error) => void;
  /** A result that had to be waited for: `true` until it is there. */
  private awaited?: Buffer | true;

  constructor(
    id: string,
    private readonly subscription: Subscription,
    private readonly outbox: Outbox,
    private readonly toError: (error: unknown) => Error,
  ) {
    this.opening = Buffer.from(`{"id":${JSON.stringify(id)},"type":"next","payload":`);
    this.ended = new Promise((resolve, reject) => {
      this.end = (error) => (error ? reject(error) : resolve({ done: true, value: undefined }));
    });
    subscription.stream.onReadable = () => outbox.wake(this);
    outbox.wake(this);
  }

  nextMessage(): Message | undefined {
    if (this.awaited === true || !this.end) return undefined;
    const json = this.awaited ?? this.nextResult();
    if (!json) return undefined;
    this.awaited = undefined;
    return { opening: this.opening, json };
  }

  next(): Promise<IteratorResult<never>> {
    return this.ended;
  }

  return(): Promise<IteratorResult<never>> {
    this.finish();
    return Promise.resolve({ done: true, value: undefined });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private nextResult(): Buffer | undefined {
    try {
      const event = this.subscription.stream.poll();
      const rendering = event && this.subscription.share.render(event);
      if (!(rendering instanceof Promise)) return rendering;
      this.awaited = true;
      void rendering.then((json) => {
        this.awaited = json;
        this.outbox.wake(this);
      });
    } catch (error) {
      this.finish(this.toError(error));
    }
    return undefined;
  }

  private finish(error?: Error): void {
    this.end?.(error);
    this.end = undefined;
    this.subscription.close();
  }
}
