// The database's schema. A released step never changes, and a new step must leave the previous release able to run.
import { randomBytes } from 'node:crypto';
import { type CreateTableBuilder, sql } from 'kysely';
import { UnusableDatabaseError } from '../errors.js';
import { addSearchIndex, searchTriggerFunctions } from '../search/schema.js';
import type { Database, Db } from './tables.js';
import { triggerFunction } from './trigger-function.js';

type Step = (db: Db, kind: Database['kind']) => Promise<void>;
type Columns = Partial<Record<'text' | 'integer' | 'bigint', readonly string[]>>;

/** Adds the columns. A name that ends in `?` is nullable. */
function withColumns(table: CreateTableBuilder<string>, columns: Columns): CreateTableBuilder<string> {
  for (const type of ['text', 'integer', 'bigint'] as const)
    for (const name of columns[type] ?? [])
      table = table.addColumn(name.replace('?', ''), type, (column) =>
        name.endsWith('?') ? column : column.notNull(),
      );
  return table;
}

const keyed = (db: Db, name: string, key: string): CreateTableBuilder<string> =>
  db.schema.createTable(name).addColumn(key, 'text', (column) => column.primaryKey());

const createTables: Step = async (db, kind) => {
  // SQLite uses a primary key as the rowid only if its type is `integer`.
  const records = (name: string): CreateTableBuilder<string> =>
    withColumns(
      db.schema
        .createTable(name)
        .addColumn('seq', kind === 'sqlite' ? 'integer' : 'bigint', (column) => column.primaryKey())
        .addColumn('id', 'text', (column) => column.notNull().unique()),
      { text: ['agentId', 'teamId?'], bigint: ['startedAt', 'endedAt'], integer: ['partial'] },
    );
  const tables = [
    withColumns(keyed(db, 'ctiHistory', 'id'), { integer: ['version'], bigint: ['lastSeq', 'expiredSeq'] }),
    withColumns(records('ctiCalls'), {
      text: [
        ...['callId', 'contactId?', 'skillGroupId?', 'direction?', 'customerNumber?', 'dialedNumber?'],
        ...['routerCallKey?', 'outcome', 'data'],
      ],
      integer: ['routed', 'holds'],
      bigint: ['ringMs', 'talkMs', 'holdMs', 'wrapUpMs', 'dataAt'],
    }),
    withColumns(records('ctiAgentStates'), { text: ['state'], integer: ['reasonCode?'] }),
    withColumns(keyed(db, 'ctiErased', 'id'), { bigint: ['endedAt'] }),
    withColumns(keyed(db, 'ctiWebhooks', 'name'), { text: ['state'] }),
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
  await sql`insert into cti_history (id, version, last_seq, expired_seq) values (${id}, 1, 0, 0)`.execute(db);
};

const STEPS: readonly Step[] = [createTables];

/**
 * A replica of an earlier release stores any record whose ID it does not find, and leaves `left_at` empty. This trigger
 * drops such a record if another version of it is there, as `isSamePart` does for this release.
 */
const SKIP_DOUBLE = triggerFunction(
  'cti_skip_double',
  `if exists (
    select 1 from cti_calls known
    where known.call_id = new.call_id and known.agent_id = new.agent_id and 1 in (known.partial, new.partial)
      and known.started_at <= new.ended_at - new.wrap_up_ms and new.started_at < known.left_at
  ) then return null; end if;
  return new;`,
);

async function skipDoublesOfEarlierReleases(db: Db): Promise<void> {
  await sql.raw(SKIP_DOUBLE).execute(db);
  await sql`create trigger cti_skip_double before insert on cti_calls
    for each row when (new.left_at is null) execute procedure cti_skip_double()`.execute(db);
}

/**
 * Changes that an earlier release can ignore, by name. They leave `version` alone, since a release refuses a database
 * whose version is above its own.
 */
const ADDITIONS: Readonly<Record<string, Step>> = {
  async 'first call and dialled number'(db) {
    await db.schema.alterTable('ctiCalls').addColumn('firstCallId', 'text').execute();
    await sql`create index cti_calls_first_call_id on cti_calls (first_call_id) where first_call_id is not null`.execute(
      db,
    );
    await db.schema.createIndex('ctiCalls_dialedNumber').on('ctiCalls').column('dialedNumber').execute();
  },

  async 'open records'(db, kind) {
    await withColumns(keyed(db, 'ctiOpenCalls', 'id'), {
      text: ['writer', 'contactId?', 'customerNumber?', 'dialedNumber?', 'direction?', 'state'],
    }).execute();
    await withColumns(keyed(db, 'ctiWriters', 'id'), {
      text: ['cluster', 'name'],
      bigint: ['seenAt'],
      integer: ['stopped'],
    }).execute();
    await db.schema.alterTable('ctiCalls').addColumn('leftAt', 'bigint').execute();
    if (kind === 'postgres') await skipDoublesOfEarlierReleases(db);
  },

  // An earlier release reads across a gap in the positions slowly, so they follow the clock only from here on.
  async 'positions that follow the clock'(db) {
    await db.schema.alterTable('ctiHistory').addColumn('seqOrigin', 'bigint').execute();
    const newest = sql<number>`coalesce((select max(ended_at) from cti_agent_states), (select max(ended_at) from cti_calls), ${sql.lit(Date.now())})`;
    await db
      .updateTable('ctiHistory')
      .set({ seqOrigin: sql`${newest} - last_seq` })
      .execute();
  },

  async 'replays and expired records of webhooks'(db) {
    const table = db.schema.alterTable('ctiWebhooks');
    await table.addColumn('expired', 'bigint', (column) => column.notNull().defaultTo(0)).execute();
    await table.addColumn('replay', 'text').execute();
  },

  'search index': addSearchIndex,

  async 'states of over a day'(db) {
    await sql`create index cti_agent_states_long on cti_agent_states (ended_at) where ended_at - started_at > 86400000`.execute(
      db,
    );
  },

  async 'names, and the source of a number'(db) {
    const table = db.schema.alterTable('ctiCalls');
    for (const name of ['agentName', 'teamName', 'skillGroupName']) await table.addColumn(name, 'text').execute();
    await table.addColumn('isNumberFromData', 'integer').execute();
  },

  async 'customers who were with another agent'(db) {
    await db.schema.alterTable('ctiCalls').addColumn('wasCustomerElsewhere', 'integer').execute();
  },

  async 'triggers that work under any search path'(db, kind) {
    if (kind !== 'postgres') return;
    for (const statement of [SKIP_DOUBLE, ...searchTriggerFunctions()]) await sql.raw(statement).execute(db);
  },
};

async function makeAdditions(db: Db, kind: Database['kind']): Promise<void> {
  if (!(await hasTable(db, kind, 'cti_additions'))) await keyed(db, 'ctiAdditions', 'name').execute();
  const made = await db.selectFrom('ctiAdditions').select('name').execute();
  for (const [name, add] of Object.entries(ADDITIONS)) {
    if (made.some((addition) => addition.name === name)) continue;
    await add(db, kind);
    await db.insertInto('ctiAdditions').values({ name }).execute();
  }
}

/** The ID of the advisory lock. Its value is arbitrary, but must be the same in every release. */
const MIGRATION_LOCK = 188;

async function hasTable(db: Db, kind: Database['kind'], name: string): Promise<boolean> {
  const query =
    kind === 'sqlite'
      ? sql`select 1 from sqlite_schema where name = ${name}`
      : sql`select 1 where to_regclass(${name}) is not null`;
  return (await query.execute(db)).rows.length > 0;
}

const tooNew = (version: number, known: number): Error =>
  new UnusableDatabaseError(
    `it has version ${version} of the schema, and this release knows only up to ${known}. Use the newer release that wrote it`,
  );

async function versionOf(db: Db, kind: Database['kind']): Promise<number> {
  if (!(await hasTable(db, kind, 'cti_history'))) return 0;
  return (await db.selectFrom('ctiHistory').select('version').executeTakeFirstOrThrow()).version;
}

/** Rejects unless the database has a history that this release can read. It changes nothing. */
export async function checkHasHistory({ main, kind }: Database): Promise<void> {
  const version = await versionOf(main, kind);
  if (version > STEPS.length) throw tooNew(version, STEPS.length);
  if (version) return;
  const advice =
    kind === 'postgres'
      ? "Connect as the gateway's user, or put its schema in the search_path"
      : "Give the gateway's own file";
  throw new UnusableDatabaseError(`it has no history. ${advice}`);
}

/** Brings the database to this release's version in one transaction, however many replicas start at once. */
export function migrate({ migrations, kind }: Database, steps = STEPS): Promise<void> {
  return migrations.transaction().execute(async (db) => {
    if (kind === 'postgres') await sql`select pg_advisory_xact_lock(${sql.lit(MIGRATION_LOCK)})`.execute(db);
    const version = await versionOf(db, kind);
    if (version > steps.length) throw tooNew(version, steps.length);

    for (const step of steps.slice(version)) await step(db, kind);
    if (version < steps.length) await db.updateTable('ctiHistory').set({ version: steps.length }).execute();
    await makeAdditions(db, kind);
  });
}
