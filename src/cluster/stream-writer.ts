import type { Change } from '../live/model/changes.js';
import type { Store } from '../live/model/store.js';
import type { Status } from '../live/status.js';
import { type Entry, recordsOf, withoutPrevious } from './entries.js';
import type { Keys } from './keys.js';
import { UNDER_LEASE } from './lease.js';
import { isOutOfMemory, type Redis } from './redis.js';
import { WrapUpMarks } from './wrap-up-marks.js';

/** The stream holds call data, so it expires soon after its replicas have stopped. */
const STREAM_LIFETIME_MS = 3_600_000;

/** Trims the stream to ARGV[2] or, for "self", empties it. Then appends ARGV[3…], and gives the last entry's ID. */
const APPEND = `${UNDER_LEASE}
if ARGV[2] == 'self' then redis.call('XTRIM', KEYS[2], 'MAXLEN', 0)
elseif redis.call('EXISTS', KEYS[2]) == 0 then return 0
elseif ARGV[2] ~= '' then redis.call('XTRIM', KEYS[2], 'MINID', ARGV[2]) end
local id
for i = 3, #ARGV do id = redis.call('XADD', KEYS[2], '*', 'entry', ARGV[i]) end
redis.call('PEXPIRE', KEYS[2], ${STREAM_LIFETIME_MS})
return id`;
/** Trimming is a separate script, because a script that has written once may go on writing past `maxmemory`. */
const TRIM = `${UNDER_LEASE} return redis.call('XTRIM', KEYS[2], ARGV[2], ARGV[3])`;

const CHANGES_PER_ENTRY = 200;
const MAX_PENDING = 200_000;
const MIN_CHECKPOINT_INTERVAL = 500;
/** A checkpoint is written every half log, and three are kept, so the oldest is at least a whole log behind. */
const CHECKPOINTS_KEPT = 3;

/** Writes the leader's changes to the stream. A failed append ends the term, since a gap would leave replicas wrong. */
export class StreamWriter {
  private pending: [at: number, change: Change][] = [];
  private status?: Status;
  private sentStatus?: Status;
  private index = 0;
  private sequence = 0;
  private sinceCheckpoint = Infinity;
  private readonly checkpointIds: string[] = [];
  private flushing?: Promise<void>;
  private needsFlush = false;
  private hasFailed = false;
  private readonly marks: WrapUpMarks;

  constructor(
    private readonly redis: Redis,
    private readonly keys: Keys,
    private readonly term: string,
    private readonly store: Store,
    private readonly logSize: number,
    private readonly onFailure: (reason: unknown) => void,
  ) {
    this.marks = new WrapUpMarks(store);
    // The first checkpoint is written before any change, so that every change of the term has a cursor.
    this.flushing = this.flush().then(() => this.keepFlushing());
  }

  append(change: Change, at: number): void {
    for (const each of this.marks.apply(change)) this.pending.push([at, withoutPrevious(each)]);
    if (this.pending.length > MAX_PENDING) this.fail(new Error('Redis cannot keep up with the events'));
    this.schedule();
  }

  report(status: Status): void {
    this.status = status;
    this.schedule();
  }

  /** Resolves when everything appended so far is in the stream, or has failed. */
  async flushed(): Promise<void> {
    await this.flushing;
  }

  /** Only one write is in flight at a time. The next one takes all the changes that have gathered meanwhile. */
  private schedule(): void {
    this.needsFlush = true;
    this.flushing ??= new Promise(setImmediate).then(() => this.keepFlushing());
  }

  private async keepFlushing(): Promise<void> {
    while (this.needsFlush && !this.hasFailed) await this.flush();
    this.flushing = undefined;
  }

  private async flush(): Promise<void> {
    const { pending, status, checkpointIds } = this;
    const bodies: Omit<Entry, 'term' | 'index'>[] = [];
    for (let at = 0; at < pending.length; at += CHANGES_PER_ENTRY)
      bodies.push({ changes: pending.slice(at, at + CHANGES_PER_ENTRY) });
    this.pending = [];
    this.needsFlush = false;
    this.sequence += pending.length;
    this.sinceCheckpoint += Math.max(1, pending.length);

    const isCheckpoint = this.sinceCheckpoint >= Math.max(MIN_CHECKPOINT_INTERVAL, this.logSize / 2);
    let cutAt = '';
    if (isCheckpoint) {
      this.sinceCheckpoint = 0;
      cutAt = checkpointIds[0] ?? 'self';
      // The stream must begin with a checkpoint, so the changes, which it includes, are dropped.
      if (cutAt === 'self') bodies.length = 0;
      bodies.push({ checkpoint: { sequence: this.sequence, records: recordsOf(this.store), infersTasks: true } });
    }
    // The status comes after the changes, so that no replica is ready before it has them.
    bodies.push({ ...bodies.pop(), status: isCheckpoint || status !== this.sentStatus ? status : undefined });
    this.sentStatus = status;

    try {
      const entries = bodies.map((body) =>
        JSON.stringify({ term: this.term, index: this.index++, ...body } satisfies Entry),
      );
      const id = await this.write(cutAt, entries);
      if (id === undefined) return;
      if (id === 0) throw new Error('the lease or the stream has been lost');
      if (isCheckpoint && checkpointIds.push(id) >= CHECKPOINTS_KEPT) checkpointIds.shift();
    } catch (error) {
      this.fail(error);
    }
  }

  /**
   * Appends the entries. If Redis is full, old entries are trimmed first. If that is not enough, the stream is emptied
   * and the result is undefined. The next flush is then a checkpoint, and subscribers get a new snapshot.
   */
  private async write(cutAt: string, entries: string[]): Promise<string | 0 | undefined> {
    const { redis, keys, term, checkpointIds } = this;
    const run = <T>(script: string, ...args: string[]): Promise<T> =>
      redis.script(script, [keys.lease, keys.stream], term, ...args);
    const append = (): Promise<string | 0 | undefined> =>
      run<string | 0>(APPEND, cutAt, ...entries).catch((error: unknown) => {
        if (isOutOfMemory(error)) return undefined;
        throw error;
      });
    let id = await append();
    if (id !== undefined) return id;
    checkpointIds.splice(0, checkpointIds.length - 1);
    await run(TRIM, 'MINID', checkpointIds[0] ?? '0');
    if ((id = await append()) !== undefined) return id;

    await run(TRIM, 'MAXLEN', '0');
    // This probe rejects if Redis is still full, which means that other data fills it.
    await redis.command('SET', keys.probe, 1, 'PX', 1);
    checkpointIds.length = 0;
    this.sinceCheckpoint = Infinity;
    this.needsFlush = true;
    return undefined;
  }

  private fail(reason: unknown): void {
    this.pending = [];
    if (!this.hasFailed) this.onFailure(reason);
    this.hasFailed = true;
  }
}
