// Reads every record of a period, oldest first, a page at a time. No transaction stays open between two pages, so a
// running gateway can go on emptying its write-ahead log.
import { type Selectable, sql, type SqlBool } from 'kysely';
import type { RecordFilter } from '../records.js';
import { whereClause } from './reads.js';
import type { Db, Tables } from './tables.js';

const PAGE = 100;

type RecordTable = 'ctiCalls' | 'ctiAgentStates';

export interface Period extends Pick<RecordFilter, 'from' | 'to'> {
  /** Records that are stored after this position are left out, so that two scans meet the same ones. */
  readonly lastSeq: number;
}

export async function* scan<T extends RecordTable>(
  db: Db,
  table: T,
  { from, to, lastSeq }: Period,
): AsyncGenerator<Selectable<Tables[T]>[]> {
  const all = db
    .selectFrom<RecordTable>(table)
    .selectAll()
    .where(whereClause({ to }))
    // The addition keeps the database on the index of the ends, and off that of the positions.
    .where(sql<SqlBool>`seq + 0 <= ${lastSeq}`)
    .orderBy('endedAt')
    .orderBy('seq')
    .limit(PAGE);
  for (let last = { endedAt: from ?? 0, seq: -1 }; ;) {
    const rows = await all.where(sql<SqlBool>`(ended_at, seq) > (${last.endedAt}, ${last.seq})`).execute();
    if (rows.length) yield rows as Selectable<Tables[T]>[];
    if (rows.length < PAGE) return;
    last = rows[PAGE - 1] ?? last;
  }
}
