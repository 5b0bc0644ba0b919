import { CamelCasePlugin, Kysely, PostgresDialect } from 'kysely';
import pg from 'pg';
import type { Database, Db } from './tables.js';

const { INT8, NUMERIC } = pg.types.builtins;
const CONNECT_MS = 5_000;
const STATEMENT_MS = 30_000;

function connect(connectionString: string, max: number): Db {
  // Big numbers come as text by default. Our times and sums are far below 2^53, so they are safe as numbers.
  const types = new pg.TypeOverrides();
  for (const type of [INT8, NUMERIC]) types.setTypeParser(type, Number);
  const pool = new pg.Pool({
    connectionString,
    max,
    types,
    keepAlive: true,
    allowExitOnIdle: true,
    fallback_application_name: 'cti-graphql',
    connectionTimeoutMillis: CONNECT_MS,
    statement_timeout: STATEMENT_MS,
    // A replica that stalls in a transaction must not keep the others from writing.
    idle_in_transaction_session_timeout: 2 * CONNECT_MS,
  });
  // An `error` event without a listener would end the process. The next statement reports the lost connection.
  pool.on('error', () => undefined);
  pool.on('connect', (client) => client.on('error', () => undefined));
  // A server that has gone silent cannot enforce `statement_timeout`, so the client has a deadline too.
  const deadlines = new WeakMap<pg.PoolClient, NodeJS.Timeout>();
  pool.on('acquire', (client) => {
    const drop = (): unknown => client.connection.stream.destroy(new Error('the database has not answered'));
    deadlines.set(client, setTimeout(drop, STATEMENT_MS + CONNECT_MS).unref());
  });
  pool.on('release', (_, client) => clearTimeout(deadlines.get(client)));
  return new Kysely({ plugins: [new CamelCasePlugin()], dialect: new PostgresDialect({ pool }) });
}

export function openPostgres(url: string): Database {
  const main = connect(url, 2);
  const queries = connect(url, 4);
  return {
    kind: 'postgres',
    main,
    queries,
    async close() {
      await Promise.all([main.destroy(), queries.destroy()]);
    },
  };
}
