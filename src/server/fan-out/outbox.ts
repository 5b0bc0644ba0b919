import type { Writable } from 'node:stream';
import { Queue } from '../../live/events/stream.js';
import { type Message, wireLength, writeMessages } from './frames.js';

/** Something that has messages for a socket. */
export interface MessageSource {
  /** Whether the source is in its outbox's queue. */
  isQueued: boolean;
  /** Gives the next message. After undefined, the source is not asked again until it enqueues itself. */
  nextMessage(): Message | undefined;
}

/** The most bytes that a socket is given before it has to drain. This bounds what a stalled client costs in buffers. */
const BATCH_BYTES = 128 * 1024;

/** Sending yields to the event loop after this long, so that a storm of replays keeps no query waiting. */
const TURN_MS = 8;

/** Sends whatever one turn of the event loop produced for a socket in one write. There is no timer, so no delay. */
export class Outbox {
  private static readonly due = new Queue<Outbox>();
  private static isFlushDue = false;
  private readonly queued = new Queue<MessageSource>();
  private isScheduled = false;
  private isStopped = false;

  constructor(
    private readonly socket: Writable,
    private readonly isOpen: () => boolean,
  ) {
    socket.on('drain', () => this.schedule());
  }

  enqueue(source: MessageSource): void {
    if (!source.isQueued) this.queued.push(source);
    source.isQueued = true;
    this.schedule();
  }

  /** Stops sending for good. */
  stop(): void {
    this.isStopped = true;
  }

  /** Gathers many sockets' messages before writing any, because each system call empties the CPU's caches. */
  private static readonly flushAll = (): void => {
    const batches: [Outbox, Message[], number][] = [];
    const until = performance.now() + TURN_MS;
    let gathered = 0;
    let isTimeUp = false;
    const write = (): void => {
      // Without compression, `ws` writes each of its own frames whole and at once, so these cannot split one.
      for (const [outbox, messages, bytes] of batches.splice(0)) {
        if (bytes) writeMessages(outbox.socket, messages, bytes);
        outbox.isScheduled = false;
        outbox.schedule();
      }
      gathered = 0;
      isTimeUp = performance.now() > until;
    };
    for (let left = Outbox.due.length; left && !isTimeUp; left--) {
      const outbox = Outbox.due.shift();
      if (!outbox || outbox.isStopped || !outbox.isOpen()) continue;
      const messages: Message[] = [];
      const bytes = outbox.gather(messages);
      batches.push([outbox, messages, bytes]);
      if ((gathered += bytes) >= BATCH_BYTES) write();
    }
    write();
    Outbox.isFlushDue = Outbox.due.length > 0;
    if (Outbox.isFlushDue) setImmediate(Outbox.flushAll);
  };

  private schedule(): void {
    if (this.isScheduled || !this.queued.length || this.socket.writableNeedDrain) return;
    this.isScheduled = true;
    Outbox.due.push(this);
    if (!Outbox.isFlushDue) setImmediate(Outbox.flushAll);
    Outbox.isFlushDue = true;
  }

  /** Fills `messages`, and returns their size in bytes. */
  private gather(messages: Message[]): number {
    let bytes = 0;
    while (bytes < BATCH_BYTES) {
      const source = this.queued.shift();
      if (!source) break;
      while (bytes < BATCH_BYTES) {
        const message = source.nextMessage();
        if (!message) break;
        messages.push(message);
        bytes += wireLength(message);
      }
      // The source goes to the back, so that one long snapshot does not hold up the socket's other subscriptions.
      if (bytes >= BATCH_BYTES) this.queued.push(source);
      else source.isQueued = false;
    }
    return bytes;
  }
}
