import { type RawBuilder, sql } from 'kysely';
import { compareIds } from '../../live/model/ids.js';
import type { Database, Db } from '../database/tables.js';
import { HANDLED } from '../handled.js';
import { type AgentStateRecord, OTHER_NOTES, type RecordFilter } from '../records.js';
import { periodStarts, QUARTER_MS } from './periods.js';
import { Range, type RangeFilter } from './range.js';
import { wrapUpKey } from './wrap-ups.js';

export type Grouping = 'AGENT' | 'TEAM' | 'SKILL_GROUP' | 'HOUR' | 'DAY' | 'WRAP_UP';

export interface SummaryRequest {
  readonly filter: RangeFilter;
  readonly by?: Grouping | null;
  readonly timeZone: string;
  /** True if the caller may not read wrap-up notes, so that every record counts as having none. */
  readonly hidesNotes?: boolean;
}

const sumOf = (value: string, condition: string): RawBuilder<number> =>
  sql.raw(`sum(case when ${condition} then ${value} else 0 end)`);
const countOf = (outcome: string): RawBuilder<number> => sumOf('1', `outcome = '${outcome}'`);
const TIMED = `${HANDLED} and partial = 0`;

const CALL_SUMS = {
  calls: sql<number>`count(*)`,
  handled: sumOf('1', HANDLED),
  transferred: countOf('TRANSFERRED'),
  notAnswered: countOf('NOT_ANSWERED'),
  abandonedRinging: countOf('ABANDONED_RINGING'),
  abandonedOnHold: countOf('ABANDONED_ON_HOLD'),
  failed: countOf('FAILED'),
  partial: sql<number>`sum(partial)`,
  /** The handled calls that are not partial. The sums of time cover only these. */
  timed: sumOf('1', TIMED),
  talkMs: sumOf('talk_ms', TIMED),
  holdMs: sumOf('hold_ms', TIMED),
  wrapUpMs: sumOf('wrap_up_ms', TIMED),
};
const SUMS = Object.keys(CALL_SUMS) as (keyof typeof CALL_SUMS)[];

/** An ID, the start of a period, a note as JSON, or null for the records that have no such ID or note. */
type Key = string | number | null;
export type Summary = Record<(typeof SUMS)[number] | 'busyMs' | 'readyMs', number> & { by?: Grouping | null; key: Key };

const COLUMNS = { AGENT: 'agent_id', TEAM: 'team_id', SKILL_GROUP: 'skill_group_id', WRAP_UP: 'cast(null as text)' };
const BUSY = ['TALKING', 'HOLD', 'WORK_READY', 'WORK_NOT_READY'];
const AWAY = ['LOGOUT', 'NOT_READY'] as const;
const FILTERS_OF_STATES: readonly string[] = [
  'reach',
  'agentIds',
  'teamIds',
  'from',
  'to',
] satisfies (keyof RecordFilter)[];

interface StateSums {
  readonly key: Key;
  readonly isBusy: number;
  /** The intervals of one row all begin in the same quarter of an hour, and all end in the same one. */
  readonly firstQuarter: number;
  readonly lastQuarter: number;
  readonly count: number;
  readonly intoFirstMs: number;
  readonly intoLastMs: number;
}

/**
 * Sums the intervals in which agents were ready or busy, cut to the range. With a `key` there are no periods, so the
 * whole range counts as one quarter.
 */
async function* storedSums(db: Db, range: Range, key: string | undefined): AsyncGenerator<StateSums[]> {
  const quarter = (time: RawBuilder<unknown>): RawBuilder<number> =>
    key ? sql`0` : sql`${time} / ${sql.lit(QUARTER_MS)}`;
  const into = (time: RawBuilder<unknown>): RawBuilder<number> =>
    key ? sql`sum(${time} - ${sql.lit(range.filter.from)})` : sql`sum(${time} % ${sql.lit(QUARTER_MS)})`;
  const sums = db
    .selectFrom('ctiAgentStates')
    .select([
      sql<Key>`${sql.raw(key ?? "''")}`.as('key'),
      sql<number>`case when state in (${sql.join(BUSY.map((state) => sql.lit(state)))}) then 1 else 0 end`.as('isBusy'),
      quarter(range.start).as('firstQuarter'),
      quarter(range.end).as('lastQuarter'),
      sql<number>`count(*)`.as('count'),
      into(range.start).as('intoFirstMs'),
      into(range.end).as('intoLastMs'),
    ])
    .where('state', 'not in', AWAY)
    .groupBy(sql`1, 2, 3, 4`);
  for (const part of range.states()) yield await sums.where(part).execute();
}

