import type { OperationMessage } from './connection.js';
import { hasCursors, isFeed, type Operation } from './documents.js';
import { answerError, ClientError, isLasting, type Result } from './errors.js';
import type { Socket, Subscriber } from './socket.js';
import { after, pauseAfter } from './waiting.js';

export type Event = Readonly<Record<string, unknown>> & { readonly kind?: string; readonly cursor?: string };

export interface Listener {
  onEvent(event: Event): void;
  /** A field of an event has failed, and the stream goes on. */
  onFieldError?(error: ClientError): void;
  onCaughtUp?(): void;
  onError(error: ClientError, isFinal: boolean): void;
}

/** What the subscriptions of one client share. */
export interface Shared {
  readonly socket: Socket;
  readonly silenceMs: number;
  /** The subscriptions that are running, or wait to try again. */
  readonly running: Set<ResumableSubscription>;
  isClosed: boolean;
}

export interface SubscriptionOptions {
  readonly operation: Operation;
  readonly variables?: object;
  readonly after?: string;
  /** A list begins with a snapshot, and needs a new one when its caller's rights have changed. */
  readonly isList?: boolean;
}

/** The gateway answers a cursor that it does not know with a snapshot. */
const FROM_A_SNAPSHOT = 'snapshot';

/** One subscription, which resumes from its last cursor after any retryable failure. */
export class ResumableSubscription implements Subscriber {
  private cancel?: () => void;
  private cursor?: string;
  private rights: unknown;
  private failures = 0;
  private hasCaughtUp = false;
  private readonly variables: object;

  constructor(
    private readonly shared: Shared,
    private readonly options: SubscriptionOptions,
    private readonly listener: Listener,
  ) {
    this.cursor = options.after;
    // The copy throws for what cannot be sent, here and not in a handler of the socket.
    this.variables = JSON.parse(JSON.stringify(options.variables ?? {})) as object;
  }

  get isList(): boolean {
    return this.options.isList === true;
  }

  start(): void {
    if (this.cancel) return;
    if (this.shared.isClosed) return this.abort();
    this.shared.running.add(this);
    this.cancel = this.shared.socket.subscribe(this);
  }

  stop(): void {
    this.cancel?.();
    this.cancel = undefined;
    this.shared.running.delete(this);
  }

  abort(): void {
    this.onInterrupted(new ClientError('ABORTED', 'The client has been closed.'), true);
  }

  payload(rights: unknown): object {
    const { operation, isList } = this.options;
    if (isList && rights !== this.rights) this.cursor = FROM_A_SNAPSHOT;
    this.rights = rights;
    this.hasCaughtUp = !isFeed(operation);
    return {
      query: operation.query,
      variables: { ...this.variables, ...(hasCursors(operation) && { after: this.cursor }) },
      extensions: { reportCaughtUp: true, reportStart: this.cursor === undefined },
    };
  }

  onMessage(message: OperationMessage): void {
    if (message.type === 'next') this.take(message.payload);
    else if (message.type === 'error') this.fail(answerError(message.payload));
    else this.fail(new ClientError('NETWORK_ERROR', 'The gateway has ended the subscription.'));
  }

  onInterrupted(error: ClientError, isFinal: boolean): void {
    if (isFinal) this.stop();
    this.listener.onError(error, isFinal);
  }

  private take({ data, errors, extensions }: Result): void {
    const { listener } = this;
    const [event] = Object.values(data ?? {}) as (Event | null)[];
    this.cursor = event?.cursor ?? extensions?.startCursor ?? this.cursor;
    if (extensions?.startCursor) return;
    if (!event) return this.fail(answerError(errors ?? []));
    this.failures = 0;
    if (errors) listener.onFieldError?.(answerError(errors, data));
    if (this.hasCaughtUp || event.kind !== 'PROGRESS') return listener.onEvent(event);
    this.hasCaughtUp = true;
    listener.onCaughtUp?.();
  }

  /** The gateway has ended this operation alone, so it has a pause of its own. */
  private fail(error: ClientError): void {
    const isFinal = isLasting(error);
    if (!isFinal) {
      this.cancel?.();
      const timer = after(pauseAfter(this.failures++, this.shared.silenceMs), () => {
        this.cancel = undefined;
        this.start();
      });
      this.cancel = () => clearTimeout(timer);
    }
    this.onInterrupted(error, isFinal);
  }
}
