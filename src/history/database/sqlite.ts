import { closeSync, fchmodSync, fstatSync, openSync } from 'node:fs';
import {
  CamelCasePlugin,
  CompiledQuery,
  type DatabaseConnection,
  type Driver,
  Kysely,
  type QueryResult,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from 'kysely';
import { IN_MEMORY } from '../location.js';
import { inOwnThread, inThisThread, type StatementRunner } from './sqlite-threads.js';
import type { Database, Db } from './tables.js';

/** A kysely driver with one connection, which callers use one at a time. */
class SqliteDriver implements Driver, DatabaseConnection {
  private free = Promise.resolve();
  private release?: () => void;

  constructor(
    private readonly runner: StatementRunner,
    /** Runs before each statement. */
    private readonly prepare: () => void,
  ) {}

  async init(): Promise<void> {}

  async acquireConnection(): Promise<DatabaseConnection> {
    const turn = this.free;
    let release: (() => void) | undefined;
    this.free = new Promise((resolve) => (release = resolve));
    await turn;
    this.release = release;
    return this;
  }

  releaseConnection(): Promise<void> {
    return Promise.resolve(this.release?.());
  }

  /** `immediate` takes the write lock first. A transaction that began by reading could not wait for another writer. */
  beginTransaction = (): Promise<void> => this.run('begin immediate');
  commitTransaction = (): Promise<void> => this.run('commit');
  rollbackTransaction = (): Promise<void> => this.run('rollback');

  async executeQuery<R>({ sql, parameters }: CompiledQuery): Promise<QueryResult<R>> {
    this.prepare();
    const reply = await this.runner.run({ sql, parameters });
    if ('error' in reply) throw new Error(reply.error);
    return { rows: reply.rows as R[], numAffectedRows: BigInt(reply.changes ?? 0) };
  }

  streamQuery(): never {
    throw new Error('Read in pages instead');
  }

  async destroy(): Promise<void> {
    await this.acquireConnection();
    await this.runner.close();
  }

  private async run(sql: string): Promise<void> {
    await this.executeQuery(CompiledQuery.raw(sql));
  }
}

const connect = (runner: StatementRunner, prepare: () => void): Db =>
  new Kysely({
    plugins: [new CamelCasePlugin()],
    dialect: {
      createDriver: () => new SqliteDriver(runner, prepare),
      createAdapter: () => new SqliteAdapter(),
      createQueryCompiler: () => new SqliteQueryCompiler(),
      createIntrospector: (db) => new SqliteIntrospector(db),
    },
  });

/** Makes the file private to its owner. SQLite gives its WAL and shared-memory files the same permissions. */
function makePrivate(path: string): void {
  const file = openSync(path, 'a', 0o600);
  try {
    if (!fstatSync(file).isFile()) throw new Error('it is not a regular file');
    fchmodSync(file, 0o600);
  } finally {
    closeSync(file);
  }
}

export function openSqlite(path: string, isForCommand = false): Database {
  let isPrepared = path === IN_MEMORY;
  // A full disk has no room for a new file, so this is tried again. It must not run once SQLite has the file open,
  // since closing any descriptor of a file drops the process's locks on it.
  const prepare = (): void => {
    if (!isPrepared) makePrivate(path);
    isPrepared = true;
  };
  const runnerFor = isForCommand ? inThisThread : inOwnThread;
  const main = connect(runnerFor(path), prepare);
  const queries = path === IN_MEMORY ? main : connect(runnerFor(path), prepare);
  const close = async (): Promise<void> => {
    for (const db of new Set([queries, main])) await db.destroy();
  };
  return { kind: 'sqlite', main, queries, migrations: main, ask: (read) => read(queries), close };
}
