// Reads a summary's range in parts. SQLite cannot stop a statement, so the time limit and other reads act between them.
import { type Expression, type RawBuilder, sql, type SqlBool } from 'kysely';
import { reaches } from '../../live/events/selections.js';
import { whereClause } from '../database/reads.js';
import { FilterError } from '../errors.js';
import type { AgentStateRecord, RecordFilter } from '../records.js';
import { DAY_MS } from './periods.js';

export type RangeFilter = RecordFilter & { readonly from: number; readonly to: number };
type Condition = Expression<SqlBool>;

const TIME_LIMIT_MS = 30_000;

export class Range {
  /** A state's beginning and end, cut to the range. */
  readonly start: RawBuilder<number>;
  readonly end: RawBuilder<number>;
  private readonly deadline = performance.now() + TIME_LIMIT_MS;

  constructor(readonly filter: RangeFilter) {
    const from = sql.lit(filter.from);
    const to = sql.lit(filter.to);
    this.start = sql`(case when started_at < ${from} then ${from} else started_at end)`;
    this.end = sql`(case when ended_at > ${to} then ${to} else ended_at end)`;
  }

  /** A condition for each day's calls. */
  calls(): Generator<Condition> {
    return this.days(this.filter.to);
  }

  /** Conditions that together pick each state that overlaps the range, once. */
  *states(): Generator<Condition> {
    const { from, to } = this.filter;
    const overlaps = sql`started_at < ${to} and (ended_at > ${from} or started_at = ${from})`;
    for (const day of this.days(to + DAY_MS)) yield sql`${day} and ${overlaps}`;
    // Only a state of over a day can end later than that, and those few have an index of their own.
    const later = whereClause({ ...this.filter, from: to + DAY_MS, to: undefined });
    yield sql`${later} and ended_at - started_at > ${sql.lit(DAY_MS)} and ${overlaps}`;
  }

  /** The states that have no row yet and pass the filter, cut to the range. */
  cut(ongoing: readonly AgentStateRecord[]): AgentStateRecord[] {
    const { reach, agentIds, teamIds, from, to } = this.filter;
    return ongoing
      .filter(
        ({ agentId, teamId }) =>
          reaches(reach, { agentId, teamId: teamId ?? undefined }) &&
          (agentIds?.includes(agentId) ?? true) &&
          (teamIds?.includes(teamId ?? '') ?? true),
      )
      .map((state) => ({ ...state, startedAt: Math.max(from, state.startedAt), endedAt: Math.min(to, state.endedAt) }))
      .filter(({ startedAt, endedAt }) => startedAt < endedAt);
  }

  private *days(until: number): Generator<Condition> {
    for (let from = this.filter.from; from < until; from += DAY_MS) {
      if (performance.now() > this.deadline)
        throw new FilterError(`takes more than ${TIME_LIMIT_MS / 1000} s to sum. Ask for a shorter range`);
      yield whereClause({ ...this.filter, from, to: Math.min(until, from + DAY_MS) });
    }
  }
}
