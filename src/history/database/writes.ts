// Every statement that changes records. Each is idempotent, so any replica can repeat it.
import { sql } from 'kysely';
import type { CallRecord, Write } from '../records.js';
import { withNumber } from './reads.js';
import { callRow, type Database, type Db, stateRow } from './tables.js';

/** A batch stays below SQLite's limit of 32,766 values in a statement. */
export const MAX_BATCH = 1_000;

async function storeCalls(db: Db, records: readonly CallRecord[], nextSeq: () => number): Promise<void> {
  const ids = records.map(({ id }) => id);
  const known = await db
    .selectFrom('ctiCalls')
    .select(['id', 'seq', 'partial'])
    .where('id', 'in', ids)
    .unionAll(
      db
        .selectFrom('ctiErased')
        .select(['id', sql<number>`0`.as('seq'), sql<number>`0`.as('partial')])
        .where('id', 'in', ids),
    )
    .execute();
  const stored = new Map(known.map((row) => [row.id, row]));
  const rows = records.flatMap((record) => (stored.has(record.id) ? [] : callRow(record, nextSeq())));
  if (rows.length)
    await db
      .insertInto('ctiCalls')
      .values(rows)
      .onConflict((on) => on.doNothing())
      .execute();

  // A whole record replaces a partial one, which another replica may have stored after seeing less of the call.
  for (const record of records) {
    const { partial, seq = 0 } = stored.get(record.id) ?? {};
    if (partial && !record.partial)
      await db.updateTable('ctiCalls').set(callRow(record, seq)).where('seq', '=', seq).execute();
  }
}

export function store({ main }: Database, writes: readonly Write[]): Promise<void> {
  return main.transaction().execute(async (db) => {
    const { lastSeq } = await db
      .updateTable('ctiHistory')
      .set((row) => ({ lastSeq: row('lastSeq', '+', sql.lit(writes.length)) }))
      .returning('lastSeq')
      .executeTakeFirstOrThrow();
    let seq = lastSeq - writes.length;

    const calls = writes.flatMap((write) => (write.kind === 'call' ? write.record : []));
    if (calls.length) await storeCalls(db, calls, () => ++seq);
    const states = writes.flatMap((write) => (write.kind === 'state' ? stateRow(write.record, ++seq) : []));
    if (states.length)
      await db
        .insertInto('ctiAgentStates')
        .values(states)
        .onConflict((on) => on.doNothing())
        .execute();
    for (const write of writes) {
      if (write.kind !== 'data') continue;
      const values = { data: JSON.stringify(write.data), dataAt: write.at };
      await db.updateTable('ctiCalls').set(values).where('id', '=', write.id).where('dataAt', '<=', write.at).execute();
    }
  });
}

/**
 * Deletes one batch of the records that ended before `before`, or are more than `most` rows old. Returns true if more
 * may be left.
 */
export function expire({ main }: Database, before: number, most?: number): Promise<boolean> {
  return main.transaction().execute(async (db) => {
    const history = db.updateTable('ctiHistory');
    const { lastSeq, expiredSeq } = await history
      .set((row) => ({ lastSeq: row.ref('lastSeq') }))
      .returning(['lastSeq', 'expiredSeq'])
      .executeTakeFirstOrThrow();
    const deleteFrom = async (table: 'ctiCalls' | 'ctiAgentStates'): Promise<number[]> => {
      let old = db.selectFrom(table).select('seq').limit(MAX_BATCH);
      old = most
        ? old.where((row) => row('endedAt', '<', before).or('seq', '<=', lastSeq - most))
        : old.where('endedAt', '<', before);
      return (await db.deleteFrom(table).where('seq', 'in', old).returning('seq').execute()).map(({ seq }) => seq);
    };
    const calls = await deleteFrom('ctiCalls');
    const states = await deleteFrom('ctiAgentStates');
    if (calls.length) await history.set({ expiredSeq: Math.max(expiredSeq, ...calls) }).execute();
    await db.deleteFrom('ctiErased').where('endedAt', '<', before).execute();
    return Math.max(calls.length, states.length) === MAX_BATCH;
  });
}

/** Deletes the customers' records, and those of the consultations about them. Returns how many were deleted. */
export async function erase({ main, kind }: Database, numbers: readonly string[]): Promise<number> {
  const count = await main.transaction().execute(async (db) => {
    const contacts = db.selectFrom('ctiCalls').select('contactId').where(withNumber(numbers));
    const gone = await db
      .deleteFrom('ctiCalls')
      .where((row) => row.or([withNumber(numbers), row('contactId', 'in', contacts)]))
      .returning(['id', 'endedAt'])
      .execute();
    for (let at = 0; at < gone.length; at += MAX_BATCH)
      await db
        .insertInto('ctiErased')
        .values(gone.slice(at, at + MAX_BATCH))
        .execute();
    return gone.length;
  });
  // SQLite's write-ahead log still holds the deleted data until it is truncated.
  if (kind === 'sqlite') await sql`pragma wal_checkpoint(truncate)`.execute(main);
  return count;
}
