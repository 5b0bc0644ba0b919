import { type Expression, type SelectQueryBuilder, sql, type SqlBool } from 'kysely';
import { CursorError } from '../errors.js';
import { WITH_NUMBER_FROM_DATA } from '../hidden-numbers.js';
import type { AgentStateRecord, CallRecord, RecordEvent, RecordFilter, RecordPage } from '../records.js';
import { hashOf } from '../search/entries.js';
import { cursorAt } from '../streams/cursor.js';
import { callFromRow, type Db, routerKeyText, stateFromRow, type Tables } from './tables.js';

const is = (column: string, operator: string, value: unknown): Expression<SqlBool> =>
  sql`${sql.ref(column)} ${sql.raw(operator)} ${value}`;
export const isIn = (column: string, values: readonly string[]): Expression<SqlBool> =>
  values.length ? sql`${sql.ref(column)} in (${sql.join(values)})` : sql`1 = 0`;

/** Whether a record has a customer with one of these numbers. It must agree with `hasNumber`. */
export function withNumber(numbers: readonly string[], hidesNumbers = false): Expression<SqlBool> {
  // Earlier releases stored a number with its SIP parameters. The range lets the index find those, in any collation.
  const withParameters = numbers.map(
    (number) => sql`(customer_number > ${number} and customer_number < ${`${number}z`}
      and substr(customer_number, 1, ${sql.lit(number.length + 1)}) = ${`${number};`})`,
  );
  // An inbound call's dialled number is the contact centre's own.
  const dialled = sql`(${isIn('dialedNumber', numbers)} and coalesce(direction, '') <> 'INBOUND')`;
  const visible = sql.raw(hidesNumbers ? `not ${WITH_NUMBER_FROM_DATA}` : '1 = 1');
  const own = [isIn('customerNumber', numbers), ...withParameters].map((match) => sql`(${match} and ${visible})`);
  return sql`(${sql.join([...own, dialled], sql` or `)})`;
}

function withRouterKey({ day, callId }: NonNullable<RecordFilter['routerCallKey']>): Expression<SqlBool> {
  const whole = routerKeyText({ day, callId });
  return sql`(router_call_key like ${sql.lit(whole)} or router_call_key like ${sql.lit(whole.replace('}', ',%'))})`;
}

/** The filter as SQL. It must agree with `matchesFilter`, which tests a record in memory. */
export function whereClause(filter: RecordFilter, timeColumn = 'endedAt'): Expression<SqlBool> {
  const { reach, agentIds, teamIds, skillGroupIds, callId, numbers, from, to } = filter;
  const { outcomes, directions, routerCallKey, data } = filter;
  const own = reach?.agentId === undefined ? [] : [isIn('agentId', [reach.agentId])];
  const teams = reach?.teamIds.length || !own.length ? [isIn('teamId', reach?.teamIds ?? [])] : [];
  const conditions = [
    reach && sql`(${sql.join([...own, ...teams], sql` or `)})`,
    agentIds && isIn('agentId', agentIds),
    teamIds && isIn('teamId', teamIds),
    skillGroupIds && isIn('skillGroupId', skillGroupIds),
    typeof callId === 'string' && sql`(call_id = ${callId} or contact_id = ${callId} or first_call_id = ${callId})`,
    numbers && withNumber(numbers, filter.hidesNumbers),
    outcomes && isIn('outcome', [...new Set(outcomes)]),
    directions && isIn('direction', [...new Set(directions)]),
    routerCallKey && withRouterKey(routerCallKey),
    data && sql`exists (select 1 from cti_search_entries where call_seq = seq and hash = ${hashOf(data)})`,
    typeof from === 'number' && is(timeColumn, '>=', from),
    typeof to === 'number' && is(timeColumn, '<', to),
  ];
  return sql`${sql.join([sql`1 = 1`, ...conditions.filter(Boolean)], sql` and `)}`;
}

export interface PageRequest {
  readonly filter: RecordFilter;
  readonly first: number;
  readonly after?: string | null;
}

