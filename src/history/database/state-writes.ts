// Stores agents' states so that none overlaps another, whichever gateways have made them and across their restarts.
import { sql } from 'kysely';
import type { AgentStateRecord } from '../records.js';
import { type Db, stateRow } from './tables.js';

type Span = Pick<AgentStateRecord, 'id' | 'agentId' | 'startedAt' | 'endedAt'> & { readonly partial: boolean | number };

/** By agent, the stored states that end after the earliest of the agent's new ones begins. */
async function storedSince(db: Db, records: readonly AgentStateRecord[]): Promise<Map<string, Span[]>> {
  const starts = new Map<string, number>();
  for (const { agentId, startedAt } of records)
    starts.set(agentId, Math.min(startedAt, starts.get(agentId) ?? Infinity));
  const values = [...starts].map(([agentId, from]) => sql`(cast(${agentId} as text), cast(${from} as bigint))`);
  const { rows } = await sql<Span>`select id, agent_id, started_at, ended_at, partial
    from (values ${sql.join(values)}) as starts cross join cti_agent_states
    where agent_id = starts.column1 and ended_at >= starts.column2`.execute(db);
  const stored = new Map([...starts.keys()].map((agentId) => [agentId, [] as Span[]]));
  for (const row of rows) stored.get(row.agentId)?.push(row);
  return stored;
}

/**
 * The parts of a record that no other has. For example, a gateway restarts during an agent's lunch, of which it has
 * stored the first 20 minutes, and the server then tells it when the lunch began. Two records that were both seen whole
 * can overlap only if the clock was set back, and are then both true.
 */
function partsOutside(record: AgentStateRecord, others: readonly Span[]): AgentStateRecord[] {
  const rivals = others.filter(
    ({ startedAt, endedAt, partial }) =>
      (partial || record.partial) && startedAt < endedAt && startedAt < record.endedAt && record.startedAt < endedAt,
  );
  if (!rivals.length) return [record];
  const parts: AgentStateRecord[] = [];
  let from = record.startedAt;
  const addUpTo = (endedAt: number): void => {
    const id = parts.length ? `${record.id}-${from}` : record.id;
    if (from < endedAt) parts.push({ ...record, id, startedAt: from, endedAt, partial: true });
  };
  for (const { startedAt, endedAt } of rivals.sort((a, b) => a.startedAt - b.startedAt)) {
    addUpTo(startedAt);
    from = Math.max(from, endedAt);
  }
  addUpTo(record.endedAt);
  return parts;
}

/** The caller must hold the lock on `ctiHistory`, so that no other gateway's states are stored meanwhile. */
export async function storeStates(db: Db, records: readonly AgentStateRecord[], nextSeq: () => number): Promise<void> {
  const stored = await storedSince(db, records);
  const rows = records.flatMap((record) => {
    const others = stored.get(record.agentId) ?? [];
    const parts = others.some(({ id }) => id === record.id) ? [] : partsOutside(record, others);
    others.push(...parts);
    return parts.map((part) => stateRow(part, nextSeq()));
  });
  if (rows.length)
    await db
      .insertInto('ctiAgentStates')
      .values(rows)
      .onConflict((on) => on.doNothing())
      .execute();
}
