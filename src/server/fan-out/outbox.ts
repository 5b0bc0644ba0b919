import type { Writable } from 'node:stream';
import { Queue } from '../../live/events/stream.js';
import { type Message, wireLength, writeMessages } from './frames.js';

/** Something that has messages for a socket. */
export interface Source {
  /** Whether it is in its outbox's queue. */
  isAwake: boolean;
  /** The next message, or undefined until it asks to be woken again. */
  nextMessage(): Message | undefined;
}

/** The most that a socket is given before it has to drain. It is all that a stalled client costs in buffers. */
const BATCH_BYTES = 128 * 1024;

/** Sends whatever one turn of the event loop produced for a socket in one write. There is no timer, so no delay. */
export class Outbox {
  private static readonly due: Outbox[] = [];
  private readonly awake = new Queue<Source>();
  private isScheduled = false;
  private isShut = false;

  constructor(
    private readonly socket: Writable,
    private readonly isOpen: () => boolean,
  ) {
    socket.on('drain', () => this.schedule());
  }

  wake(source: Source): void {
    if (!source.isAwake) this.awake.push(source);
    source.isAwake = true;
    this.schedule();
  }

  /** Sends nothing more. */
  shut(): void {
    this.isShut = true;
  }

  /** A system call empties the processor's caches, so many sockets' messages are gathered before any is written. */
  private static readonly flushAll = (): void => {
    const batches: [Outbox, Message[], number][] = [];
    let gathered = 0;
    const write = (): void => {
      // Without compression `ws` writes each of its own frames at once and whole, so these cannot land inside one.
      for (const [outbox, messages, bytes] of batches.splice(0)) {
        if (bytes) writeMessages(outbox.socket, messages, bytes);
        outbox.isScheduled = false;
        outbox.schedule();
      }
      gathered = 0;
    };
    for (const outbox of Outbox.due.splice(0)) {
      if (outbox.isShut || !outbox.isOpen()) continue;
      const messages: Message[] = [];
      const bytes = outbox.gather(messages);
      batches.push([outbox, messages, bytes]);
      if ((gathered += bytes) >= BATCH_BYTES) write();
    }
    write();
  };

  private schedule(): void {
    if (this.isScheduled || !this.awake.length || this.socket.writableNeedDrain) return;
    this.isScheduled = true;
    if (Outbox.due.push(this) === 1) setImmediate(Outbox.flushAll);
  }

  /** Returns how many bytes the messages make. */
  private gather(messages: Message[]): number {
    let bytes = 0;
    for (let source; bytes < BATCH_BYTES && (source = this.awake.shift());) {
      for (let message; bytes < BATCH_BYTES && (message = source.nextMessage()); bytes += wireLength(message))
        messages.push(message);
      // It goes to the back, so that one long snapshot does not hold up the socket's other subscriptions.
      if (bytes >= BATCH_BYTES) this.awake.push(source);
      else source.isAwake = false;
    }
    return bytes;
  }
}
