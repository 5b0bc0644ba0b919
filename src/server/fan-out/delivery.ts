import type { Subscription } from '../operations/executor.js';
import type { Message } from './frames.js';
import type { Outbox, Source } from './outbox.js';

/** A transport's way to send a result. Only the events of a feed have a cursor. */
export type Wrap = (json: Buffer, event: { readonly cursor?: string }) => Message;

/**
 * One subscription on one socket. graphql-ws and Yoga would serialise each result again for each subscriber, so this
 * writes the messages itself, around the shared bytes. To graphql-ws it is an iterator that yields nothing and ends.
 */
export class Delivery implements Source, AsyncIterableIterator<never> {
  isAwake = false;
  private readonly ended: Promise<IteratorResult<never>>;
  private end?: (error?: Error) => void;
  /** A result that had to be waited for: `true` until it is there. */
  private awaited?: Message | true;

  constructor(
    private readonly wrap: Wrap,
    private readonly subscription: Subscription,
    private readonly outbox: Outbox,
    private readonly toError: (error: unknown) => Error,
  ) {
    this.ended = new Promise((resolve, reject) => {
      this.end = (error) => (error ? reject(error) : resolve({ done: true, value: undefined }));
    });
    subscription.stream.onReadable = () => outbox.wake(this);
    outbox.wake(this);
  }

  nextMessage(): Message | undefined {
    if (this.awaited === true || !this.end) return undefined;
    const message = this.awaited ?? this.nextResult();
    if (this.awaited === message) this.awaited = undefined;
    return message;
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

  private nextResult(): Message | undefined {
    try {
      const event = this.subscription.stream.poll();
      if (!event) return undefined;
      const rendering = this.subscription.share.render(event);
      if (!(rendering instanceof Promise)) return this.wrap(rendering, event);
      this.awaited = true;
      void rendering.then((json) => {
        this.awaited = this.wrap(json, event);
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
