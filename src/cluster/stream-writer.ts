import { Queue } from '../live/events/stream.js';
import type { Change } from '../live/model/changes.js';
import type { Store } from '../live/model/store.js';
import type { Status } from '../live/status.js';
import { checkpointJson } from './checkpoint-json.js';
import { type Entry, type Records, recordsOf, withoutPrevious } from './entries.js';
import { CHECKPOINTS_KEPT, type StreamAppender } from './stream-appender.js';
import { WrapUpMarks } from './wrap-up-marks.js';

const MB = 2 ** 20;
/** An entry is closed once it has this many characters. A replica parses one entry at a time. */
const ENTRY_LENGTH = MB / 8;
/** Writes are kept short, since the lease is renewed on the same connection. */
const BYTES_PER_WRITE = 4 * MB;
/** With this much waiting, the CTI Server's events are left unread until Redis has caught up. */
const PAUSE_AT_BYTES = 16 * MB;
/** One event can change every agent, so the queue can still grow during a pause. */
const MAX_WAITING_BYTES = 256 * MB;
const MIN_CHANGES_BETWEEN_CHECKPOINTS = 500;

export interface StreamLimits {
  readonly logSize: number;
  /** The bytes of changes that the stream may hold, beside its checkpoints. */
  readonly streamBytes: number;
}

export interface WriterListener {
  onFailure(reason: unknown): void;
  /** Called with true, perhaps repeatedly, while too much is waiting, and with false when that is over. */
  onCongestion(isCongested: boolean): void;
}

interface Checkpoint {
  readonly entry: Entry;
  readonly records: Records;
}

/** Writes the leader's changes to the stream. A failed append ends the term, since a gap would leave replicas wrong. */
export class StreamWriter {
  /** The JSON of the changes for the next entry. */
  private changes: string[] = [];
  private changesLength = 0;
  /** Finished entries wait as buffers, outside the heap. */
  private waiting = new Queue<Buffer | Checkpoint>();
  private waitingBytes = 0;
  private isCheckpointWaiting = false;
  private sinceCheckpoint = { changes: 0, bytes: 0 };
  private status?: Status;
  private sentStatus?: Status;
  private index = 0;
  private sequence = 0;
  private flushing?: Promise<void>;
  private hasFailed = false;
  private readonly marks: WrapUpMarks;

  constructor(
    private readonly stream: StreamAppender,
    private readonly term: string,
    private readonly store: Store,
    private readonly limits: StreamLimits,
    private readonly listener: WriterListener,
  ) {
    this.marks = new WrapUpMarks(store);
    // The first checkpoint is written before any change, so that every change of the term has a cursor.
    this.addCheckpoint();
    this.schedule();
  }

  /** The store must have had this change, and no later one. */
  append(change: Change, at: number): void {
    if (this.hasFailed) return;
    for (const each of this.marks.apply(change)) {
      const json = JSON.stringify([at, withoutPrevious(each)]);
      this.changes.push(json);
      this.changesLength += json.length;
      this.sequence++;
    }
    if (this.changesLength >= ENTRY_LENGTH) this.closeEntry();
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

  /** A status goes with the changes before it, so that no replica is ready before it has those. */
  private closeEntry(): void {
    const { term, changes, sinceCheckpoint } = this;
    const status = this.status === this.sentStatus ? undefined : this.status;
    if (!changes.length && !status) return;
    const envelope = JSON.stringify({ term, index: this.index++, changes: [], status } satisfies Entry);
    const entry = Buffer.from(envelope.replace('"changes":[]', () => `"changes":[${changes.join()}]`));
    this.changes = [];
    this.changesLength = 0;
    this.sentStatus = this.status;
    this.waiting.push(entry);
    this.waitingBytes += entry.length;
    sinceCheckpoint.changes += Math.max(1, changes.length);
    sinceCheckpoint.bytes += entry.length;

    if (this.isCheckpointDue) this.addCheckpoint();
    if (this.waitingBytes > MAX_WAITING_BYTES) this.fail(new Error('Redis cannot keep up with the events'));
    else if (this.waitingBytes > PAUSE_AT_BYTES) this.listener.onCongestion(true);
  }

  /** With one for every half log, the oldest checkpoint is a whole log behind, unless the bytes run out first. */
  private get isCheckpointDue(): boolean {
    const { changes, bytes } = this.sinceCheckpoint;
    const { logSize, streamBytes } = this.limits;
    if (this.isCheckpointWaiting) return false;
    return changes >= Math.max(MIN_CHANGES_BETWEEN_CHECKPOINTS, logSize / 2) || bytes >= streamBytes / CHECKPOINTS_KEPT;
  }

  /** Records are immutable, so the lists that are taken now can be written out later. */
  private addCheckpoint(): void {
    const { term, sequence, status } = this;
    const checkpoint = { sequence, records: {}, infersTasks: true } as const;
    this.waiting.push({ entry: { term, index: this.index++, checkpoint, status }, records: recordsOf(this.store) });
    this.isCheckpointWaiting = true;
    this.sinceCheckpoint = { changes: 0, bytes: 0 };
  }

  /** Only one write is in flight at a time. The next one takes the changes that have gathered meanwhile. */
  private schedule(): void {
    this.flushing ??= new Promise(setImmediate).then(() => this.flush());
  }

  private async flush(): Promise<void> {
    try {
      for (this.closeEntry(); this.waiting.length && !this.hasFailed; this.closeEntry()) {
        // Once the stream has been emptied, a checkpoint stands for all that was waiting. Subscribers get a snapshot.
        if (!(await this.writeNext())) {
          this.dropWaiting();
          this.addCheckpoint();
        }
        if (this.waitingBytes <= PAUSE_AT_BYTES) this.listener.onCongestion(false);
      }
    } catch (error) {
      this.fail(error);
    }
    this.flushing = undefined;
  }

  private async writeNext(): Promise<boolean> {
    const { waiting, stream } = this;
    const entries: Buffer[] = [];
    for (let bytes = 0; bytes < BYTES_PER_WRITE && Buffer.isBuffer(waiting.peek());) {
      const entry = waiting.shift() as Buffer;
      entries.push(entry);
      bytes += entry.length;
      this.waitingBytes -= entry.length;
    }
    if (entries.length) return stream.addChanges(entries);

    const { entry, records } = waiting.shift() as Checkpoint;
    const isWritten = await stream.addCheckpoint(await checkpointJson(entry, records));
    this.isCheckpointWaiting = false;
    return isWritten;
  }

  private dropWaiting(): void {
    this.changes = [];
    this.waiting = new Queue();
    this.changesLength = this.waitingBytes = 0;
  }

  private fail(reason: unknown): void {
    if (this.hasFailed) return;
    this.hasFailed = true;
    this.dropWaiting();
    this.listener.onCongestion(false);
    this.listener.onFailure(reason);
  }
}
