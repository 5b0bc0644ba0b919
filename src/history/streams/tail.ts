import { Listeners } from '../../live/status.js';
import { readHead, readOn, type Stretch } from '../database/reads.js';
import type { Db, Tables } from '../database/tables.js';

const PAGE = 1_000;
/** For what other replicas have written. */
const POLL_MS = 250;

/** Reads each new record once, for all the streams that have caught up. */
export class Tail {
  private readonly listeners = new Listeners<[from: number, stretch: Stretch]>();
  private position?: number;
  private timer?: NodeJS.Timeout;
  private isReading = false;

  constructor(
    private readonly db: Db,
    /** The newest that has been read. */
    public head: Tables['ctiHistory'],
  ) {}

  /** `seq` must be stored already. Returns the function that stops it. */
  listen(seq: number, listener: (from: number, stretch: Stretch) => void): () => void {
    const stop = this.listeners.add(listener);
    this.position ??= seq;
    this.timer ??= setInterval(() => this.read(), POLL_MS).unref();
    return () => {
      stop();
      if (this.listeners.size) return;
      clearInterval(this.timer);
      this.timer = this.position = undefined;
    };
  }

  async refresh(): Promise<Tables['ctiHistory']> {
    const head = await readHead(this.db);
    if (head.lastSeq >= this.head.lastSeq) this.head = head;
    return head;
  }

  /** A failure is left to the next poll. */
  read(): void {
    if (this.isReading || this.position === undefined) return;
    this.isReading = true;
    void this.readAll()
      .catch(() => undefined)
      .finally(() => (this.isReading = false));
  }

  private async readAll(): Promise<void> {
    const head = await this.refresh();
    for (let from; (from = this.position ?? Infinity) < head.lastSeq;) {
      const stretch = await readOn(this.db, head, from, {}, PAGE);
      if (this.position !== from) continue;
      this.position = stretch.to;
      this.listeners.notify(from, stretch);
    }
  }
}
