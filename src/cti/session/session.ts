import type { Socket } from 'node:net';
import type { Codec, Decoded, Undecoded } from '../codec/codec.js';
import { Framer } from '../codec/framer.js';
import { HEADER_BYTES } from '../codec/limits.js';
import {
  FailureError,
  FramingError,
  messageOf,
  SessionLostError,
  UnavailableError,
  UnreadableAnswerError,
} from '../errors.js';
import type { Confirmation, Input, Message, MessageName, RequestName } from '../messages/types.js';
import { enums } from '../values/index.js';
import { startHeartbeat } from './heartbeat.js';
import { PendingRequests } from './pending-requests.js';
import type { FrameStats } from './frame-stats.js';

export type FrameObserver = (frame: Buffer, direction: 'sent' | 'received', codec: Codec) => void;

export interface SessionListener {
  onEvent(event: Decoded | Undecoded): void;
  /** An event was lost, because it did not fit its layout. */
  onUnreadable?(type: string): void;
  onEnd(reason: Error): void;
}

const CLOSE_TIMEOUT_MS = 5_000;
const MAX_EARLY_EVENTS = 10_000;

/** One connection to a CTI Server: requests become promises, and everything else goes to the listener. */
export class Session {
  private readonly framer = new Framer();
  private readonly pending = new PendingRequests();
  private listener?: SessionListener;
  /** Events can share a chunk with OPEN_CONF, and so arrive before there is a listener. */
  private readonly earlyEvents: (Decoded | Undecoded)[] = [];
  private stopHeartbeat?: () => void;
  private endReason?: Error;
  private heardAt = performance.now();
  private isAwaitingHeartbeat = false;

  constructor(
    private readonly socket: Socket,
    readonly codec: Codec,
    private readonly traffic: FrameStats,
    private readonly onFrame?: FrameObserver,
  ) {
    socket.on('data', (chunk: Buffer) => this.read(chunk));
    socket.on('error', (error) => this.end(error));
    socket.on('close', () => this.end(new Error('the server closed the connection')));
  }

  get isOpen(): boolean {
    return !this.endReason;
  }

  /** How long the server has been silent, if it owes a heartbeat's answer. Events may have been missed since then. */
  get silentMs(): number {
    return this.isAwaitingHeartbeat ? performance.now() - this.heardAt : 0;
  }

  listen(listener: SessionListener): void {
    this.listener = listener;
    for (const event of this.earlyEvents.splice(0)) listener.onEvent(event);
    if (this.endReason) listener.onEnd(this.endReason);
  }

  keepAlive(intervalMs: number): void {
    if (!this.isOpen) return;
    const beat = (): Promise<unknown> => {
      this.isAwaitingHeartbeat = true;
      return this.request('HEARTBEAT_REQ', {}, intervalMs * 4);
    };
    this.stopHeartbeat = startHeartbeat(intervalMs, beat, (why) => this.end(new Error(why)));
  }

  async request<R extends RequestName>(type: R, fields: Input<R>, timeoutMs: number): Promise<Confirmation<R>> {
    const invokeId = this.pending.nextId();
    this.send(type, Object.assign({}, fields, { invokeId }));
    return (await this.pending.expect(invokeId, type, timeoutMs)) as Confirmation<R>;
  }

  send<N extends MessageName>(type: N, fields: Input<N>): void {
    if (this.endReason) throw new UnavailableError(`The CTI session has ended: ${messageOf(this.endReason)}.`);
    const frame = this.codec.encode(type, fields);
    this.onFrame?.(frame, 'sent', this.codec);
    // Corking joins the frames of one event-loop turn into one write.
    if (!this.socket.writableCorked) {
      this.socket.cork();
      setImmediate(() => this.socket.uncork());
    }
    this.socket.write(frame);
  }

  /** Leaves what the server sends unread, until `resume`. */
  pause(): void {
    this.socket.pause();
  }

  resume(): void {
    this.socket.resume();
  }

  /** Sends CLOSE_REQ, and ends the session whether or not the server answers. */
  async close(): Promise<void> {
    this.stopHeartbeat?.();
    await this.request('CLOSE_REQ', { status: enums.StatusCode.E_CTI_NO_ERROR }, CLOSE_TIMEOUT_MS).catch(
      () => undefined,
    );
    this.end(new Error('the client closed the session'));
  }

  /** Drops the socket and settles every pending request. */
  end(reason: Error): void {
    if (this.endReason) return;
    this.endReason = reason;
    this.stopHeartbeat?.();
    this.socket.destroy();
    const lost = `The CTI session ended before the answer came: ${messageOf(reason)}`;
    this.pending.failAll(new SessionLostError(lost, { cause: reason }));
    this.listener?.onEnd(reason);
  }

  private read(chunk: Buffer): void {
    this.heardAt = performance.now();
    this.isAwaitingHeartbeat = false;
    try {
      this.framer.push(chunk, (frame) => this.receive(frame));
    } catch (error) {
      if (!(error instanceof FramingError)) throw error;
      this.end(error);
    }
  }

  private receive(frame: Buffer): void {
    if (this.endReason) return;
    this.traffic.frames++;
    this.onFrame?.(frame, 'received', this.codec);
    const message = this.decode(frame);
    if (!message) return;
    if ('fields' in message) this.traffic.checkCharset(message.fields, this.codec.charset);

    if ('body' in message) {
      const { type, typeNumber } = message;
      // Every site with chats sends task events that have no layout, so they are no cause for a warning.
      const level = type.endsWith('_EVENT') && type.includes('TASK') ? 'debug' : 'warn';
      this.traffic.skip('unknownMessages', `message ${typeNumber} (${type}), which has no layout`, level);
    } else if (message.type.endsWith('_CONF')) {
      if (!this.pending.answer(message)) this.traffic.skip('strayAnswers', `a late or unasked ${message.type}`);
      return;
    } else if (this.isFatal(message as Message)) {
      return this.end(new FailureError('the session', message.fields.status as number));
    }
    if (this.listener) this.listener.onEvent(message);
    else if (this.earlyEvents.push(message) > MAX_EARLY_EVENTS)
      this.end(new Error('events came and OPEN_CONF did not'));
  }

  /** A server sends FAILURE_EVENT when it is going away, and may send one to refuse OPEN_REQ. */
  private isFatal({ type, fields }: Message): boolean {
    return type === 'FAILURE_EVENT' && (fields.status === enums.StatusCode.E_CTI_CTI_SERVER_OFFLINE || !this.listener);
  }

  private decode(frame: Buffer): Decoded | Undecoded | undefined {
    try {
      return this.codec.decode(frame, (tag, why) => {
        const field = `${why === 'wrongWidth' ? 'the wrong width for' : 'unknown'} tag ${tag}`;
        this.traffic.skip('unknownTags', `${field} in ${this.codec.typeOf(frame)}`);
      });
    } catch (error) {
      const type = this.codec.typeOf(frame);
      this.traffic.skip('undecodableMessages', messageOf(error));
      if (type.endsWith('_CONF') && frame.length >= HEADER_BYTES + 4) {
        const unreadable = new UnreadableAnswerError(`The CTI Server's answer cannot be read: ${messageOf(error)}.`);
        this.pending.fail(frame.readUInt32BE(HEADER_BYTES), unreadable);
      } else this.listener?.onUnreadable?.(type);
      return undefined;
    }
  }
}
