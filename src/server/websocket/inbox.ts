import { Queue } from '../../live/events/stream.js';

const MESSAGES_PER_TURN = 32;
/** Beyond this, messages are handled at once, which stops the reading of more. */
const MAX_WAITING_BYTES = 4 * 1024 * 1024;
const BYTES_PER_MESSAGE = 200;

/**
 * Handles all sockets' messages in order, a few in each turn of the event loop. Node reads a thousand sockets in one
 * turn, so a storm of subscriptions would otherwise keep every event and query waiting.
 */
export class Inbox {
  private readonly waiting = new Queue<{ readonly text: string; readonly handle: (text: string) => void }>();
  private bytes = 0;
  private handledThisTurn = 0;

  take(text: string, handle: (text: string) => void): void {
    this.waiting.push({ text, handle });
    this.bytes += BYTES_PER_MESSAGE + text.length;
    this.handleDue();
  }

  private handleDue(): void {
    while (this.handledThisTurn < MESSAGES_PER_TURN || this.bytes > MAX_WAITING_BYTES) {
      const next = this.waiting.shift();
      if (!next) return;
      this.bytes -= BYTES_PER_MESSAGE + next.text.length;
      if (!this.handledThisTurn++) setImmediate(() => this.beginTurn());
      next.handle(next.text);
    }
  }

  private beginTurn(): void {
    this.handledThisTurn = 0;
    this.handleDue();
  }
}
