import { Listeners } from '../../live/status.js';
import { readHead, readRecordsAfter, type RecordBatch } from '../database/reads.js';
import type { Db, Tables } from '../database/tables.js';

/** A record with the most variables that Cisco allows takes 50 kB. */
const PAGE = 200;
/** Other replicas' writes are found only by polling. */
const POLL_MS = 250;

/** Reads each new record once, for all the streams that have caught up. */
export class RecordTail {
  private readonly listeners = new Listeners<[from: number, batch: RecordBatch]>();
  private position?: number;
  private timer?: NodeJS.Timeout;
  private isReading = false;

  constructor(
    private readonly db: Db,
    /** The latest known state of the `ctiHistory` row. */
    public head: Tables['ctiHistory'],
  ) {}

  /** Reports the records after `seq`, which must be stored already. Returns the function that stops the listener. */
  listen(seq: number, listener: (from: number, batch: RecordBatch) => void): () => void {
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

  /** Reads new records now. A failure is ignored, because the next poll tries again. */
  read(): void {
    if (this.isReading || this.position === undefined) return;
    this.isReading = true;
    void this.readAll()
      .catch(() => undefined)
      .finally(() => (this.isReading = false));
  }

  private async readAll(): Promise<void> {
    const head = await this.refresh();
    while (this.position !== undefined && this.position < head.lastSeq) {
      const from = this.position;
      const batch = await readRecordsAfter(this.db, head, from, {}, PAGE);
      if (this.position !== from) continue;
      this.position = batch.to;
      this.listeners.notify(from, batch);
    }
  }
}
