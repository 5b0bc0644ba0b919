import { messageOf } from '../../cti/errors.js';
import type { Logger } from '../../cti/logger.js';
import type { FeedSource } from '../../live/events/feed.js';
import { storeWhatFits } from '../database/refused-writes.js';
import type { Db } from '../database/tables.js';
import type { AgentStateRecord, Write } from '../records.js';
import { WriteQueue } from '../write-queue.js';
import { keptWrite } from './kept-data.js';
import { RecordsByCall } from './records-by-call.js';
import { HEARTBEAT_MS, RecoveryRows, type RowOptions } from './recovery-rows.js';
import { LogFollower } from './log-follower.js';

export interface WriterOptions extends RowOptions {
  readonly maxQueued: number;
  readonly maxQueuedBytes: number;
}

interface Dependencies {
  readonly source: FeedSource;
  readonly store: (writes: readonly Write[]) => Promise<void>;
  readonly read: <T>(work: (db: Db) => Promise<T>) => Promise<T>;
  readonly isLeader: () => boolean;
  readonly logger: Logger;
}

/** A replica that is not the leader delays its records, because the leader may have seen more of a call and should store it first. */
const FOLLOWER_DELAY_MS = 5_000;

/**
 * Queues the records that the `LogFollower` makes, and stores them. In the other direction, it reads the open records that
 * other processes have left in the database, and hands them to the `LogFollower` to go on with.
 */
export class HistoryWriter {
  readonly queue: WriteQueue;
  /** The warning that another gateway records into this database. */
  conflict?: string;
  private readonly rows: RecoveryRows;
  private readonly logFollower: LogFollower;
  private readonly timer = setInterval(() => this.tick(), HEARTBEAT_MS).unref();
  private readonly stopListening: () => void;
  private isRecovering = false;
  private isClosed = false;
  private hasLed = false;

  constructor(
    private readonly options: WriterOptions,
    private readonly dependencies: Dependencies,
  ) {
    const { source, isLeader, logger } = dependencies;
    const delayMs = (): number => (isLeader() ? 0 : FOLLOWER_DELAY_MS);
    this.queue = new WriteQueue((writes, isAll) => this.store(writes, isAll), { ...options, logger, delayMs });
    this.rows = new RecoveryRows(options, () => this.queue.wake());
    this.logFollower = new LogFollower(source, new RecordsByCall(this.rows, isLeader), (write) => this.push(write));
    this.stopListening = source.health.onStatus(() => void this.recover());
    this.tick();
  }

  ongoingStates(): AgentStateRecord[] {
    return this.logFollower.ongoingStates();
  }

  async close(maxWaitMs: number): Promise<void> {
    this.isClosed = true;
    clearInterval(this.timer);
    this.stopListening();
    this.logFollower.stop();
    if (this.hasLed) this.queue.wake();
    await this.queue.close(maxWaitMs);
  }

  private push(write: Write): void {
    const kept = keptWrite(write, this.options);
    if (kept) this.queue.push(kept);
  }

  private tick(): void {
    if (!this.dependencies.isLeader()) return;
    this.hasLed = true;
    this.queue.wake();
    void this.recover();
  }

  /**
   * Changes to the recovery rows are stored only when `writes` holds all the records that are due (`isAll`). Otherwise a
   * row could be deleted before its finished record was stored, and a crash would lose the call.
   */
  private store(writes: readonly Write[], isAll: boolean): Promise<void> {
    const { store, isLeader } = this.dependencies;
    const storeAll = (all: readonly Write[]): Promise<void> =>
      storeWhatFits(all, store, (error) => this.queue.lose(1, `the database refuses a value: ${messageOf(error)}`));
    if (!isAll) return storeAll(writes);
    const heartbeat = isLeader() || (this.isClosed && this.hasLed) ? [this.rows.heartbeat(this.isClosed)] : [];
    return this.rows.flush((rows) => storeAll([...writes, ...rows, ...heartbeat]));
  }

  private get mayRecover(): boolean {
    this.logFollower.refresh();
    return this.logFollower.isWatching && this.dependencies.isLeader();
  }

  /** A failure is ignored, because the queue reports a failing database, and the next tick tries again. */
  private async recover(): Promise<void> {
    if (this.isRecovering || !this.mayRecover) return;
    this.isRecovering = true;
    const found = await this.dependencies.read((db) => this.rows.readLeftBehind(db)).catch(() => undefined);
    this.isRecovering = false;
    if (!found || !this.mayRecover) return;
    this.noteStranger(found.stranger);
    if (found.records.length) this.logFollower.recover(found.records.map(({ record }) => record));
    for (const { rowId } of found.records) this.rows.deleteRow(rowId);
  }

  private noteStranger(name: string | undefined): void {
    const conflict =
      name &&
      `Another gateway (${name}) records into this history. Give each a database of its own, or join them with --redis`;
    if (conflict && conflict !== this.conflict) this.dependencies.logger.error({}, conflict);
    this.conflict = conflict;
  }
}
