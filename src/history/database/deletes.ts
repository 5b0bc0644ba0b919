// Deletes records because they are old, or because their customer has asked for it.
import { sql } from 'kysely';
import type { RecordFilter } from '../records.js';
import { seqIn } from '../streams/cursor.js';
import { whereClause, withNumber } from './reads.js';
import type { Database, Db } from './tables.js';
import { inBatches, lockHead, MAX_BATCH } from './writes.js';

const KEEP_WRITERS_MS = 60_000;

/** What expiry needs of a webhook's stored state. */
export interface WebhookPosition {
  readonly cursor?: string;
  /** The records that the webhook sends. Earlier releases did not store this. */
  readonly filter?: RecordFilter;
  /** During a replay, the position up to which records had been sent already. */
  readonly replay?: { readonly until: number };
}

async function countUnsent(db: Db, historyId: string, expiring: readonly number[]): Promise<void> {
  for (const { name, state } of await db.selectFrom('ctiWebhooks').select(['name', 'state']).execute()) {
    const { cursor, filter = {}, replay } = JSON.parse(state) as WebhookPosition;
    const sent = replay?.until ?? seqIn(cursor, historyId) ?? Infinity;
    const unsent = expiring.filter((seq) => seq > sent);
    if (!unsent.length) continue;
    const count = db
      .selectFrom('ctiCalls')
      .select(sql<number>`count(*)`.as('count'))
      .where('seq', 'in', unsent)
      .where(whereClause(filter));
    await db
      .updateTable('ctiWebhooks')
      .set((row) => ({ expired: row('expired', '+', count) }))
      .where('name', '=', name)
      .execute();
  }
}

/** The positions of one batch of the records that ended before `before`, or are not among the newest `most`. */
async function oldIn(db: Db, table: 'ctiCalls' | 'ctiAgentStates', before: number, most?: number): Promise<number[]> {
  const all = db.selectFrom(table).select('seq');
  const old = most
    ? all.where((row) => row('endedAt', '<', before).or('seq', '<=', all.orderBy('seq', 'desc').limit(1).offset(most)))
    : all.where('endedAt', '<', before);
  return (await old.limit(MAX_BATCH).execute()).map(({ seq }) => seq);
}

/** Deletes one batch of old records, and counts those that a webhook had yet to send. Returns true if more may be left. */
export function expire({ main }: Database, before: number, most?: number): Promise<boolean> {
  return main.transaction().execute(async (db) => {
    const { id, expiredSeq } = await lockHead(db);
    const calls = await oldIn(db, 'ctiCalls', before, most);
    const states = await oldIn(db, 'ctiAgentStates', before, most);
    if (calls.length) {
      await countUnsent(db, id, calls);
      await db.deleteFrom('ctiCalls').where('seq', 'in', calls).execute();
      await db
        .updateTable('ctiHistory')
        .set({ expiredSeq: Math.max(expiredSeq, ...calls) })
        .execute();
    }
    if (states.length) await db.deleteFrom('ctiAgentStates').where('seq', 'in', states).execute();
    await db.deleteFrom('ctiErased').where('endedAt', '<', before).execute();
    await db
      .deleteFrom('ctiWriters')
      .where('seenAt', '<', Date.now() - KEEP_WRITERS_MS)
      .where('id', 'not in', db.selectFrom('ctiOpenCalls').select('writer'))
      .execute();
    return Math.max(calls.length, states.length) === MAX_BATCH;
  });
}

/** Deletes a customer's records, and those of the consultations about them. Returns how many were deleted. */
export function erase({ main }: Database, numbers: readonly string[]): Promise<number> {
  return main.transaction().execute(async (db) => {
    await lockHead(db);
    const contacts = db
      .selectFrom('ctiCalls')
      .select('contactId')
      .where(withNumber(numbers))
      .unionAll(db.selectFrom('ctiOpenCalls').select('contactId').where(withNumber(numbers)));
    const isTheirs = sql<boolean>`(${withNumber(numbers)} or contact_id in ${contacts})`;
    const open = await db.selectFrom('ctiOpenCalls').select('id').where(isTheirs).execute();
    const gone = await db.deleteFrom('ctiCalls').where(isTheirs).returning(['id', 'endedAt']).execute();
    for (const batch of inBatches(gone)) await db.insertInto('ctiErased').values(batch).execute();
    for (const ids of inBatches(open.map(({ id }) => id)))
      await db.deleteFrom('ctiOpenCalls').where('id', 'in', ids).execute();
    return gone.length + open.length;
  });
}
