import { randomBytes } from 'node:crypto';
import type { Change } from '../model/changes.js';
import { bytesAddedBy } from '../model/size.js';
import { keysOf } from './keys.js';
import { KeyBloomFilter } from './key-bloom-filter.js';

export interface LogEntry<C extends Change = Change> {
  readonly cursor: string;
  readonly at: number;
  readonly change: C;
}

export interface LogListener {
  onEntry(entry: LogEntry): void;
  /** Called when events have been missed, so that whatever the listener knows may be wrong. */
  onGap(): void;
  /** Called now and then as old entries leave the log, so that a listener which still holds some can answer for them. */
  onEviction?(): void;
}

interface Registration {
  readonly listener: LogListener;
  /** The last entry that the listener got. It keeps an entry with several of the listener's keys from coming twice. */
  lastNotified: number;
}

/** One call of `next` skips at most this many entries, so that it cannot block the event loop. */
const MAX_SKIPPED = 2_048;

/** Reads a range of the log without copying it. */
export class LogReader {
  constructor(
    private readonly read: (sequence: number) => LogEntry | undefined,
    /** How many of the next `most` entries from `sequence` can be skipped. */
    private readonly skippable: (sequence: number, most: number) => number,
    private position: number,
    private readonly end: number,
  ) {}

  get remaining(): number {
    return this.end - this.position;
  }

  /**
   * Gives the next entry, and skips those that cannot have the reader's keys. An entry without them may still come, so
   * the caller must filter. Undefined at the end, and once the log has overwritten the rest.
   */
  next(): LogEntry | undefined {
    const entry = this.remaining ? this.read(this.position + 1) : undefined;
    if (!entry) return undefined;
    this.position++;
    this.position += this.skippable(this.position + 1, Math.min(this.remaining, MAX_SKIPPED));
    return entry;
  }

  *[Symbol.iterator](): Generator<LogEntry> {
    for (let entry = this.next(); entry; entry = this.next()) yield entry;
  }
}

export const DEFAULT_LOG_SIZE = 100_000;
/** Listeners hear of evictions each time that this share of the log's bytes has gone. */
const SHARE_BETWEEN_NOTICES = 1 / 16;
export const newRunId = (): string => randomBytes(6).toString('base64url');

/** The only way events reach subscribers: a ring of changes, each with a cursor, bounded in number and in bytes. */
export class EventLog {
  /** The ring holds changes and not entries, because a stored cursor would take more memory than its change. */
  private ring: (Change | undefined)[] = [];
  private readonly times: number[] = [];
  private readonly sizes: number[] = [];
  private heldBytes = 0;
  private evictedBytes = 0;
  private readonly keyFilter = new KeyBloomFilter();
  private run = newRunId();
  /** The log holds the entries after `base`, up to and including `head`. */
  private base = 0;
  private head = 0;
  /** The entry after this one took the ring's first slot. */
  private origin = 0;
  /** The number of entries ever appended. Unlike `head`, it is not reset by `restart`. */
  private appended = 0;
  private readonly registrations = new Set<Registration>();
  private readonly byKey = new Map<string, Set<Registration>>();

  constructor(
    readonly capacity: number = DEFAULT_LOG_SIZE,
    private readonly maxBytes = Infinity,
  ) {}

  /** The cursor of the newest entry. */
  get cursor(): string {
    return `${this.run}.${this.head}`;
  }

  get sequence(): number {
    return this.head;
  }

  /** An estimate of the memory that the entries take. */
  get bytes(): number {
    return this.heldBytes;
  }

  /** When the oldest entry happened, if there is one. */
  get oldestAt(): number | undefined {
    return this.base < this.head ? this.times[this.slotOf(this.base + 1)] : undefined;
  }

  get listenerCount(): number {
    return this.registrations.size;
  }

