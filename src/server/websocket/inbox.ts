import { Queue } from '../../live/events/stream.js';

const MESSAGES_PER_TURN = 32;
/** Room for a few subscriptions. A socket that sends more has it handled at once, which slows the reading of it. */
const MAX_WAITING_BYTES = 4_096;
const BYTES_PER_MESSAGE = 100;

/**
 * Hands on one socket's messages in order. The sockets take turns, and share a few messages in each turn of the event
 * loop. Node reads a thousand sockets at a time, so a storm of subscriptions would otherwise keep everything waiting.
 */
export class Inbox {
  private static readonly due = new Queue<Inbox>();
  private static handledThisTurn = 0;
  private readonly waiting = new Queue<string>();
  private bytes = 0;
  private isDue = false;

  constructor(private readonly handle: (text: string) => void) {}

  take(text: string): void {
    this.waiting.push(text);
    this.bytes += BYTES_PER_MESSAGE + text.length;
    while (this.bytes > MAX_WAITING_BYTES) this.handleNext();
    this.schedule();
    Inbox.handleDue();
  }

  private static handleDue(): void {
    while (Inbox.handledThisTurn < MESSAGES_PER_TURN) {
      const inbox = Inbox.due.shift();
      if (!inbox) return;
      if (!Inbox.handledThisTurn++) setImmediate(Inbox.beginTurn);
      inbox.isDue = false;
      inbox.handleNext();
      inbox.schedule();
    }
  }

  private static readonly beginTurn = (): void => {
    Inbox.handledThisTurn = 0;
    Inbox.handleDue();
  };

  private schedule(): void {
    if (this.isDue || !this.waiting.length) return;
    this.isDue = true;
    Inbox.due.push(this);
  }

  private handleNext(): void {
    const text = this.waiting.shift();
    if (text === undefined) return;
    this.bytes -= BYTES_PER_MESSAGE + text.length;
    this.handle(text);
  }
}
