import { randomBytes } from 'node:crypto';
import type { Change } from '../model/changes.js';
import { keysOf } from './keys.js';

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

export const DEFAULT_LOG_SIZE = 100_000;
export const newRunId = (): string => randomBytes(6).toString('base64url');

/** The only way events reach subscribers: a bounded ring of changes, each with a cursor. */
export class EventLog {
  private ring: LogEntry[] = [];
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
    const entry = { cursor: this.cursor, at, change };
    this.ring[this.slotOf(this.head)] = entry;
    if (change.topic === 'reloaded') return this.announceGap();
    if (!this.byKey.size) return;

    for (const key of keysOf(change)) {
      for (const registration of this.byKey.get(key) ?? []) {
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

  /** The entries after a cursor. Undefined when it is too old, from another run, or no cursor of this log. */
  since(cursor: string): Iterable<LogEntry> | undefined {
    const [, run, digits] = /^(.+)\.(\d+)$/.exec(cursor) ?? [];
    const sequence = Number(digits);
    const isHeld =
      run === this.run && sequence <= this.head && sequence >= Math.max(this.base, this.head - this.capacity);
    return isHeld ? this.entriesAfter(sequence) : undefined;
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

  private *entriesAfter(sequence: number): Generator<LogEntry> {
    for (let next = sequence + 1; next <= this.head; next++) yield this.ring[this.slotOf(next)] as LogEntry;
  }

  private slotOf(sequence: number): number {
    return (sequence - this.base - 1) % this.capacity;
  }

  private announceGap(): void {
    for (const { listener } of this.registrations) listener.onGap();
  }
}
