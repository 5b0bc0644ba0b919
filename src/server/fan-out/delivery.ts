import type { Subscription } from '../../graphql/request.js';
import type { Message } from './frames.js';
import type { Outbox, MessageSource } from './outbox.js';

/** Wraps a result in a transport's message. Only the events of a feed have a cursor. */
export type Wrap = (json: Buffer, event: { readonly cursor?: string }) => Message;

/**
 * Writes one subscription to one socket. graphql-ws and Yoga would serialise each result again for each subscriber, so
 * this class wraps the shared bytes itself. To graphql-ws it is an iterator that yields nothing and then ends.
 */
export class Delivery implements MessageSource, AsyncIterableIterator<never> {
  isQueued = false;
  private readonly ended: Promise<IteratorResult<never>>;
  private end?: (error?: Error) => void;
  /** The next message, if its result is asynchronous: `true` while it is pending, and then the message. */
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
    subscription.stream.onReadable = () => outbox.enqueue(this);
    outbox.enqueue(this);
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
      if (!event && this.subscription.stream.isClosed) this.finish();
      if (!event) return undefined;
      const rendering = this.subscription.share.render(event);
      if (!(rendering instanceof Promise)) return this.wrap(rendering, event);
      this.awaited = true;
      void rendering.then((json) => {
        this.awaited = this.wrap(json, event);
        this.outbox.enqueue(this);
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
