// The time that agents have spent in each state, for each reason.
import { sql } from 'kysely';
import { compareIds } from '../../live/model/ids.js';
import type { Db } from '../database/tables.js';
import type { AgentStateRecord } from '../records.js';
import { Range, type RangeFilter } from './range.js';

export interface StateSummaryRequest {
  readonly filter: RangeFilter;
  readonly byAgent: boolean;
}

export interface StateSummary extends Pick<AgentStateRecord, 'state' | 'reasonCode'> {
  readonly agentId: string | null;
  readonly count: number;
  readonly ms: number;
}

/** `ongoing` is called after the stored states are read, so that a state which ends meanwhile cannot count twice. */
export async function summariseStates(
  db: Db,
  { filter, byAgent }: StateSummaryRequest,
  ongoing: () => AgentStateRecord[],
): Promise<StateSummary[]> {
  const range = new Range(filter);
  const rows = new Map<string, StateSummary>();
  const add = ({ agentId, state, reasonCode, count, ms }: StateSummary): void => {
    const group = { agentId: byAgent ? agentId : null, state, reasonCode };
    const key = JSON.stringify(group);
    const before = rows.get(key) ?? { count: 0, ms: 0 };
    rows.set(key, { ...group, count: before.count + count, ms: before.ms + ms });
  };
  const sums = db
    .selectFrom('ctiAgentStates')
    .select([
      sql<string>`${sql.raw(byAgent ? 'agent_id' : "''")}`.as('agentId'),
      'state',
      'reasonCode',
      sql<number>`count(*)`.as('count'),
      sql<number>`sum(${range.end} - ${range.start})`.as('ms'),
    ])
    .groupBy(sql`1, 2, 3`);
  for (const part of range.states()) (await sums.where(part).execute()).forEach(add);
  for (const state of range.cut(ongoing())) add({ ...state, count: 1, ms: state.endedAt - state.startedAt });
  return [...rows.values()].sort(
    (a, b) =>
      compareIds(a.agentId ?? '', b.agentId ?? '') ||
      a.state.localeCompare(b.state) ||
      (a.reasonCode ?? -1) - (b.reasonCode ?? -1),
  );
}
