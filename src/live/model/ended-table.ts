import { bytesOf } from './size.js';
import { type KeysOf, Table } from './table.js';

const MAX_RECORDS = 50_000;
/** A table that is too large is cut to this share of its limit, so that the next record does not make it so again. */
const SHARE_AFTER_CUT = 0.9;

interface Ended {
  readonly id: string;
  readonly endedAt?: number;
}

/** Records that are over and are kept for a while, in the order of their ends. */
export class EndedTable<R extends Ended, Index extends string = never> extends Table<R, Index> {
  private bytes = 0;
  private bytesAfterPruning = 0;

  constructor(
    private readonly keepMs: number,
    private readonly maxBytes = Infinity,
    indexes?: Record<Index, KeysOf<R>>,
  ) {
    super(indexes);
  }

  /** Calls in wrap-up cannot be forgotten, and may keep the table above its limit. It is then too large only if it grows. */
  get isTooLarge(): boolean {
    return this.bytes > Math.max(this.maxBytes, this.bytesAfterPruning / SHARE_AFTER_CUT);
  }

  override put(record: R): void {
    const earlier = this.get(record.id);
    this.bytes += bytesOf(record) - bytesOf(earlier);
    super.put(record);
  }

  override delete(id: string): void {
    this.bytes -= bytesOf(this.get(id));
    super.delete(id);
  }

  /** Hands `forget` the oldest records, for as long as they are too old, too many or too large. It may keep one. */
  prune(now: number, forget: (id: string) => void = (id) => this.delete(id)): void {
    const maxBytes = this.isTooLarge ? this.maxBytes * SHARE_AFTER_CUT : this.maxBytes;
    for (const { id, endedAt = 0 } of this.values()) {
      if (now - endedAt < this.keepMs && this.size <= MAX_RECORDS && this.bytes <= maxBytes) break;
      forget(id);
    }
    this.bytesAfterPruning = this.bytes;
  }
}
