import { randomBytes } from 'node:crypto';
import type { Change } from '../model/changes.js';
import { keysOf } from './keys.js';
import { Signatures } from './signatures.js';

export interface LogEntry<C extends Change = Change> {
  readonly cursor: string;
  readonly at: number;
  readonly change: C;
}

export interface LogListener {
  onEntry(entry: LogEntry): void;
  /** Continuity is lost: what was known before may be wrong, and no entry will say so. */
  onGap(): void;
}

interface Registration {
  readonly listener: LogListener;
  /** An entry can have several of a listener's keys, and is given to it once. */
  lastTold: number;
}

/** Bounds the work of one step. */
const MAX_SKIPPED = 256;

/** A stretch of the log, read in place. */
export class Passage {
  constructor(
    private readonly read: (sequence: number) => LogEntry | undefined,
    private readonly mayMatter: (sequence: number) => boolean,
    private position: number,
    private readonly end: number,
  ) {}

  get left(): number {
    return this.end - this.position;
  }

  /** It may pass over a few entries that lack its keys. Undefined at the end, and once the log has overwritten the rest. */
  next(): LogEntry | undefined {
    const entry = this.left ? this.read(this.position + 1) : undefined;
    if (!entry) return undefined;
    const furthest = Math.min(this.end, ++this.position + MAX_SKIPPED);
    while (this.position < furthest && !this.mayMatter(this.position + 1)) this.position++;
    return entry;
  }

  *[Symbol.iterator](): Generator<LogEntry> {
    for (let entry = this.next(); entry; entry = this.next()) yield entry;
  }
}

export const DEFAULT_LOG_SIZE = 100_000;
export const newRunId = (): string => randomBytes(6).toString('base64url');

/** The only way events reach subscribers: a bounded ring of changes, each with a cursor. */
export class EventLog {
  /** An entry is put together when it is read, since its cursor would take more memory than its change. */
  private ring: Change[] = [];
  private readonly times: number[] = [];
  private readonly signatures = new Signatures();
  private run = newRunId();
  /** The log holds the entries after `base`, up to and including `head`. */
  private base = 0;
  private head = 0;
  /** Unlike `head`, this never goes back. */
  private appended = 0;
  private readonly registrations = new Set<Registration>();
  private readonly byKey = new Map<string, Set<Registration>>();

  constructor(readonly capacity: number = DEFAULT_LOG_SIZE) {}

  /** The cursor of the newest entry. */
  get cursor(): string {
    return `${this.run}.${this.head}`;
  }

  get sequence(): number {
    return this.head;
  }

  get listenerCount(): number {
    return this.registrations.size;
  }

  append(change: Change, at: number): void {
    this.head++;
    this.appended++;
    const slot = this.slotOf(this.head);
    const keys = change.topic === 'reloaded' ? undefined : keysOf(change);
    this.ring[slot] = change;
    this.times[slot] = at;
    this.signatures.set(slot, keys);
    if (!keys) return this.announceGap();

    const entry = { cursor: this.cursor, at, change };
    for (const key of keys) {
      const registrations = this.byKey.get(key);
      if (!registrations) continue;
      for (const registration of registrations) {
        if (registration.lastTold === this.appended) continue;
        registration.lastTold = this.appended;
        registration.listener.onEntry(entry);
      }
    }
  }

  /** Forgets everything and goes on from another log's position, so that both give the same cursors. */
  restart(run: string, sequence: number): void {
    this.ring = [];
    this.run = run;
    this.base = this.head = sequence;
    this.announceGap();
  }

  /** The entries from a cursor until now. Undefined when it is too old, from another run, or no cursor of this log. */
  since(cursor: string, keys?: readonly string[]): Passage | undefined {
    const [, run, digits] = /^(.+)\.(\d+)$/.exec(cursor) ?? [];
    const sequence = Number(digits);
    if (run !== this.run || sequence > this.head || !this.holdsAllAfter(sequence)) return undefined;
    const { ring, head } = this;
    const read = (next: number): LogEntry | undefined => {
      const slot = this.slotOf(next);
      const change = ring === this.ring && this.holdsAllAfter(next - 1) && ring[slot];
      return change ? { cursor: `${run}.${next}`, at: this.times[slot] ?? 0, change } : undefined;
    };
    const mayHaveKeys = keys && this.signatures.testFor(keys);
    return new Passage(read, (next) => mayHaveKeys?.(this.slotOf(next)) ?? true, sequence, head);
  }

  /** Tells the listener of each entry that has one of the keys. Returns the function that stops it. */
  listen(keys: readonly string[], listener: LogListener): () => void {
    const registration = { listener, lastTold: 0 };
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

  private holdsAllAfter(sequence: number): boolean {
    return sequence >= Math.max(this.base, this.head - this.capacity);
  }

  private slotOf(sequence: number): number {
    return (sequence - this.base - 1) % this.capacity;
  }

  private announceGap(): void {
    for (const { listener } of this.registrations) listener.onGap();
  }
}
