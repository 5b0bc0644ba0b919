// One WebSocket, speaking graphql-transport-ws, from its dial to its end. It is never used again after that.
import type { GatewayClock } from './clock.js';
import type { Result } from './errors.js';
import { after, type Timer } from './waiting.js';

interface WebSocketLike {
  onopen: (() => void) | null;
  onmessage: ((event: { data: unknown }) => void) | null;
  onclose: ((event: Ending) => void) | null;
  onerror: ((event: { message?: string }) => void) | null;
  send(text: string): void;
  close(code?: number): void;
  /** Only Node's has this. Its `close` waits for a peer that may be gone. */
  terminate?(): void;
}
export type WebSocketClass = new (url: string, protocol: string) => WebSocketLike;

export interface Ending {
  readonly code?: number;
  readonly reason: string;
}

export type OperationMessage =
  | { readonly type: 'next'; readonly id: string; readonly payload: Result }
  | { readonly type: 'error'; readonly id: string; readonly payload: NonNullable<Result['errors']> }
  | { readonly type: 'complete'; readonly id: string };

type Message =
  | OperationMessage
  | { readonly type: 'connection_ack' | 'ping' | 'pong'; readonly payload?: { time?: number; rights?: string } };

export interface ConnectionOptions {
  readonly silenceMs: number;
  readonly clock: GatewayClock;
  readonly headers: object;
  /** `rights` is the same for two credentials that may see the same. A gateway of an earlier release gives none. */
  onReady(rights: string | undefined): void;
  onMessage(message: OperationMessage): void;
  onEnd(ending: Ending): void;
}

const NORMAL_CLOSURE = 1000;
/** On a slow link a pong can be behind a long snapshot, so it is waited for this many times `silenceMs` at most. */
const MAX_WAITS = 4;

export class Connection {
  isReady = false;
  /** The timer for the next ping, which any message puts off. */
  private quiet: Timer;
  /** The timer for the handshake or for a ping. Other messages put it off, and only its own answer stops it. */
  private deadline: Timer;
  private askedAt = performance.now();
  private needsPing = false;

  constructor(
    private readonly socket: WebSocketLike,
    private readonly options: ConnectionOptions,
  ) {
    let failure: string | undefined;
    socket.onopen = () => this.send({ type: 'connection_init', payload: options.headers });
    socket.onmessage = ({ data }) => this.receive(data);
    socket.onerror = ({ message }) => (failure = message);
    socket.onclose = ({ code, reason }) =>
      this.giveUp({ code, reason: reason || failure || 'the connection was lost' });
    this.expectAnswer(options.silenceMs);
  }

  send(message: object): void {
    this.socket.send(JSON.stringify(message));
  }

  /** Makes sure that what has been sent arrives. A link can die in one direction while events still come in the other. */
  confirm(): void {
    if (!this.needsPing) queueMicrotask(() => this.needsPing && this.ping());
    this.needsPing = true;
  }

  /** Detaches everything, and waits for no close event. */
  close(): void {
    const { socket } = this;
    this.isReady = this.needsPing = false;
    clearTimeout(this.quiet);
    clearTimeout(this.deadline);
    socket.onopen = socket.onmessage = socket.onclose = null;
    // Node's socket reports an error when it is closed while connecting, and throws that if nothing listens.
    socket.onerror = () => undefined;
    socket.close(NORMAL_CLOSURE);
    socket.terminate?.();
  }

  private giveUp(ending: Ending): void {
    this.close();
    this.options.onEnd(ending);
  }

  private expectAnswer(ms: number): void {
    clearTimeout(this.deadline);
    this.deadline = after(ms, () => this.giveUp({ reason: 'it has gone silent' }));
  }

  private ping(): void {
    if (this.deadline !== undefined) return;
    this.needsPing = false;
    this.askedAt = performance.now();
    this.send({ type: 'ping', payload: { wantsTime: true } });
    this.expectAnswer((this.options.silenceMs * 2) / 3);
  }

  private receive(data: unknown): void {
    const { silenceMs, clock } = this.options;
    const message = parse(data);
    if (!message) return this.giveUp({ reason: 'it sent something that is not GraphQL' });
    clearTimeout(this.quiet);
    this.quiet = after(silenceMs / 3, () => this.ping());
    const isStillExpected = this.deadline !== undefined && performance.now() - this.askedAt < MAX_WAITS * silenceMs;
    if (isStillExpected) this.expectAnswer(silenceMs);
    if ('id' in message) return this.options.onMessage(message);
    if (message.type === 'ping') return this.send({ type: 'pong' });
    if (message.type !== (this.isReady ? 'pong' : 'connection_ack')) return;

    clearTimeout(this.deadline);
    this.deadline = undefined;
    clock.learn(message.payload?.time, this.askedAt);
    if (this.needsPing) this.ping();
    if (this.isReady) return;
    this.isReady = true;
    this.options.onReady(message.payload?.rights);
  }
}

function parse(data: unknown): Message | undefined {
  try {
    const message = JSON.parse(data as string) as Message;
    return message.type && message;
  } catch {
    return undefined;
  }
}
