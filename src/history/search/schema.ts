// The search index's tables. Triggers tie them to the records, so that the previous release's writes cannot leave an
// entry behind.
import { sql } from 'kysely';
import type { Database, Db } from '../database/tables.js';
import { triggerFunction } from '../database/trigger-function.js';

const TRIGGERS = [
  {
    name: 'cti_call_deleted',
    event: 'delete',
    body: 'delete from cti_search_entries where call_seq = old.seq; delete from cti_changed_calls where seq = old.seq;',
  },
  {
    name: 'cti_call_changed',
    event: 'update of data, ended_at',
    body: `insert into cti_changed_calls (seq) select new.seq
      where exists (select 1 from cti_search_keys) and not exists (select 1 from cti_changed_calls where seq = new.seq);`,
  },
];

export const searchTriggerFunctions = (): string[] =>
  TRIGGERS.map(({ name, body }) => triggerFunction(name, `${body} return null;`));

export async function addSearchIndex(db: Db, kind: Database['kind']): Promise<void> {
  const isSqlite = kind === 'sqlite';
  const statements = [
    'create table cti_search_keys (key text primary key, indexed_seq bigint not null)',
    `create table cti_changed_calls (seq ${isSqlite ? 'integer' : 'bigint'} primary key)`,
    `create table cti_search_entries (hash text not null, call_ended_at bigint not null, call_seq bigint not null,
      primary key (call_seq, hash))${isSqlite ? ' without rowid' : ''}`,
    'create index cti_search_entries_hash on cti_search_entries (hash, call_ended_at, call_seq)',
    // Each database needs this kind of index for a `like` with a fixed beginning.
    `create index cti_calls_router_call_key on cti_calls (router_call_key ${isSqlite ? 'collate nocase' : 'text_pattern_ops'})`,
    ...(isSqlite ? [] : searchTriggerFunctions()),
    ...TRIGGERS.map(({ name, event, body }) => {
      const action = isSqlite ? `begin ${body} end` : `execute procedure ${name}()`;
      return `create trigger ${name} after ${event} on cti_calls for each row ${action}`;
    }),
  ];
  for (const statement of statements) await sql.raw(statement).execute(db);
}
