// Stores finished call records, one for each agent's part in a call, however many gateways have made a version of it.
import { sql } from 'kysely';
import { isSame } from '../../live/model/same.js';
import type { CallRecord } from '../records.js';
import { combine, isSamePart } from '../versions.js';
import { isIn } from './reads.js';
import { callFromRow, callRow, type Db } from './tables.js';

interface Entry {
  record: CallRecord;
  readonly seq: number;
  /** The row as it was, unless the record is new. */
  readonly stored?: { readonly record: CallRecord; readonly dataAt: number };
}

/** Drops the records that are stored whole already, or were erased. On a follower that is nearly all of them. */
async function withoutSettled(db: Db, records: readonly CallRecord[]): Promise<CallRecord[]> {
  const ids = records.map(({ id }) => id);
  const settled = await db
    .selectFrom('ctiCalls')
    .select('id')
    .where('id', 'in', ids)
    .where('partial', '=', sql.lit(0))
    .unionAll(db.selectFrom('ctiErased').select('id').where('id', 'in', ids))
    .execute();
  const settledIds = new Set(settled.map(({ id }) => id));
  return records.filter(({ id }) => !settledIds.has(id));
}

async function storedNear(db: Db, records: readonly CallRecord[]): Promise<Entry[]> {
  const matches = (['id', 'callId', 'contactId'] as const).map((column) =>
    isIn(
      column,
      records.flatMap((record) => record[column] ?? []),
    ),
  );
  const rows = await db
    .selectFrom('ctiCalls')
    .selectAll()
    .where((row) => row.or(matches))
    .execute();
  return rows.map((row) => {
    const record = callFromRow(row);
    return { record, seq: row.seq, stored: { record, dataAt: row.dataAt } };
  });
}

/** The caller must hold the lock on `ctiHistory`, so that no other version is stored meanwhile. */
export async function storeCalls(db: Db, all: readonly CallRecord[], nextSeq: () => number): Promise<void> {
  const records = await withoutSettled(db, all);
  if (!records.length) return;
  const entries = await storedNear(db, records);
  const byId = new Map<string, Entry>();
  const byAgent = new Map<string, Entry[]>();
  const index = (entry: Entry): void => {
    const { id, agentId } = entry.record;
    byId.set(id, entry);
    byAgent.set(agentId, [...(byAgent.get(agentId) ?? []), entry]);
  };
  entries.forEach(index);
  for (const record of records) {
    const candidates = record.leftAt === undefined ? undefined : byAgent.get(record.agentId);
    const twin = byId.get(record.id) ?? candidates?.find((entry) => isSamePart(entry.record, record));
    // The first version's ID and position stay, since a client may have seen them.
    if (twin) twin.record = { ...combine(twin.record, record), id: twin.record.id };
    else {
      const entry = { record, seq: nextSeq() };
      entries.push(entry);
      index(entry);
    }
  }

  const rows = entries.flatMap(({ record, seq, stored }) => (stored ? [] : callRow(record, seq)));
  if (rows.length) await db.insertInto('ctiCalls').values(rows).execute();
  for (const { record, seq, stored } of entries) {
    if (!stored || isSame(record, stored.record)) continue;
    const hasLateData = stored.dataAt > Math.max(record.endedAt, stored.record.endedAt);
    const row = callRow(hasLateData ? { ...record, data: stored.record.data } : record, seq);
    await db
      .updateTable('ctiCalls')
      .set({ ...row, dataAt: hasLateData ? stored.dataAt : row.dataAt })
      .where('seq', '=', seq)
      .execute();
  }
}
