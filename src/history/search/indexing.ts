// Brings the search index up to date, a batch at a time. It follows the records and not their writers, so the work of
// the previous release, and of a replica with other options, is indexed in the same way.
import { sql, type SqlBool } from 'kysely';
import type { Db } from '../database/tables.js';
import { inBatches, lockHead, MAX_BATCH } from '../database/writes.js';
import { entriesOf, type IndexedRow } from './entries.js';

const COLUMNS = ['seq', 'endedAt', 'data'] as const;

async function isUpToDate(db: Db, keys: readonly string[]): Promise<boolean> {
  const current = await db
    .selectFrom('ctiSearchKeys')
    .select('key')
    .where('key', 'in', keys)
    .where(sql<SqlBool>`indexed_seq >= (select coalesce(max(seq), 0) from cti_calls)`)
    .where(sql<SqlBool>`not exists (select 1 from cti_changed_calls)`)
    .execute();
  return current.length === keys.length;
}

async function replaceEntries(db: Db, rows: readonly IndexedRow[], keys: readonly string[]): Promise<void> {
  if (!rows.length) return;
  const seqs = rows.map(({ seq }) => seq);
  await db.deleteFrom('ctiSearchEntries').where('callSeq', 'in', seqs).execute();
  await db.deleteFrom('ctiChangedCalls').where('seq', 'in', seqs).execute();
  for (const batch of inBatches(rows.flatMap((row) => entriesOf(row, keys))))
    await db.insertInto('ctiSearchEntries').values(batch).execute();
}

/** Indexes one batch for these keys. Returns true if more may be left. */
export async function indexBatch(main: Db, keys: readonly string[]): Promise<boolean> {
  // Looking first takes no lock, so a search also works on a database that is read-only.
  if (await isUpToDate(main, keys)) return false;
  return main.transaction().execute(async (db) => {
    await lockHead(db);
    await db
      .insertInto('ctiSearchKeys')
      .values(keys.map((key) => ({ key, indexedSeq: 0 })))
      .onConflict((on) => on.doNothing())
      .execute();
    const all = await db.selectFrom('ctiSearchKeys').selectAll().execute();
    const allKeys = all.map(({ key }) => key);
    const records = db.selectFrom('ctiCalls').select(COLUMNS);

    const changed = await records
      .where('seq', 'in', db.selectFrom('ctiChangedCalls').select('seq').limit(MAX_BATCH))
      .execute();
    await replaceEntries(db, changed, allKeys);
    let hasMore = changed.length === MAX_BATCH;
    for (const from of new Set(all.flatMap(({ key, indexedSeq }) => (keys.includes(key) ? indexedSeq : [])))) {
      const rows = await records.where('seq', '>', from).orderBy('seq').limit(MAX_BATCH).execute();
      await replaceEntries(db, rows, allKeys);
      const indexedSeq = rows.at(-1)?.seq ?? from;
      await db.updateTable('ctiSearchKeys').set({ indexedSeq }).where('indexedSeq', '=', from).execute();
      hasMore ||= rows.length === MAX_BATCH;
    }
    return hasMore;
  });
}

/** Stops indexing every other key. A replica that still searches by one indexes it afresh. */
export async function keepOnly(db: Db, keys: readonly string[]): Promise<void> {
  const all = await db.selectFrom('ctiSearchKeys').select('key').execute();
  const others = all.map(({ key }) => key).filter((key) => !keys.includes(key));
  if (others.length) await db.deleteFrom('ctiSearchKeys').where('key', 'in', others).execute();
}
