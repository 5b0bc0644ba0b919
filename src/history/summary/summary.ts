import { type RawBuilder, sql } from 'kysely';
import { reaches } from '../../live/events/selections.js';
import { whereClause } from '../database/reads.js';
import type { Db } from '../database/tables.js';
import { FilterError } from '../errors.js';
import type { AgentStateRecord, RecordFilter } from '../records.js';
import { DAY_MS, periodStarts, QUARTER_MS } from './periods.js';

export type Grouping = 'AGENT' | 'TEAM' | 'SKILL_GROUP' | 'HOUR' | 'DAY';

export interface SummaryRequest {
  readonly filter: RecordFilter & { readonly from: number; readonly to: number };
  readonly by?: Grouping | null;
  readonly timeZone: string;
}

const sumOf = (value: string, condition: string): RawBuilder<number> =>
  sql.raw(`sum(case when ${condition} then ${value} else 0 end)`);
const countOf = (outcome: string): RawBuilder<number> => sumOf('1', `outcome = '${outcome}'`);
const HANDLED = "routed = 1 and outcome in ('HANDLED', 'TRANSFERRED', 'ABANDONED_ON_HOLD')";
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

/** An ID, the start of a period, or null for the records that have no such ID. */
type Key = string | number | null;
export type Summary = Record<(typeof SUMS)[number] | 'busyMs' | 'readyMs', number> & { by?: Grouping | null; key: Key };

const COLUMNS = { AGENT: 'agent_id', TEAM: 'team_id', SKILL_GROUP: 'skill_group_id' };
const BUSY = ['TALKING', 'HOLD', 'WORK_READY', 'WORK_NOT_READY'];
const AWAY = ['LOGOUT', 'NOT_READY'] as const;

const TIME_LIMIT_MS = 30_000;

interface Day {
  readonly from: number;
  readonly to: number;
}

/** Reads a range a day at a time. SQLite cannot stop a statement, so the time limit and other reads act between them. */
async function* byDays<T>(
  from: number,
  to: number,
  deadline: number,
  read: (day: Day) => Promise<T[]>,
): AsyncGenerator<T[]> {
  for (let start = from; start < to; start += DAY_MS) {
    if (performance.now() > deadline)
      throw new FilterError(`takes more than ${TIME_LIMIT_MS / 1000} s to sum. Ask for a shorter range`);
    yield await read({ from: start, to: Math.min(to, start + DAY_MS) });
  }
}

function callSums(db: Db, filter: RecordFilter, key: string): Promise<Omit<Summary, 'busyMs' | 'readyMs'>[]> {
  const sums = SUMS.map((name) => CALL_SUMS[name].as(name));
  const query = db.selectFrom('ctiCalls').select([sql<Key>`${sql.raw(key)}`.as('key'), ...sums]);
  return query
    .where(whereClause(filter))
    .groupBy(sql`1`)
    .$castTo<Summary>()
    .execute();
}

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
function stateSums(
  db: Db,
  { from, to, ...filter }: SummaryRequest['filter'],
  key: string | undefined,
  ended: Day,
): Promise<StateSums[]> {
  const start = sql`(case when started_at < ${sql.lit(from)} then ${sql.lit(from)} else started_at end)`;
  const end = sql`(case when ended_at > ${sql.lit(to)} then ${sql.lit(to)} else ended_at end)`;
  const quarter = (time: RawBuilder<unknown>): RawBuilder<number> =>
    key ? sql`0` : sql`${time} / ${sql.lit(QUARTER_MS)}`;
  const into = (time: RawBuilder<unknown>): RawBuilder<number> =>
    key ? sql`sum(${time} - ${sql.lit(from)})` : sql`sum(${time} % ${sql.lit(QUARTER_MS)})`;
  return db
    .selectFrom('ctiAgentStates')
    .select([
      sql<Key>`${sql.raw(key ?? "''")}`.as('key'),
      sql<number>`case when state in (${sql.join(BUSY.map((state) => sql.lit(state)))}) then 1 else 0 end`.as('isBusy'),
      quarter(start).as('firstQuarter'),
      quarter(end).as('lastQuarter'),
      sql<number>`count(*)`.as('count'),
      into(start).as('intoFirstMs'),
      into(end).as('intoLastMs'),
    ])
    .where(whereClause({ ...filter, ...ended }))
    .where('startedAt', '<', to)
    .where('state', 'not in', AWAY)
    .groupBy(sql`1, 2, 3, 4`)
    .execute();
}

/** The same as `stateSums`, for one state that has no row yet. */
function ongoingSums(record: AgentStateRecord, { filter, by }: SummaryRequest): StateSums[] {
  const { agentId, teamId, state } = record;
  const start = Math.max(filter.from, record.startedAt);
  const end = Math.min(filter.to, record.endedAt);
  const isWanted =
    reaches(filter.reach, { agentId, teamId: teamId ?? undefined }) &&
    (filter.agentIds?.includes(agentId) ?? true) &&
    (filter.teamIds?.includes(teamId ?? '') ?? true);
  if (!isWanted || start >= end || AWAY.some((away) => away === state)) return [];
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

/** `ongoing` is called after the stored states are read, so that a state which ends meanwhile cannot count twice. */
export async function summarise(
  db: Db,
  request: SummaryRequest,
  ongoing = (): AgentStateRecord[] => [],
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
  const { from, to } = filter;
  const deadline = performance.now() + TIME_LIMIT_MS;
  const readCalls = (day: Day): ReturnType<typeof callSums> =>
    callSums(db, { ...filter, ...day }, column ?? `ended_at / ${QUARTER_MS}`);
  for await (const found of byDays(from, to, deadline, readCalls))
    for (const sums of found) {
      const row = rowFor(sums.key);
      for (const name of SUMS) row[name] += sums[name];
    }

  // An agent's state has no skill group, call or customer, so there is no occupancy for those.
  const hasStates = by !== 'SKILL_GROUP' && (filter.skillGroupIds ?? filter.callId ?? filter.numbers ?? null) === null;
  const addStates = ({ key, isBusy, firstQuarter, lastQuarter, count, intoFirstMs, intoLastMs }: StateSums): void => {
    for (let quarter = firstQuarter; quarter <= lastQuarter; quarter++) {
      const ms =
        (quarter < lastQuarter ? count * QUARTER_MS : intoLastMs) - (quarter === firstQuarter ? intoFirstMs : 0);
      if (ms) rowFor(periodOf ? quarter : key)[isBusy ? 'busyMs' : 'readyMs'] += ms;
    }
  };
  if (hasStates) {
    for await (const found of byDays(from, to + DAY_MS, deadline, (day) => stateSums(db, filter, column, day)))
      found.forEach(addStates);
    for (const record of ongoing()) ongoingSums(record, request).forEach(addStates);
  }
  const size = ({ key }: Summary): number => String(key).length;
  return [...rows.values()].sort((a, b) => size(a) - size(b) || (String(a.key) < String(b.key) ? -1 : 1));
}
