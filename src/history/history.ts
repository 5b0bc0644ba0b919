import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import type { FeedSource } from '../live/events/feed.js';
import type { Stream } from '../live/events/stream.js';
import { expire } from './database/deletes.js';
import { isAboutEncoding, setupProblem } from './database/failures.js';
import { migrate } from './database/migrations.js';
import { openDatabase } from './database/open.js';
import { callPage, type PageRequest, readHead, seqBefore, statePage } from './database/reads.js';
import type { Database, Db } from './database/tables.js';
import { inBatches, store } from './database/writes.js';
import { CursorError, FilterError, HistoryUnavailableError, UnusableDatabaseError } from './errors.js';
import { IN_MEMORY } from './location.js';
import { keptWrite } from './recording/kept-data.js';
import { HistoryWriter, type WriterOptions } from './recording/history-writer.js';
import {
  type AgentStateRecord,
  type CallRecord,
  OLDEST,
  type RecordEvent,
  type RecordFilter,
  type RecordPage,
  type Write,
} from './records.js';
import { SearchIndex } from './search/search-index.js';
import { cursorAt, seqIn } from './streams/cursor.js';
import { type Reader, RecordStream } from './streams/record-stream.js';
import { RecordTail } from './streams/tail.js';
import { DAY_MS } from './summary/periods.js';
import { type StateSummary, type StateSummaryRequest, summariseStates } from './summary/state-summary.js';
import { summarise, type Summary, type SummaryRequest } from './summary/summary.js';
import { WebhookStore } from './webhook-store.js';

export interface HistoryOptions extends WriterOptions {
  readonly location: string;
  readonly days: number;
  readonly searchNames: readonly string[];
}

export interface HistoryStatus {
  readonly problem?: string;
  readonly queued: number;
  readonly lost: number;
  readonly searchNames: readonly string[];
}

const EXPIRE_EVERY_MS = 60_000;
const MOST_ROWS_IN_MEMORY = 25_000;
const CLOSE_WAIT_MS = 3_000;

/** Records what happens, and reads it back. No failure of the database reaches the live API. */
export class History {
  /** The cursor of the newest record when this process first reached the database. A new webhook starts there. */
  firstCursor?: string;
  readonly webhooks = new WebhookStore((work) => this.use(({ main }) => work(main)));
  readonly search: SearchIndex;
  private filling?: Promise<void>;
  private connecting?: Promise<RecordTail>;
  private tail?: RecordTail;
  /** The highest position that this process has written. */
  private writtenSeq = 0;
  private problem?: string;
  private writer?: HistoryWriter;
  private timer?: NodeJS.Timeout;
  private isClosed = false;

  private constructor(
    private readonly database: Database,
    private readonly options: HistoryOptions,
    private readonly logger: Logger,
  ) {
    this.search = new SearchIndex(options.searchNames, (work) => this.use(({ main }) => work(main)), logger);
  }

  /** Rejects if the database is set up wrongly. A database that is only down, or full, is retried in the background. */
  static async open(options: HistoryOptions, logger: Logger): Promise<History> {
    const database = await openDatabase(options.location);
    const history = new History(database, options, logger);
    try {
      await history.connect();
    } catch (error) {
      const problem = setupProblem(error, database.kind);
      if (problem) throw await database.close().then(() => new UnusableDatabaseError(problem, { cause: error }));
      logger.warn({}, `${history.problem}. The gateway starts all the same, and keeps trying`);
    }
    void history.keepExpiring();
    void history.search.keepIndexing();
    return history;
  }

  /** Stores records from before the start. Reads and writes wait for them, so no stream or webhook takes them for new. */
  fill(earlier: Promise<readonly Write[]>): void {
    const storeAll = async (writes: readonly Write[]): Promise<void> => {
      for (const batch of inBatches(writes.flatMap((write) => keptWrite(write, this.options) ?? [])))
        if (!this.isClosed) await store(this.database, batch);
      const head = await (await this.connect()).refresh();
      this.firstCursor = cursorAt(head.id, head.lastSeq);
    };
    this.filling = earlier
      .then(storeAll)
      .catch((error: unknown) => this.logger.debug({}, `The earlier records were not stored: ${messageOf(error)}`));
  }

  record(source: FeedSource, isLeader: () => boolean): void {
    this.writer = new HistoryWriter(this.options, {
      source,
      isLeader,
      logger: this.logger,
      store: (writes) => this.store(writes),
      read: (work) => this.use(({ main }) => work(main)),
    });
  }

