import { reaches } from '../../live/events/selections.js';
import { type MemoryMeter, Queue, SlowConsumerError, Stream } from '../../live/events/stream.js';
import { valuesIn } from '../../live/model/data-names.js';
import { readRecordsAfter, type RecordBatch } from '../database/reads.js';
import type { Db } from '../database/tables.js';
import { hasNumberFromData } from '../hidden-numbers.js';
import { bytesOf, type CallRecord, type RecordEvent, type RecordFilter } from '../records.js';
import { cursorAt } from './cursor.js';
import type { RecordTail } from './tail.js';

const PAGE = 100;

const RETRY_MS = 1_000;

/** The caller for whom a stream reads. */
export interface Reader {
  readonly meter?: MemoryMeter;
  /** Runs a read of the database when it is this caller's turn. */
  readonly inTurn: <T>(read: () => Promise<T>) => Promise<T>;
}

function hasNumber(record: CallRecord, number: string, hidesNumbers = false): boolean {
  const { customerNumber, dialedNumber, direction } = record;
  if (dialedNumber === number && direction !== 'INBOUND') return true;
  return customerNumber?.split(';')[0] === number && !(hidesNumbers && hasNumberFromData(record));
}

/** Tests a record in memory. It must agree with `whereClause`, which is the same filter as SQL. */
export function matchesFilter(filter: RecordFilter, record: CallRecord): boolean {
  const { reach, agentIds, teamIds, skillGroupIds, callId, numbers, from, to } = filter;
  const { outcomes, directions, routerCallKey, data } = filter;
  const isIn = (ids: RecordFilter['agentIds'], id: string | null): boolean => !ids || (id !== null && ids.includes(id));
  return (
    isIn(agentIds, record.agentId) &&
    isIn(teamIds, record.teamId) &&
    isIn(skillGroupIds, record.skillGroupId) &&
    reaches(reach, { agentId: record.agentId, teamId: record.teamId ?? undefined }) &&
    (typeof callId !== 'string' || [record.callId, record.contactId, record.firstCallId].includes(callId)) &&
    (!numbers || numbers.some((number) => hasNumber(record, number, filter.hidesNumbers))) &&
    isIn(outcomes, record.outcome) &&
    isIn(directions, record.direction) &&
    (!routerCallKey ||
      (routerCallKey.day === record.routerCallKey?.day && routerCallKey.callId === record.routerCallKey.callId)) &&
    (!data || valuesIn(record.data).some(([key, value]) => key === data.key && value === data.value)) &&
    record.endedAt >= (from ?? -Infinity) &&
    record.endedAt < (to ?? Infinity)
  );
}

/** Gives each record once, in the order stored. A subscriber that is behind reads the database at its own pace. */
export class RecordStream extends Stream<RecordEvent> {
  private readonly queue = new Queue<RecordEvent>();
  private readonly stopListening: () => void;
  /** The highest `seq` that the database is known to have. */
  private end: number;
  private isFetching = false;
  private charged = 0;
  private isReleased = false;

  constructor(
    private readonly db: Db,
    private readonly tail: RecordTail,
    readonly filter: RecordFilter,
    private position: number,
    private readonly reader: Reader,
  ) {
    super();
    this.end = tail.head.lastSeq;
    this.startCursor = cursorAt(tail.head.id, position);
    this.stopListening = tail.listen(this.end, (from, batch) => this.onBatch(from, batch));
  }

  protected take(): RecordEvent | undefined {
    if (this.queue.length) return this.queue.shift();
    if (this.charged) this.reader.meter?.change(-this.charged);
    this.charged = 0;
    if (this.position < this.end && !this.isFetching) void this.fetch();
    return undefined;
  }

  protected release(): void {
    this.isReleased = true;
    this.stopListening();
  }

  private onBatch(from: number, { events, to }: RecordBatch): void {
    this.end = Math.max(this.end, to);
    if (this.position >= from && !this.isFetching && this.queue.length < PAGE) {
      const own = events.filter(({ seq, record }) => seq > this.position && matchesFilter(this.filter, record));
      // Without room the position stays, and the subscriber reads these records from the database when it is ready.
      if (this.hold(own)) this.position = Math.max(this.position, to);
    }
    if (this.queue.length || this.position < this.end) this.onReadable?.();
  }

  /** Queues the events, unless the caller has no room for them. */
  private hold(events: readonly RecordEvent[]): boolean {
    const bytes = bytesOf(events.map(({ record }) => record));
    if (bytes && this.reader.meter?.change(bytes) === false) return false;
    this.charged += bytes;
    for (const event of events) this.queue.push(event);
    return true;
  }

  /** Retries after a failure, so an outage of the database only delays the stream. */
  private async fetch(): Promise<void> {
    this.isFetching = true;
    // The search index may be behind the records, so a stream looks at their data itself.
    const filter = { ...this.filter, data: undefined };
    try {
      const { events: read, to } = await this.reader.inTurn(async () =>
        this.isReleased
          ? { events: [], to: this.position }
          : readRecordsAfter(this.db, this.tail.head, this.position, filter, PAGE),
      );
      const events = read.filter(({ record }) => matchesFilter(this.filter, record));
      if (!this.hold(events)) return this.fail(new SlowConsumerError());
      this.position = to;
    } catch {
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS).unref());
    }
    this.isFetching = false;
    this.onReadable?.();
  }
}
