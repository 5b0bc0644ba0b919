import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../cti/errors.js';
import type { EventLog } from '../live/events/event-log.js';
import type { Store } from '../live/model/store.js';
import { Listeners, type Status, type StatusSource } from '../live/status.js';
import { parseEntry } from './checkpoint-json.js';
import { linked, restore, withoutCertainty } from './entries.js';
import type { Keys } from './keys.js';
import { Lease } from './lease.js';
import type { Redis } from './redis.js';

type ReadReply = [stream: Buffer, entries: [id: Buffer, fields: [name: Buffer, json: Buffer]][]][] | null;

/** A replica that is further behind the CTI Server than this, for lack of a leader or of Redis, is not ready. */
export const MAX_STALENESS_MS = 2_500;
const CHECK_EVERY_MS = 200;
/**
 * Reads are sized to about this many bytes. A replica that is behind then sends events to its subscribers as it catches
 * up. With large reads it would fill their queues first, and end them as too slow.
 */
const BYTES_PER_READ = 256 * 1024;
const MIN_ENTRIES_PER_READ = 2;
const MAX_ENTRIES_PER_READ = 32;
const BEGINNING = '0';

/** A stream's IDs are a time and a count within it. */
function isBefore(id: string, other: string): boolean {
  const [time = 0, count = 0] = id.split('-').map(Number);
  const [otherTime = 0, otherCount = 0] = other.split('-').map(Number);
  return (time - otherTime || count - otherCount) < 0;
}

/** How many entries to read next, if they are of the same size as these. */
function countAfter(entries: readonly Buffer[]): number {
  const largest = Math.max(1, ...entries.map(({ length }) => length));
  return Math.max(MIN_ENTRIES_PER_READ, Math.min(MAX_ENTRIES_PER_READ, Math.floor(BYTES_PER_READ / largest)));
}

/** Reads the stream into the store and the log that the resolvers use. Every gateway has one, the leader too. */
export class Replica implements StatusSource {
  /** The term that the store is from. */
  term?: string;
  /** The reason why this replica cannot lead, if it has found one. */
  leadProblem?: string;
  /** The tracker's store, while this replica leads. */
  leading?: Store;
  private readAllAt = -Infinity;
  private index = -1;
  private position = BEGINNING;
  private leaderStatus?: Status;
  private leaderInfersTasks = false;
  private currentAt = 0;
  private currentUntil = 0;
  private problem = 'This replica has not read from Redis yet.';
  private announced = '';
  private readonly listeners = new Listeners();
  /** Notified after each read, and at each check of whether the replica is still current. */
  private readonly readers = new Listeners();
  private readonly lease: Lease;
  private readonly timer = setInterval(() => this.announce(), CHECK_EVERY_MS);
  private isClosed = false;

  /** `redis` must be a connection of its own, because reading blocks it. */
  constructor(
    private readonly redis: Redis,
    private readonly keys: Keys,
    private readonly store: Store,
    private readonly log: EventLog,
    private readonly peripheralId: number,
  ) {
    this.lease = new Lease(redis, keys);
    // A Redis that has restarted may have an older stream or an earlier clock, so reading starts again.
    redis.connections.add(() => (this.position = BEGINNING));
    void this.follow();
  }

  /** Compares with the clock on each call, so that it is false at once in a process that wakes from a long pause. */
  get isCurrent(): boolean {
    return performance.now() < this.currentUntil;
  }

  /** Whether the replica has just read to the end of the stream, with or without a leader. */
  get hasReadAll(): boolean {
    return performance.now() - this.readAllAt < 4 * CHECK_EVERY_MS;
  }

  get lagMs(): number {
    // A replica that has never seen a leader goes by the time in the ID of the stream's last entry.
    const behindLeaderMs = this.currentAt ? performance.now() - this.currentAt : Date.now() - parseInt(this.position);
    return Math.round(behindLeaderMs) + (this.leaderStatus?.outageMs ?? 0);
  }

  get lastRead(): string {
    return this.position;
  }

  get ready(): boolean {
    return this.isCurrent && this.leaderStatus?.ready === true;
  }

  get tasksReady(): boolean {
    return this.isCurrent && this.leaderStatus?.tasksReady === true;
  }

  status(): Status {
    if (this.isCurrent && this.leaderStatus) return this.leaderStatus;
    const skipped = { unknownMessages: 0, unknownTags: 0, undecodableMessages: 0, strayAnswers: 0 };
    const counters = {
      framesReceived: this.leaderStatus?.framesReceived ?? 0,
      skipped: this.leaderStatus?.skipped ?? skipped,
      corrections: this.leaderStatus?.corrections,
    };
    return {
      ...counters,
      ready: false,
      problem: this.problem,
      peripheralId: this.peripheralId,
      sessions: [],
      inFlight: 0,
      queued: 0,
    };
  }