/** Reads a page, newest first. The cursor is the last record's sort key, so every page costs the same. */
async function readPage<Table extends keyof Tables, Row extends { seq: number; endedAt: number }, R>(
  all: SelectQueryBuilder<Tables, Table, Row>,
  { filter, first, after }: PageRequest,
  toRecord: (row: Row) => R,
  [timeColumn, seqColumn]: readonly [string, string] = ['endedAt', 'seq'],
): Promise<RecordPage<R>> {
  let query = all.where(whereClause({ ...filter, data: undefined }, timeColumn));
  if (typeof after === 'string') {
    const [, endedAt, seq] = /^(\d{1,15})-(\d{1,15})$/.exec(after) ?? [];
    if (!seq) throw new CursorError("must be a page's endCursor");
    query = query.where(
      sql<SqlBool>`(${sql.ref(timeColumn)}, ${sql.ref(seqColumn)}) < (${Number(endedAt)}, ${Number(seq)})`,
    );
  }
  const rows = await query
    .orderBy(sql.ref(timeColumn), 'desc')
    .orderBy(sql.ref(seqColumn), 'desc')
    .limit(first + 1)
    .execute();
  const last = rows.slice(0, first).at(-1);
  const pageInfo = { hasNextPage: rows.length > first, endCursor: last && `${last.endedAt}-${last.seq}` };
  return { nodes: rows.slice(0, first).map(toRecord), pageInfo };
}

export function callPage(db: Db, request: PageRequest): Promise<RecordPage<CallRecord>> {
  const { data } = request.filter;
  if (!data) return readPage(db.selectFrom('ctiCalls').selectAll(), request, callFromRow);
  // A search follows the index's own order, so that it costs the same for a common value as for a rare one.
  const found = db
    .selectFrom('ctiSearchEntries')
    .crossJoin('ctiCalls')
    .selectAll('ctiCalls')
    .whereRef('seq', '=', 'callSeq')
    .where('hash', '=', hashOf(data));
  return readPage(found, request, callFromRow, ['callEndedAt', 'callSeq']);
}

export const statePage = (db: Db, request: PageRequest): Promise<RecordPage<AgentStateRecord>> =>
  readPage(db.selectFrom('ctiAgentStates').selectAll(), request, stateFromRow);

export const readHead = (db: Db): Promise<Tables['ctiHistory']> =>
  db.selectFrom('ctiHistory').selectAll().executeTakeFirstOrThrow();

export interface RecordBatch {
  readonly events: readonly RecordEvent[];
  /** The last `seq` that was scanned, whether or not its record matched. */
  readonly to: number;
}

/** One statement scans at most this many records, so that a filter which matches few cannot make it slow. */
const MAX_SCANNED = 2_000;

/** Where a scan that begins after `from` must stop. Positions have gaps, so the rows are counted. */
async function endOfScan(db: Db, from: number, lastSeq: number): Promise<number> {
  if (lastSeq - from <= MAX_SCANNED) return lastSeq;
  const later = db.selectFrom('ctiCalls').select('seq').where('seq', '>', from).orderBy('seq');
  const last = await later.limit(1).offset(MAX_SCANNED).executeTakeFirst();
  return Math.min(lastSeq, last?.seq ?? lastSeq);
}

/** The position just before the first stored record that ended at `from` or later. Undefined if there is none. */
export async function seqBefore(db: Db, from?: number): Promise<number | undefined> {
  const first = db.selectFrom('ctiCalls').select(sql<number | null>`min(seq)`.as('seq'));
  const { seq } = await (from === undefined ? first : first.where('endedAt', '>=', from)).executeTakeFirstOrThrow();
  return seq === null ? undefined : seq - 1;
}

/** Reads the call records after `from`, in the order in which they were stored. */
export async function readRecordsAfter(
  db: Db,
  { id, lastSeq }: Tables['ctiHistory'],
  from: number,
  filter: RecordFilter,
  most: number,
): Promise<RecordBatch> {
  const end = await endOfScan(db, from, lastSeq);
  const between = db.selectFrom('ctiCalls').selectAll().where('seq', '>', from).where('seq', '<=', end);
  const rows = await between.where(whereClause(filter)).orderBy('seq').limit(most).execute();
  const events = rows.map((row) => ({ cursor: cursorAt(id, row.seq), seq: row.seq, record: callFromRow(row) }));
  return { events, to: rows[most - 1]?.seq ?? end };
}