  status(): HistoryStatus {
    const { problem, length = 0, lost = 0 } = this.writer?.queue ?? {};
    return {
      problem: problem ?? this.problem ?? this.writer?.conflict,
      queued: length,
      lost,
      searchNames: this.search.names,
    };
  }

  callRecords(request: PageRequest): Promise<RecordPage<CallRecord>> {
    return this.ask(request, (db) => callPage(db, request));
  }

  agentStateRecords(request: PageRequest): Promise<RecordPage<AgentStateRecord>> {
    return this.ask(request, (db) => statePage(db, request));
  }

  summary(request: SummaryRequest): Promise<Summary[]> {
    return this.ask(request, (db) => summarise(db, request, this.ongoingStates, this.database.kind));
  }

  stateSummary(request: StateSummaryRequest): Promise<StateSummary[]> {
    return this.ask(request, (db) => summariseStates(db, request, this.ongoingStates));
  }

  follow(filter: RecordFilter, after: string | null | undefined, reader: Reader): Promise<Stream<RecordEvent>> {
    return this.use(async ({ queries }, tail) => {
      const { id, lastSeq, expiredSeq } = await tail.refresh();
      if (after === OLDEST)
        return new RecordStream(
          queries,
          tail,
          filter,
          Math.min(lastSeq, (await seqBefore(queries)) ?? lastSeq),
          reader,
        );
      const seq = typeof after === 'string' ? seqIn(after, id) : lastSeq;
      const advice = `Give "${OLDEST}" to begin with the oldest record`;
      if (seq === undefined || seq > Math.max(lastSeq, tail.head.lastSeq))
        throw new CursorError(`is no cursor of this database. ${advice}`);
      if (seq < expiredSeq) throw new CursorError(`is older than --history-days. ${advice}`);
      return new RecordStream(queries, tail, filter, seq, reader);
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.search.close();
    await this.writer?.close(CLOSE_WAIT_MS);
    await Promise.race([this.database.close(), sleep(CLOSE_WAIT_MS, undefined, { ref: false })]);
  }

  private readonly ongoingStates = (): AgentStateRecord[] => this.writer?.ongoingStates() ?? [];

  private connect(): Promise<RecordTail> {
    const { database } = this;
    const prepare = async (): Promise<RecordTail> => {
      await migrate(database);
      const head = await readHead(database.main);
      this.firstCursor ??= cursorAt(head.id, head.lastSeq);
      this.problem = undefined;
      return (this.tail ??= new RecordTail(database.main, head));
    };
    return (this.connecting ??= prepare().catch((error: unknown) => {
      this.connecting = undefined;
      this.problem = `The history's database cannot be used: ${messageOf(error)}`;
      throw error;
    }));
  }

  private async use<T>(work: (database: Database, tail: RecordTail) => Promise<T>): Promise<T> {
    try {
      await this.filling;
      return await work(this.database, this.tail ?? (await this.connect()));
    } catch (error) {
      if (error instanceof CursorError || error instanceof FilterError) throw error;
      if (isAboutEncoding(error)) throw new FilterError("has a character that the database's encoding lacks");
      throw new HistoryUnavailableError(messageOf(error));
    }
  }

  private async ask<T>({ filter }: { filter: RecordFilter }, read: (db: Db) => Promise<T>): Promise<T> {
    if (filter.data) await this.search.catchUp(filter.data.key);
    return this.use((database) => database.ask(read));
  }

  private async store(writes: readonly Write[]): Promise<void> {
    await this.filling;
    const tail = await this.connect();
    try {
      this.writtenSeq = await store(this.database, writes, Math.max(this.writtenSeq, tail.head.lastSeq));
    } catch (error) {
      // The database may have been restored from a backup that an earlier release made, so it is migrated again.
      this.connecting = undefined;
      throw error;
    }
    tail.read();
  }

  private async keepExpiring(): Promise<void> {
    const { location, days } = this.options;
    const most = location === IN_MEMORY ? MOST_ROWS_IN_MEMORY : undefined;
    const hasMore = await this.use((database) => expire(database, Date.now() - days * DAY_MS, most)).catch(
      (error: Error) => this.logger.debug({}, `Old records could not be deleted: ${error.message}`),
    );
    if (!this.isClosed) this.timer = setTimeout(() => void this.keepExpiring(), hasMore ? 10 : EXPIRE_EVERY_MS);
  }
}