  onStatus(listener: () => void): () => void {
    return this.listeners.add(listener);
  }

  /** Resolves when the store has that entry, or when the replica is no longer current. */
  readUpTo(id: string): Promise<void> {
    return new Promise((resolve) => {
      const check = (): void => {
        if (this.isCurrent && isBefore(this.position, id)) return;
        stopChecking();
        resolve();
      };
      const stopChecking = this.readers.add(check);
      check();
    });
  }

  onRedisError(error: unknown): void {
    this.markStale(`This replica has lost touch with the others: ${messageOf(error).replace(/\.$/, '')}.`);
  }

  close(): void {
    this.isClosed = true;
    clearInterval(this.timer);
  }

  private async follow(): Promise<void> {
    let checkedAt = 0;
    let count = MIN_ENTRIES_PER_READ;
    while (!this.isClosed) {
      try {
        const readAt = performance.now();
        const command = ['XREAD', 'COUNT', count, 'BLOCK', CHECK_EVERY_MS, 'STREAMS', this.keys.stream];
        const reply = await this.redis.read<ReadReply>([...command, this.position], (error) =>
          this.onRedisError(error),
        );
        const entries = reply?.[0]?.[1] ?? [];
        const isWhole = entries.every(([id, [, json]]) => this.take(id.toString(), json));
        if (!isWhole) throw new Error('the stream has a gap, and is read again from its checkpoint');
        this.readers.notify();
        const hasMore = entries.length === count;
        count = countAfter(entries.map(([, [, json]]) => json));
        if (hasMore) continue;
        this.readAllAt = readAt;
        if (!this.isCurrent || readAt - checkedAt >= CHECK_EVERY_MS) await this.checkLeader((checkedAt = readAt));
      } catch (error) {
        this.onRedisError(error);
        await sleep(CHECK_EVERY_MS);
      }
    }
  }

  /**
   * Works out how long the store stays current: it is as fresh as `readAt` or the leader's last renewal, whichever is
   * older.
   */
  private async checkLeader(readAt: number): Promise<void> {
    const askedAt = performance.now();
    const holder = await this.lease.holder();
    this.problem = this.leadProblem
      ? `No replica is leading. ${this.leadProblem.replace(/^./, (first) => first.toUpperCase()).replace(/\.?$/, '.')}`
      : 'No replica is leading, and one should take over within seconds.';
    if (!holder || holder.term !== this.term) return this.markStale(this.problem);
    this.currentAt = Math.min(readAt, askedAt - holder.silentMs);
    this.currentUntil = this.currentAt + MAX_STALENESS_MS;
    this.announce();
  }

  /** Applies an entry. Returns false if entries are missing before it. */
  private take(id: string, json: Buffer): boolean {
    const { store, log, leading } = this;
    const { entry, tables } = parseEntry(json);
    const { term, index, changes = [], status, checkpoint } = entry;
    const isNext = term === this.term && index === this.index + 1;
    const isSeen = term === this.term && index <= this.index;
    this.position = isNext || isSeen || checkpoint ? id : BEGINNING;
    if (isSeen || this.position === BEGINNING) return isSeen;

    if (!isNext && checkpoint) {
      this.leaderStatus = undefined;
      this.term = term;
      this.markStale('This replica is catching up with a new leader.');
      this.leaderInfersTasks = checkpoint.infersTasks === true;
      // The log is emptied first, which makes room for the records.
      log.restart(term, checkpoint.sequence);
      restore(store, tables(), leading);
      if (!this.leaderInfersTasks) for (const task of store.tasks.all()) store.tasks.put(withoutCertainty(task));
    }
    this.index = index;
    for (const [at, sent] of changes) {
      const isOutdated = sent.topic === 'task' && sent.item && !this.leaderInfersTasks;
      const change = linked(isOutdated ? { ...sent, item: withoutCertainty(sent.item) } : sent, store, leading);
      store.apply(change, at);
      log.append(change, at);
    }
    if (status) {
      this.leaderStatus = status;
      this.listeners.notify();
    }
    return true;
  }

  private markStale(problem: string): void {
    this.currentUntil = 0;
    this.problem = problem;
    this.announce();
  }

  private announce(): void {
    this.readers.notify();
    const summary = this.isCurrent ? '' : `${this.term} ${this.problem}`;
    if (summary === this.announced) return;
    this.announced = summary;
    this.listeners.notify();
  }
}