/** The same as `storedSums`, for one state that has no row yet. */
function ongoingSums(record: AgentStateRecord, { filter, by }: SummaryRequest): StateSums[] {
  const { agentId, teamId, state, startedAt: start, endedAt: end } = record;
  if (AWAY.some((away) => away === state)) return [];
  const keys: Partial<Record<Grouping, Key>> = { AGENT: agentId, TEAM: teamId };
  const hasPeriods = columnFor(by) === undefined;
  const quarter = (time: number): number => (hasPeriods ? Math.floor(time / QUARTER_MS) : 0);
  const into = (time: number): number => (hasPeriods ? time % QUARTER_MS : time - filter.from);
  return [
    {
      key: by && !hasPeriods ? (keys[by] ?? null) : '',
      isBusy: Number(BUSY.includes(state)),
      count: 1,
      ...{ firstQuarter: quarter(start), lastQuarter: quarter(end), intoFirstMs: into(start), intoLastMs: into(end) },
    },
  ];
}

/** The SQL to group by. A period has none, since it is put together from quarters of an hour. */
function columnFor(by: SummaryRequest['by']): string | undefined {
  if (by === 'HOUR' || by === 'DAY') return undefined;
  return by ? COLUMNS[by] : "''";
}

/** An agent's state has no skill group, call or customer, so there is no occupancy for those. */
const hasOccupancy = ({ filter, by }: SummaryRequest): boolean =>
  by !== 'SKILL_GROUP' &&
  by !== 'WRAP_UP' &&
  Object.entries(filter).every(([name, value]) => (value ?? null) === null || FILTERS_OF_STATES.includes(name));

const inOrder = (a: Summary, b: Summary): number =>
  (a.by === 'WRAP_UP' && (Number(a.key === OTHER_NOTES) - Number(b.key === OTHER_NOTES) || b.calls - a.calls)) ||
  compareIds(String(a.key), String(b.key));

/** `ongoing` is called after the stored states are read, so that a state which ends meanwhile cannot count twice. */
export async function summarise(
  db: Db,
  request: SummaryRequest,
  ongoing = (): AgentStateRecord[] => [],
  kind: Database['kind'] = 'sqlite',
): Promise<Summary[]> {
  const { filter, by, timeZone } = request;
  const periodOf = by === 'HOUR' || by === 'DAY' ? periodStarts(timeZone, by) : undefined;
  const column = columnFor(by);
  const rows = new Map<Key, Summary>();
  const rowFor = (given: Key): Summary => {
    const key = periodOf ? periodOf(Number(given) * QUARTER_MS) : given;
    const zeros = (): object => Object.fromEntries([...SUMS, 'busyMs', 'readyMs'].map((name) => [name, 0]));
    if (!rows.has(key)) rows.set(key, { by, key, ...zeros() } as Summary);
    return rows.get(key) as Summary;
  };
  if (!by) rowFor('');
  const range = new Range(filter);
  const key =
    by === 'WRAP_UP' && !request.hidesNotes
      ? await wrapUpKey(db, range, kind)
      : sql.raw<Key>(column ?? `ended_at / ${QUARTER_MS}`);
  const callSums = db
    .selectFrom('ctiCalls')
    .select([key.as('key'), ...SUMS.map((name) => CALL_SUMS[name].as(name))])
    .groupBy(sql`1`)
    .$castTo<Summary>();
  for (const day of range.calls())
    for (const sums of await callSums.where(day).execute()) {
      const row = rowFor(sums.key);
      for (const name of SUMS) row[name] += sums[name];
    }

  const addStates = ({ key, isBusy, firstQuarter, lastQuarter, count, intoFirstMs, intoLastMs }: StateSums): void => {
    for (let quarter = firstQuarter; quarter <= lastQuarter; quarter++) {
      const ms =
        (quarter < lastQuarter ? count * QUARTER_MS : intoLastMs) - (quarter === firstQuarter ? intoFirstMs : 0);
      if (ms) rowFor(periodOf ? quarter : key)[isBusy ? 'busyMs' : 'readyMs'] += ms;
    }
  };
  if (hasOccupancy(request)) {
    for await (const found of storedSums(db, range, column)) found.forEach(addStates);
    for (const record of range.cut(ongoing())) ongoingSums(record, request).forEach(addStates);
  }
  return [...rows.values()].sort(inOrder);
}
