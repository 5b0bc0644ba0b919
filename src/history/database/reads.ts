import { type Expression, type SelectQueryBuilder, sql, type SqlBool } from 'kysely';
import { CursorError } from '../errors.js';
import type { AgentStateRecord, CallRecord, RecordEvent, RecordFilter, RecordPage } from '../records.js';
import { callIn, type Db, stateIn, type Tables } from './tables.js';

const is = (column: string, operator: string, value: unknown): Expression<SqlBool> =>
  sql`${sql.ref(column)} ${sql.raw(operator)} ${value}`;
const isIn = (column: string, values: readonly string[]): Expression<SqlBool> =>
  values.length ? sql`${sql.ref(column)} in (${sql.join(values)})` : sql`1 = 0`;

/** The same test as `passes`, for the database. */
export function conditionOf(filter: RecordFilter): Expression<SqlBool> {
  const { reach, agentIds, teamIds, skillGroupIds, callId, customerNumber, from, to } = filter;
  const own = reach?.agentId === undefined ? [] : [isIn('agentId', [reach.agentId])];
  const teams = reach?.teamIds.length || !own.length ? [isIn('teamId', reach?.teamIds ?? [])] : [];
  const conditions = [
    reach && sql`(${sql.join([...own, ...teams], sql` or `)})`,
    agentIds && isIn('agentId', agentIds),
    teamIds && isIn('teamId', teamIds),
    skillGroupIds && isIn('skillGroupId', skillGroupIds),
    typeof callId === 'string' && sql`(${is('callId', '=', callId)} or ${is('contactId', '=', callId)})`,
    typeof customerNumber === 'string' && is('customerNumber', '=', customerNumber),
    typeof from === 'number' && is('endedAt', '>=', from),
    typeof to === 'number' && is('endedAt', '<', to),
  ];
  return sql`${sql.join([sql`1 = 1`, ...conditions.filter(Boolean)], sql` and `)}`;
}

export interface PageRequest {
  readonly filter: RecordFilter;
  readonly first: number;
  readonly after?: string | null;
}

/** A page's cursor is the last record's place, so a page costs the same however far back it is. */
async function newest<Row extends { seq: number; endedAt: number }, R>(
  all: SelectQueryBuilder<Tables, 'ctiCalls' | 'ctiAgentStates', Row>,
  { filter, first, after }: PageRequest,
  toRecord: (row: Row) => R,
): Promise<RecordPage<R>> {
  let query = all.where(conditionOf(filter));
  if (typeof after === 'string') {
    const [, endedAt, seq] = /^(\d{1,15})-(\d{1,15})$/.exec(after) ?? [];
    if (!seq) throw new CursorError("must be a page's endCursor");
    query = query.where(sql<SqlBool>`(ended_at, seq) < (${Number(endedAt)}, ${Number(seq)})`);
  }
  const rows = await query
    .orderBy('endedAt', 'desc')
    .orderBy('seq', 'desc')
    .limit(first + 1)
    .execute();
  const last = rows.slice(0, first).at(-1);
  const pageInfo = { hasNextPage: rows.length > first, endCursor: last && `${last.endedAt}-${last.seq}` };
  return { nodes: rows.slice(0, first).map(toRecord), pageInfo };
}

export const callPage = (db: Db, request: PageRequest): Promise<RecordPage<CallRecord>> =>
  newest(db.selectFrom('ctiCalls').selectAll(), request, callIn);

export const statePage = (db: Db, request: PageRequest): Promise<RecordPage<AgentStateRecord>> =>
  newest(db.selectFrom('ctiAgentStates').selectAll(), request, stateIn);

export const readHead = (db: Db): Promise<Tables['ctiHistory']> =>
  db.selectFrom('ctiHistory').selectAll().executeTakeFirstOrThrow();

export interface Stretch {
  readonly events: readonly RecordEvent[];
  /** Every record up to here has been looked at. */
  readonly to: number;
}

/** However few records match, one statement looks at no more than this many. */
const MAX_STRETCH = 20_000;

/** The next call records in the order of storing. */
export async function readOn(
  db: Db,
  { id, lastSeq }: Tables['ctiHistory'],
  from: number,
  filter: RecordFilter,
  most: number,
): Promise<Stretch> {
  const end = Math.min(lastSeq, from + MAX_STRETCH);
  const between = db.selectFrom('ctiCalls').selectAll().where('seq', '>', from).where('seq', '<=', end);
  const rows = await between.where(conditionOf(filter)).orderBy('seq').limit(most).execute();
  const events = rows.map((row) => ({ cursor: `${id}.${row.seq}`, seq: row.seq, record: callIn(row) }));
  return { events, to: rows[most - 1]?.seq ?? end };
}
