// Groups records by their wrap-up note. Notes can be free text, so only the most frequent get a group of their own.
import { type RawBuilder, sql } from 'kysely';
import type { Database, Db } from '../database/tables.js';
import { MAX_WRAP_UP_GROUPS, OTHER_NOTES } from '../records.js';
import type { Range } from './range.js';

const MAX_CANDIDATES = 10 * MAX_WRAP_UP_GROUPS;

/** The note as JSON. PostgreSQL's own JSON functions fail on a character that the database's encoding lacks. */
const NOTE = {
  sqlite: sql<string>`nullif(data -> 'wrapUp', '""')`,
  postgres: sql<string>`substring(data from ${sql.lit(String.raw`"wrapUp":("(?:[^"\\]|\\.)+")`)})`,
};

/** Finds the most frequent notes, and gives the SQL to group by. */
export async function wrapUpKey(db: Db, range: Range, kind: Database['kind']): Promise<RawBuilder<string | null>> {
  const note = NOTE[kind];
  let counts = new Map<string, number>();
  for (const day of range.calls()) {
    const found = await db
      .selectFrom('ctiCalls')
      .select([note.as('note'), sql<number>`count(*)`.as('count')])
      .where(day)
      .groupBy(sql`1`)
      .orderBy(sql`2 desc, 1`)
      .limit(MAX_CANDIDATES)
      .execute();
    for (const { note, count } of found) if (note) counts.set(note, (counts.get(note) ?? 0) + count);
    counts = new Map([...counts].sort(([, a], [, b]) => b - a).slice(0, MAX_CANDIDATES));
  }
  const frequent = [...counts.keys()].slice(0, MAX_WRAP_UP_GROUPS);
  return sql`case when coalesce(${note}, '') in (${sql.join(['', ...frequent])}) then ${note} else ${sql.lit(OTHER_NOTES)} end`;
}
