// The database has a row for each open record, so that another process can go on with it if this one is killed.
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { asciiJson, type Db } from '../database/tables.js';
import { MAX_BATCH } from '../database/writes.js';
import type { Write } from '../records.js';
import { type DataOptions, keptOpenRecord } from './kept-data.js';
import { OpenCallRecord, type SavedRecord } from './open-call-record.js';

export const HEARTBEAT_MS = 1_000;
/** A lone gateway that has been silent for this long is taken for gone. */
const SILENCE_MS = 3 * HEARTBEAT_MS;

export interface RowOptions extends DataOptions {
  /** The name that replicas of one cluster share. A lone gateway has none. */
  readonly cluster?: string;
}

export interface LeftBehind {
  readonly records: readonly { readonly rowId: string; readonly record: OpenCallRecord }[];
  /** Another gateway that records into this database, and is no replica of this one. */
  readonly stranger?: string;
}

/** Gathers the changes to this process's rows between two writes. It holds one change for each row at most. */
export class RecoveryRows {
  private readonly writer = randomUUID();
  private readonly startedAt = Date.now();
  private serial = 0;
  private readonly ids = new WeakMap<OpenCallRecord, string>();
  private changed = new Set<OpenCallRecord>();
  /** The rows to delete. An ID stays here until that has been committed. */
  private readonly closed = new Set<string>();

  constructor(
    private readonly options: RowOptions,
    private readonly onChange: () => void,
  ) {}

  save(record: OpenCallRecord): void {
    this.changed.add(record);
    this.onChange();
  }

  delete(record: OpenCallRecord): void {
    const id = this.ids.get(record);
    this.changed.delete(record);
    this.ids.delete(record);
    if (id) this.deleteRow(id);
  }

  deleteRow(id: string): void {
    this.closed.add(id);
    this.onChange();
  }

  /** Says that this process's rows are still true. So a row that says "talking" counts as talk up to the last heartbeat. */
  heartbeat(isStopping: boolean): Write {
    const { writer: id, options } = this;
    // The name is only shown in a warning, and must suit any encoding.
    const name = `process ${process.pid} on ${hostname().replace(/[^ -~]/g, '?')}`;
    const cluster = asciiJson(options.cluster ?? id);
    return { kind: 'heartbeat', writer: { id, cluster, name, seenAt: Date.now(), stopped: Number(isStopping) } };
  }

  /** Hands the changes to `store`, and keeps them for the next time if that fails. */
  async flush(store: (writes: Write[]) => Promise<void>): Promise<void> {
    const { changed } = this;
    const closed = [...this.closed];
    this.changed = new Set();
    try {
      const rows = [...changed].map((record) => this.writeFor(record));
      await store([...rows, ...closed.map((id) => ({ kind: 'closed' as const, id }))]);
      for (const id of closed) this.closed.delete(id);
    } catch (error) {
      for (const record of changed) if (this.ids.has(record)) this.changed.add(record);
      throw error;
    }
  }

  /** Reads a batch of the rows that other replicas, or gateways that are gone, have written. */
  async readLeftBehind(db: Db): Promise<LeftBehind> {
    const { writer, options } = this;
    const others = await db.selectFrom('ctiWriters').selectAll().where('id', '<>', writer).execute();
    const running = others.filter(
      ({ cluster, seenAt, stopped }) =>
        cluster !== asciiJson(options.cluster ?? writer) && !stopped && Math.abs(Date.now() - seenAt) < SILENCE_MS,
    );
    const rows = await db
      .selectFrom('ctiOpenCalls')
      .leftJoin('ctiWriters', 'ctiWriters.id', 'writer')
      .select(['ctiOpenCalls.id', 'state', 'seenAt'])
      .where('writer', 'not in', [writer, ...running.map(({ id }) => id)])
      .limit(MAX_BATCH)
      .execute();
    const records = rows
      .filter(({ id }) => !this.closed.has(id))
      .map(({ id, state, seenAt }) => ({
        rowId: id,
        record: OpenCallRecord.restore(JSON.parse(state) as SavedRecord, seenAt ?? 0),
      }));
    return { records, stranger: running.find(({ seenAt }) => seenAt > this.startedAt)?.name };
  }

  private writeFor(record: OpenCallRecord): Write {
    const id = this.ids.get(record) ?? `${this.writer}.${++this.serial}`;
    this.ids.set(record, id);
    // These columns let `erase` find the row. A consultation's row holds the customer's number too.
    const { contactId, dialedNumber, direction } = record.toRecord();
    const saved = keptOpenRecord(record.save(), this.options);
    const customerNumber = saved.seen.call.contact?.customerNumber ?? null;
    const state = asciiJson(saved);
    return {
      kind: 'open',
      row: { id, writer: this.writer, contactId, customerNumber, dialedNumber, direction, state },
    };
  }
}