  append(change: Change, at: number): void {
    const bytes = bytesAddedBy(change);
    this.makeRoom(bytes);
    this.head++;
    this.appended++;
    const slot = this.slotOf(this.head);
    const keys = change.topic === 'reloaded' ? undefined : keysOf(change);
    this.ring[slot] = change;
    this.times[slot] = at;
    this.sizes[slot] = bytes;
    this.heldBytes += bytes;
    this.keyFilter.set(slot, keys);
    if (!keys) return this.announceGap();

    const entry = { cursor: this.cursor, at, change };
    for (const key of keys) {
      const registrations = this.byKey.get(key);
      if (!registrations) continue;
      for (const registration of registrations) {
        if (registration.lastNotified === this.appended) continue;
        registration.lastNotified = this.appended;
        registration.listener.onEntry(entry);
      }
    }
  }

  /** Empties the log and continues from another log's position, so that both give the same cursors. */
  restart(run: string, sequence: number): void {
    this.ring = [];
    this.run = run;
    this.origin = this.base = this.head = sequence;
    this.heldBytes = 0;
    this.announceEviction();
    this.announceGap();
  }

  /** Reads the entries after a cursor. Undefined if the cursor is too old, from another run, or malformed. */
  since(cursor: string, keys?: readonly string[]): LogReader | undefined {
    const sequence = this.sequenceIn(cursor);
    if (sequence === undefined) return undefined;
    const { ring, head, run } = this;
    const read = (next: number): LogEntry | undefined => {
      const slot = this.slotOf(next);
      const change = ring === this.ring && this.holdsAllAfter(next - 1) && ring[slot];
      return change ? { cursor: `${run}.${next}`, at: this.times[slot] ?? 0, change } : undefined;
    };
    const find = keys && this.keyFilter.finderFor(keys);
    const skippable = (next: number, most: number): number => {
      // A slot that has been overwritten says nothing of its old entry, whose loss the reader must find.
      if (!find || ring !== this.ring || !this.holdsAllAfter(next - 1)) return 0;
      const slot = this.slotOf(next);
      return find(slot, Math.min(slot + most, this.capacity)) - slot;
    };
    return new LogReader(read, skippable, sequence, head);
  }

  /** Whether the log has every entry after the cursor. */
  reachesBackTo(cursor: string): boolean {
    return this.sequenceIn(cursor) !== undefined;
  }

  /** Calls the listener for each entry that has one of the keys. Returns the function that stops it. */
  listen(keys: readonly string[], listener: LogListener): () => void {
    const registration = { listener, lastNotified: 0 };
    this.registrations.add(registration);
    for (const key of keys) this.byKey.set(key, (this.byKey.get(key) ?? new Set<Registration>()).add(registration));
    return () => {
      this.registrations.delete(registration);
      for (const key of keys) {
        const registrations = this.byKey.get(key);
        if (registrations?.delete(registration) && !registrations.size) this.byKey.delete(key);
      }
    };
  }

  private sequenceIn(cursor: string): number | undefined {
    const [, run, digits] = /^(.+)\.(\d+)$/.exec(cursor) ?? [];
    const sequence = Number(digits);
    return run === this.run && sequence <= this.head && this.holdsAllAfter(sequence) ? sequence : undefined;
  }

  private makeRoom(bytes: number): void {
    while (
      this.base < this.head &&
      (this.head - this.base >= this.capacity || this.heldBytes + bytes > this.maxBytes)
    ) {
      const slot = this.slotOf(++this.base);
      const size = this.sizes[slot] ?? 0;
      this.ring[slot] = undefined;
      this.heldBytes -= size;
      this.evictedBytes += size;
    }
    if (this.evictedBytes > this.maxBytes * SHARE_BETWEEN_NOTICES) this.announceEviction();
  }

  private holdsAllAfter(sequence: number): boolean {
    return sequence >= this.base;
  }

  private slotOf(sequence: number): number {
    return (sequence - this.origin - 1) % this.capacity;
  }

  private announceEviction(): void {
    this.evictedBytes = 0;
    for (const { listener } of this.registrations) listener.onEviction?.();
  }

  private announceGap(): void {
    for (const { listener } of this.registrations) listener.onGap();
  }
}
