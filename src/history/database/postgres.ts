import {
  CamelCasePlugin,
  CompiledQuery,
  type DatabaseConnection,
  Kysely,
  PostgresDialect,
  PostgresDriver,
  type PostgresPool,
  type PostgresPoolClient,
} from 'kysely';
import pg from 'pg';
import { urlsToTry } from './postgres-tls.js';
import type { Database, Db } from './tables.js';

const { INT8, NUMERIC } = pg.types.builtins;
const CONNECT_MS = 5_000;
const STATEMENT_MS = 30_000;
/** Building an index on a large history takes long. */
const MIGRATION_MS = 3_600_000;
/** A replica that stalls in a transaction must not keep the others from writing for longer than this. */
const STALL_MS = 3_000;
const READ_ONLY = '25006';

/** pg leaves the socket open if it gives up by itself, as it does without a password, and that keeps the process alive. */
class ClosingClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config);
    const connect = this.connect.bind(this) as (done: (error?: Error) => void) => void;
    const connectOrClose = (done: (error?: Error) => void): void =>
      connect((error) => {
        if (error) this.connection.stream.destroy();
        done(error);
      });
    Object.assign(this, { connect: connectOrClose });
  }
}

function newPool(connectionString: string, max: number): pg.Pool {
  // Big numbers come as text by default. Our times and sums are far below 2^53, so they are safe as numbers.
  const types = new pg.TypeOverrides();
  for (const type of [INT8, NUMERIC]) types.setTypeParser(type, Number);
  const pool = new pg.Pool({
    Client: ClosingClient,
    connectionString,
    max,
    types,
    keepAlive: true,
    allowExitOnIdle: true,
    fallback_application_name: 'cti-graphql',
    connectionTimeoutMillis: CONNECT_MS,
  });
  // An `error` event without a listener would end the process. The next statement reports the lost connection.
  pool.on('error', () => undefined);
  return pool.on('connect', (client) => client.on('error', () => undefined));
}

const refusesTlsMode = (error: unknown): boolean =>
  /does not support SSL|no pg_hba.conf entry|pg_hba.conf rejects|SSL required/.test(String(error));

/** A pool that finds the kind of TLS that the server takes, and keeps no connection to a former primary. */
class Connections implements PostgresPool {
  private readonly pools: pg.Pool[];
  private readonly generations = new WeakMap<pg.PoolClient, number>();

  constructor(
    urls: readonly string[],
    max: number,
    private readonly timeoutMs: number,
    /** The generation counts the times that the server was found read-only. All pools of a database share it. */
    private readonly server: { generation: number },
  ) {
    this.pools = urls.map((url) => newPool(url, max));
    for (const pool of this.pools) pool.on('connect', (client) => this.generations.set(client, server.generation));
  }

  async connect(): Promise<PostgresPoolClient> {
    const client = await this.take();
    if (this.generations.get(client) !== this.server.generation) {
      client.release(true);
      return this.connect();
    }
    // A server that has gone silent cannot enforce `statement_timeout`, so the client has a deadline too.
    const drop = (): unknown => client.connection.stream.destroy(new Error('the database has not answered'));
    const deadline = setTimeout(drop, this.timeoutMs + CONNECT_MS).unref();
    const query = (text: string, values: unknown[]): Promise<unknown> =>
      client.query(text, values).then(
        (result) => [result].flat().at(-1),
        (error: pg.DatabaseError) => {
          if (error.code === READ_ONLY) this.server.generation++;
          throw error;
        },
      );
    return {
      query: query as unknown as PostgresPoolClient['query'],
      release() {
        clearTimeout(deadline);
        client.release();
      },
    };
  }

  async end(): Promise<void> {
    await Promise.all(this.pools.map((pool) => pool.end()));
  }

  private async take(): Promise<pg.PoolClient> {
    const [first, second] = this.pools as [pg.Pool, pg.Pool?];
    try {
      return await first.connect();
    } catch (error) {
      if (!second || !refusesTlsMode(error)) throw error;
      const client = await second.connect();
      this.pools.splice(0, 2, second, first);
      return client;
    }
  }
}

/** Sets the time limits in each transaction. PgBouncer refuses them at start-up, and shares sessions among clients. */
class LimitedDriver extends PostgresDriver {
  constructor(
    pool: PostgresPool,
    private readonly timeoutMs: number,
  ) {
    super({ pool });
  }

  override async beginTransaction(connection: DatabaseConnection): Promise<void> {
    const limits = `set local statement_timeout = ${this.timeoutMs}; set local idle_in_transaction_session_timeout = ${STALL_MS}`;
    await connection.executeQuery(CompiledQuery.raw(`begin; ${limits}`));
  }
}

export function openPostgres(url: string): Database {
  const urls = urlsToTry(url);
  const server = { generation: 0 };
  const connect = (max: number, timeoutMs: number): Db => {
    const pool = new Connections(urls, max, timeoutMs, server);
    const dialect = Object.assign(new PostgresDialect({ pool }), {
      createDriver: () => new LimitedDriver(pool, timeoutMs),
    });
    return new Kysely({ plugins: [new CamelCasePlugin()], dialect });
  };
  const main = connect(2, STATEMENT_MS);
  const queries = connect(4, STATEMENT_MS);
  const migrations = connect(1, MIGRATION_MS);
  return {
    kind: 'postgres',
    main,
    queries,
    migrations,
    ask: (read) => queries.transaction().execute(read),
    async close() {
      await Promise.all([main, queries, migrations].map((db) => db.destroy()));
    },
  };
}
