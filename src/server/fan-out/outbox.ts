import type { Writable } from 'node:stream';
import { type Message, wireLength, writeMessages } from './frames.js';

/** Something that has messages for a socket. */
export interface Source {
  /** The next message, or undefined until it asks to be woken again. */
  nextMessage(): Message | undefined;
}

/** The most that a socket is given before it has to drain. It is all that a stalled client costs in buffers. */
const BATCH_BYTES = 128 * 1024;

/** Sends whatever one turn of the event loop produced for a socket in one write. There is no timer, so no delay. */
export class Outbox {
  private readonly awake = new Set<Source>();
  private isScheduled = false;
  private isShut = false;

  constructor(
    private readonly socket: Writable,
    private readonly isOpen: () => boolean,
  ) {
    socket.on('drain', () => this.schedule());
  }

  wake(source: Source): void {
    this.awake.add(source);
    this.schedule();
  }

  /** Sends nothing more. */
  shut(): void {
    this.isShut = true;
  }

  private schedule(): void {
    if (this.isScheduled || !this.awake.size || this.socket.writableNeedDrain) return;
    this.isScheduled = true;
    setImmediate(() => this.flush());
  }

  private flush(): void {
    const { socket, awake } = this;
    this.isScheduled = false;
    if (this.isShut || !this.isOpen()) return;
    const messages: Message[] = [];
    let bytes = 0;
    for (const source of awake) {
      let message: Message | undefined;
      while (bytes < BATCH_BYTES && (message = source.nextMessage())) {
        messages.push(message);
        bytes += wireLength(message);
      }
      awake.delete(source);
      if (bytes < BATCH_BYTES) continue;
      // It goes to the back, so that one long snapshot does not hold up the socket's other subscriptions.
      awake.add(source);
      break;
    }
    // Without compression `ws` writes each of its own frames at once and whole, so these cannot land inside one.
    if (bytes) writeMessages(socket, messages, bytes);
    this.schedule();
  }
}
