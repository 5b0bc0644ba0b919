import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import type { FeedSource } from '../live/events/feed.js';
import type { MemoryMeter, Stream } from '../live/events/stream.js';
import { NO_DATA } from '../live/model/call-data.js';
import { migrate } from './database/migrations.js';
import { openDatabase } from './database/open.js';
import { callPage, type PageRequest, readHead, statePage } from './database/reads.js';
import type { Database, Db } from './database/tables.js';
import { expire, store } from './database/writes.js';
import { CursorError, HistoryUnavailableError, UnusableDatabaseError } from './errors.js';
import { IN_MEMORY } from './location.js';
import { Recorder } from './recording/recorder.js';
import {
  type AgentStateRecord,
  type CallRecord,
  OLDEST,
  type RecordEvent,
  type RecordFilter,
  type RecordPage,
  type Write,
} from './records.js';
import { RecordStream } from './streams/record-stream.js';
import { RecordTail } from './streams/tail.js';
import { DAY_MS } from './summary/periods.js';
import { summarise, type Summary, type SummaryRequest } from './summary/summary.js';
import { WriteQueue } from './write-queue.js';

export interface HistoryOptions {
  readonly location: string;
  readonly days: number;
  readonly keepsData: boolean;
  readonly maxQueued: number;
  /** Whether other replicas write to the same database. */
  readonly isShared: boolean;
}

export interface HistoryStatus {
  readonly problem?: string;
  readonly queued: number;
  readonly lost: number;
}

/** A follower delays its writes, because the leader may have seen more of a call and should store it first. */
const FOLLOWER_DELAY_MS = 5_000;
const EXPIRE_EVERY_MS = 60_000;
const MOST_ROWS_IN_MEMORY = 50_000;
const CLOSE_WAIT_MS = 3_000;
/** PostgreSQL's codes for a wrong password, a missing right, and no such database or schema. */
const WRONG_SETUP = /^(28|3D|3F|42501)/;

/** Records what happens, and answers questions about it. No failure of the database reaches the live API. */
export class History {
  /** The cursor of the newest record when this process first reached the database. A new webhook starts there. */
  firstCursor?: string;
  private connecting?: Promise<RecordTail>;
  private problem?: string;
  private readonly queue: WriteQueue;
  private recorder?: Recorder;
  private timer?: NodeJS.Timeout;
  private isClosed = false;

  private constructor(
    private readonly database: Database,
    private readonly options: HistoryOptions,
    private readonly logger: Logger,
    isLeader: () => boolean,
  ) {
    const delayMs = (): number => (isLeader() ? 0 : FOLLOWER_DELAY_MS);
    this.queue = new WriteQueue((writes) => this.store(writes), { maxQueued: options.maxQueued, logger, delayMs });
  }

  /** Rejects if the database is set up wrongly. A database that is only down is retried in the background. */
  static async open(options: HistoryOptions, logger: Logger, isLeader: () => boolean): Promise<History> {
    const database = await openDatabase(options.location);
    const history = new History(database, options, logger, isLeader);
    try {
      await history.connect();
    } catch (error) {
      const isWrong =
        error instanceof UnusableDatabaseError || WRONG_SETUP.test(String((error as { code?: string }).code));
      if (isWrong || database.kind === 'sqlite') throw await database.close().then(() => error);
      logger.warn({}, `${history.problem}. The gateway starts all the same, and keeps trying`);
    }
    void history.keepExpiring();
    return history;
  }

  record(source: FeedSource): void {
    this.recorder = new Recorder(source, (write) => {
      if (this.options.keepsData || write.kind === 'state') this.queue.push(write);
      else if (write.kind === 'call') this.queue.push({ kind: 'call', record: { ...write.record, data: NO_DATA } });
    });
  }

  status(): HistoryStatus {
    const { problem, length, lost } = this.queue;
    return { problem: problem ?? this.problem, queued: length, lost };
  }

  callRecords(request: PageRequest): Promise<RecordPage<CallRecord>> {
    return this.use(({ queries }) => callPage(queries, request));
  }

  agentStateRecords(request: PageRequest): Promise<RecordPage<AgentStateRecord>> {
    return this.use(({ queries }) => statePage(queries, request));
  }

  summary(request: SummaryRequest): Promise<Summary[]> {
    return this.use(({ queries }) => summarise(queries, request));
  }

  follow(filter: RecordFilter, after: string | null | undefined, meter?: MemoryMeter): Promise<Stream<RecordEvent>> {
    return this.use(async ({ queries }, tail) => {
      const { id, lastSeq, expiredSeq } = await tail.refresh();
      const [, origin, digits] = /^(.+)\.(\d{1,15})$/.exec(after ?? `${id}.${lastSeq}`) ?? [];
      const advice = `Give "${OLDEST}" to begin with the oldest record`;
      if (after === OLDEST) return new RecordStream(queries, tail, filter, await beforeOldest(queries), meter);
      if (origin !== id || Number(digits) > lastSeq) throw new CursorError(`is no cursor of this database. ${advice}`);
      if (Number(digits) < expiredSeq) throw new CursorError(`is older than --history-days. ${advice}`);
      return new RecordStream(queries, tail, filter, Number(digits), meter);
    });
  }

  /** Reads the state that a webhook has stored under its name. */
  async loadWebhook(name: string): Promise<string | undefined> {
    const read = ({ main }: Database): Promise<{ state: string } | undefined> =>
      main.selectFrom('ctiWebhooks').select('state').where('name', '=', name).executeTakeFirst();
    return (await this.use(read))?.state;
  }

  async saveWebhook(name: string, state: string): Promise<void> {
    await this.use(({ main }) =>
      main
        .insertInto('ctiWebhooks')
        .values({ name, state })
        .onConflict((on) => on.column('name').doUpdateSet({ state }))
        .execute(),
    );
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.recorder?.stop(!this.options.isShared);
    await this.queue.close(CLOSE_WAIT_MS);
    await Promise.race([this.database.close(), sleep(CLOSE_WAIT_MS, undefined, { ref: false })]);
  }

  private connect(): Promise<RecordTail> {
    const { database } = this;
    const prepare = async (): Promise<RecordTail> => {
      await migrate(database);
      const head = await readHead(database.main);
      this.firstCursor = `${head.id}.${head.lastSeq}`;
      this.problem = undefined;
      return new RecordTail(database.main, head);
    };
    return (this.connecting ??= prepare().catch((error: unknown) => {
      this.connecting = undefined;
      this.problem = `The history's database cannot be used: ${messageOf(error)}`;
      throw error;
    }));
  }

  private async use<T>(work: (database: Database, tail: RecordTail) => Promise<T>): Promise<T> {
    try {
      return await work(this.database, await this.connect());
    } catch (error) {
      throw error instanceof CursorError ? error : new HistoryUnavailableError(messageOf(error));
    }
  }

  private async store(writes: readonly Write[]): Promise<void> {
    const tail = await this.connect();
    await store(this.database, writes);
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

async function beforeOldest(db: Db): Promise<number> {
  const oldest = await db.selectFrom('ctiCalls').select('seq').orderBy('seq').limit(1).executeTakeFirst();
  return oldest ? oldest.seq - 1 : 0;
}
