// The stored format. A released step never changes, and a new one must leave the release before it able to run.
import { randomBytes } from 'node:crypto';
import { type CreateTableBuilder, sql } from 'kysely';
import { UnusableDatabaseError } from '../errors.js';
import type { Database, Db } from './tables.js';

type Step = (db: Db, kind: Database['kind']) => Promise<void>;
type Columns = Partial<Record<'text' | 'integer' | 'bigint', readonly string[]>>;

/** A name that ends in `?` may be null. */
function withColumns(table: CreateTableBuilder<string>, columns: Columns): CreateTableBuilder<string> {
  for (const type of ['text', 'integer', 'bigint'] as const)
    for (const name of columns[type] ?? [])
      table = table.addColumn(name.replace('?', ''), type, (column) =>
        name.endsWith('?') ? column : column.notNull(),
      );
  return table;
}

const createTables: Step = async (db, kind) => {
  const keyed = (name: string, key: string): CreateTableBuilder<string> =>
    db.schema.createTable(name).addColumn(key, 'text', (column) => column.primaryKey());
  // In SQLite, only a key of the type `integer` is the row's own number.
  const records = (name: string): CreateTableBuilder<string> =>
    withColumns(
      db.schema
        .createTable(name)
        .addColumn('seq', kind === 'sqlite' ? 'integer' : 'bigint', (column) => column.primaryKey())
        .addColumn('id', 'text', (column) => column.notNull().unique()),
      { text: ['agentId', 'teamId?'], bigint: ['startedAt', 'endedAt'], integer: ['partial'] },
    );
  const tables = [
    withColumns(keyed('ctiHistory', 'id'), { integer: ['version'], bigint: ['lastSeq', 'expiredSeq'] }),
    withColumns(records('ctiCalls'), {
      text: [
        ...['callId', 'contactId?', 'skillGroupId?', 'direction?', 'customerNumber?', 'dialedNumber?'],
        ...['routerCallKey?', 'outcome', 'data'],
      ],
      integer: ['routed', 'holds'],
      bigint: ['ringMs', 'talkMs', 'holdMs', 'wrapUpMs', 'dataAt'],
    }),
    withColumns(records('ctiAgentStates'), { text: ['state'], integer: ['reasonCode?'] }),
    withColumns(keyed('ctiErased', 'id'), { bigint: ['endedAt'] }),
    withColumns(keyed('ctiWebhooks', 'name'), { text: ['state'] }),
  ];
  for (const table of tables) await table.execute();

  const newest = kind === 'sqlite' ? ['endedAt'] : ['endedAt', 'seq'];
  const indexes = {
    ctiCalls: [
      newest,
      ['agentId', ...newest],
      ['teamId', ...newest],
      ['customerNumber', ...newest],
      ['callId'],
      ['contactId'],
    ],
    ctiAgentStates: [newest, ['agentId', ...newest]],
  };
  for (const [table, lists] of Object.entries(indexes))
    for (const columns of lists)
      await db.schema.createIndex(`${table}_${columns[0]}`).on(table).columns(columns).execute();
  const id = randomBytes(6).toString('base64url');
  await db.insertInto('ctiHistory').values({ id, version: 1, lastSeq: 0, expiredSeq: 0 }).execute();
};

const STEPS: readonly Step[] = [createTables];
/** Any number will do, as long as every release takes the same. */
const MIGRATION_LOCK = 188;

async function versionOf(db: Db, kind: Database['kind']): Promise<number> {
  const { rows } = await (
    kind === 'sqlite'
      ? sql`select 1 from sqlite_schema where name = 'cti_history'`
      : sql`select 1 where to_regclass('cti_history') is not null`
  ).execute(db);
  return rows.length ? (await db.selectFrom('ctiHistory').select('version').executeTakeFirstOrThrow()).version : 0;
}

/** Brings the database to this release's version in one transaction, however many replicas start at once. */
export function migrate({ main, kind }: Database, steps = STEPS): Promise<void> {
  return main.transaction().execute(async (db) => {
    if (kind === 'postgres') await sql`select pg_advisory_xact_lock(${sql.lit(MIGRATION_LOCK)})`.execute(db);
    const version = await versionOf(db, kind);
    if (version > steps.length)
      throw new UnusableDatabaseError(
        `it has version ${version} of the schema, and this release knows only up to ${steps.length}. Use the newer release that wrote it`,
      );
    if (version === steps.length) return;
    for (const step of steps.slice(version)) await step(db, kind);
    await db.updateTable('ctiHistory').set({ version: steps.length }).execute();
  });
}
