// Stores a batch of writes in one transaction. Each write is idempotent, so any replica can repeat it.
import type { Write } from '../records.js';
import { storeCalls } from './call-writes.js';
import { storeStates } from './state-writes.js';
import { asciiJson, type Database, type Db, type Tables } from './tables.js';

/** A batch stays below SQLite's limit of 32,766 values in a statement. */
export const MAX_BATCH = 1_000;

export function* inBatches<T>(items: readonly T[]): Generator<T[]> {
  for (let at = 0; at < items.length; at += MAX_BATCH) yield items.slice(at, at + MAX_BATCH);
}

/** Takes the lock that every writer needs, so that `seq` follows the order of their commits. */
export const lockHead = (db: Db): Promise<Tables['ctiHistory']> =>
  db
    .updateTable('ctiHistory')
    .set((row) => ({ lastSeq: row.ref('lastSeq') }))
    .returningAll()
    .executeTakeFirstOrThrow();

async function storeOpenRecords(db: Db, writes: readonly Write[]): Promise<void> {
  const rows = writes.flatMap((write) => (write.kind === 'open' ? write.row : []));
  const gone = writes.flatMap((write) => (write.kind === 'closed' ? write.id : []));
  for (const ids of inBatches([...rows.map(({ id }) => id), ...gone]))
    await db.deleteFrom('ctiOpenCalls').where('id', 'in', ids).execute();
  for (const batch of inBatches(rows)) await db.insertInto('ctiOpenCalls').values(batch).execute();

  const { writer } = writes.findLast((write) => write.kind === 'heartbeat') ?? {};
  if (writer)
    await db
      .insertInto('ctiWriters')
      .values(writer)
      .onConflict((on) => on.column('id').doUpdateSet(writer))
      .execute();
}

/** Applies a write that is news about call records which have been stored already. */
async function correctRecords(db: Db, write: Write): Promise<void> {
  if (write.kind === 'data') {
    const values = { data: asciiJson(write.data), dataAt: write.at };
    await db.updateTable('ctiCalls').set(values).where('id', '=', write.id).where('dataAt', '<=', write.at).execute();
  } else if (write.kind === 'offeredAgain') {
    await db
      .updateTable('ctiCalls')
      .set({ outcome: 'NOT_ANSWERED' })
      .where('contactId', '=', write.contactId)
      .where('outcome', '=', 'ABANDONED_RINGING')
      .where('direction', '<>', 'INTERNAL')
      .where('wasCustomerElsewhere', 'is', null)
      .where('endedAt', '<=', write.at)
      .execute();
  }
}

/** `seenSeq` is the highest position that this process has read. Returns the position after the writes. */
export function store({ main }: Database, writes: readonly Write[], seenSeq = 0): Promise<number> {
  return main.transaction().execute(async (db) => {
    const { lastSeq, seqOrigin } = await lockHead(db);
    // Positions keep up with the clock, so a database that is restored from a backup gives none of them out again.
    let seq = Math.max(lastSeq, seenSeq, Date.now() - seqOrigin);

    const calls = writes.flatMap((write) => (write.kind === 'call' ? write.record : []));
    if (calls.length) await storeCalls(db, calls, () => ++seq);
    const states = writes.flatMap((write) => (write.kind === 'state' ? write.record : []));
    if (states.length) await storeStates(db, states, () => ++seq);
    for (const write of writes) await correctRecords(db, write);
    await storeOpenRecords(db, writes);
    await db.updateTable('ctiHistory').set({ lastSeq: seq }).execute();
    return seq;
  });
}
