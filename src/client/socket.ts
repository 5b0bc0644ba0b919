import { Connection, type Ending, type OperationMessage, type WebSocketClass } from './connection.js';
import type { Endpoint } from './endpoint.js';
import { ClientError, messageOf } from './errors.js';
import type { Credential } from './token.js';
import { after, pauseAfter, type Timer } from './waiting.js';

/** A subscription, as the socket sees it. */
export interface Subscriber {
  readonly isList: boolean;
  /** Gives the operation to send on a new connection. `rights` differs if the caller may now see other things. */
  payload(rights: unknown): object;
  onMessage(message: OperationMessage): void;
  /** Unless the error is final, the socket subscribes again by itself. */
  onInterrupted(error: ClientError, isFinal: boolean): void;
}

/** Which subscriptions a failure ends for good. */
type Ended = 'none' | 'loops' | 'all';

const FORBIDDEN = 4403;
const MESSAGE_TOO_BIG = 1009;
/** The first refusal in a row may be an expiry, and the second a cached token. */
const MAX_REFUSALS = 3;

/** Keeps one connection for all subscriptions, for as long as there are any. */
export class Socket {
  private readonly subscribers = new Map<string, Subscriber>();
  private serial = 0;
  private connection?: Connection;
  private rights: unknown;
  /** The longest operation on this connection, which is to blame if the gateway finds a message too big. */
  private longest = { id: '', size: 0 };
  /** Set from the first subscriber until the last has gone. Aborting it calls off whatever is being waited for. */
  private wanted?: AbortController;
  private timer: Timer;
  private failures = 0;
  private refusals = 0;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly WebSocket: WebSocketClass | undefined,
  ) {}

  /** Returns the function that ends the subscription. */
  subscribe(subscriber: Subscriber): () => void {
    const id = String(++this.serial);
    this.subscribers.set(id, subscriber);
    if (this.connection?.isReady) this.send(this.connection, id, subscriber);
    else if (!this.wanted) void this.dial((this.wanted = new AbortController()).signal);
    return () => {
      if (!this.subscribers.delete(id)) return;
      if (this.connection?.isReady) this.connection.send({ type: 'complete', id });
      if (!this.subscribers.size) this.hangUp();
    };
  }

  private hangUp(): void {
    clearTimeout(this.timer);
    this.wanted?.abort();
    this.connection?.close();
    this.connection = this.wanted = undefined;
    this.refusals = 0;
  }

  private send(connection: Connection, id: string, subscriber: Subscriber): void {
    const payload = subscriber.payload(this.rights);
    const { size } = new Blob([JSON.stringify(payload)]);
    if (size > this.longest.size) this.longest = { id, size };
    connection.send({ type: 'subscribe', id, payload });
    connection.confirm();
  }

  /** The token comes first, so that no socket is open while it is waited for. */
  private async dial(signal: AbortSignal): Promise<void> {
    const credential = await this.endpoint.token.take(signal).catch((error: ClientError) => error);
    if (signal.aborted) return;
    if (credential instanceof ClientError)
      return this.retry(credential, signal, this.endpoint.token.isRenewable ? 'none' : 'all');
    try {
      this.connect(credential, signal);
    } catch (error) {
      // A browser throws for a plain WebSocket on a secure page, and no later try would do better.
      this.retry(new ClientError('NETWORK_ERROR', `No WebSocket can be opened: ${messageOf(error)}`), signal, 'all');
    }
  }

  private connect(credential: Credential, signal: AbortSignal): void {
    const { endpoint, WebSocket, subscribers } = this;
    const { silenceMs, clock } = endpoint;
    if (!WebSocket) throw new Error('this runtime has none, so give webSocketImpl');
    let readyAt = Infinity;
    const connection: Connection = new Connection(new WebSocket(endpoint.wsUrl, 'graphql-transport-ws'), {
      silenceMs,
      clock,
      headers: credential.headers,
      onReady: (rights) => {
        readyAt = performance.now();
        endpoint.hasAnswered = true;
        this.rights = rights ?? credential;
        this.refusals = 0;
        this.longest = { id: '', size: 0 };
        for (const [id, subscriber] of subscribers) this.send(connection, id, subscriber);
      },
      onMessage: (message) => {
        if (message.type === 'next') this.failures = 0;
        subscribers.get(message.id)?.onMessage(message);
      },
      onEnd: (ending) => {
        this.connection = undefined;
        if (performance.now() - readyAt > silenceMs) this.failures = 0;
        void this.onEnd(ending, credential, signal);
      },
    });
    this.connection = connection;
  }

  private async onEnd({ code, reason }: Ending, credential: Credential, signal: AbortSignal): Promise<void> {
    const { endpoint } = this;
    if (code === FORBIDDEN) {
      endpoint.hasAnswered = true;
      endpoint.token.refuse(credential);
      return this.retry(new ClientError('UNAUTHENTICATED', reason), signal, this.endedByRefusal(reason));
    }
    if (code === MESSAGE_TOO_BIG) {
      const error = new ClientError('LIMIT_EXCEEDED', 'This subscription is over --max-body-bytes.');
      this.subscribers.get(this.longest.id)?.onInterrupted(error, true);
    }
    const refusal = endpoint.hasAnswered ? undefined : await endpoint.originRefusal(signal);
    this.retry(refusal ?? endpoint.networkError(reason), signal, refusal ? 'all' : 'none');
  }

  /**
   * A fixed token that is refused will never work. A token function may recover, so a list goes on asking it. A loop throws
   * if the function keeps giving real tokens that have expired or have wrong claims, so that its user can sign in again.
   */
  private endedByRefusal(reason: string): Ended {
    const { isRenewable } = this.endpoint.token;
    // The close frame has only this text to tell an error page, or an issuer's new key, from a real token.
    if (isRenewable && reason.includes('not valid')) return 'none';
    if (++this.refusals < MAX_REFUSALS) return 'none';
    return isRenewable ? 'loops' : 'all';
  }

  private retry(error: ClientError, signal: AbortSignal, ended: Ended): void {
    if (signal.aborted) return;
    this.timer = after(pauseAfter(this.failures++, this.endpoint.silenceMs), () => void this.dial(signal));
    // A listener may end other subscriptions, or begin new ones, so the map is checked at each step.
    for (const [id, subscriber] of [...this.subscribers])
      if (this.subscribers.has(id))
        subscriber.onInterrupted(error, ended === 'all' || (ended === 'loops' && !subscriber.isList));
  }
}
