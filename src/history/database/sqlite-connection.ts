// One connection to a SQLite file. libsql runs each statement on the thread that calls it.
import Database from 'libsql';

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
}
export type Reply = { readonly rows: unknown[]; readonly changes?: number } | { readonly error: string };

function open(path: string): Database.Database {
  const opened = new Database(path);
  try {
    // A commit reaches the disk before anyone sees it, and deleted data is overwritten.
    opened.exec(
      'pragma busy_timeout = 5000; pragma journal_mode = wal; pragma synchronous = full; pragma secure_delete = on',
    );
    return opened;
  } catch (error) {
    opened.close();
    throw error;
  }
}

export class SqliteConnection {
  private database?: Database.Database;
  /** A scan runs one query for each page, and each prepared statement holds native memory until it is collected. */
  private lastQuery?: { readonly sql: string; readonly prepared: Database.Statement<unknown[]> };

  constructor(private readonly path: string) {}

  run(statement: Statement): Reply {
    try {
      return this.transact((this.database ??= open(this.path)), statement);
    } catch (error) {
      return { error: (error as Error).message };
    }
  }

  close(): void {
    this.lastQuery = undefined;
    this.database?.close();
  }

  /**
   * libsql leaves a prepared statement open if it finds the database locked, and every commit then fails until that is
   * collected. So the write lock is only ever taken with `exec`, and a write outside a transaction gets one of its own.
   */
  private transact(database: Database.Database, statement: Statement): Reply {
    const { sql } = statement;
    // SQLite has rolled back by itself after some errors, such as a full disk.
    if (sql === 'rollback' && !database.inTransaction) return { rows: [] };
    if (/^(begin|commit|rollback)\b/.test(sql)) {
      database.exec(sql);
      return { rows: [] };
    }
    if (database.inTransaction || /^(select|pragma)/.test(sql)) return this.step(database, statement);
    database.exec('begin immediate');
    try {
      const reply = this.step(database, statement);
      database.exec('commit');
      return reply;
    } finally {
      if (database.inTransaction) database.exec('rollback');
    }
  }

  private step(database: Database.Database, { sql, parameters }: Statement): Reply {
    const prepared = this.lastQuery?.sql === sql ? this.lastQuery.prepared : database.prepare(sql);
    this.lastQuery = undefined;
    if (!/^(select|pragma)| returning /.test(sql)) return { rows: [], changes: prepared.run([...parameters]).changes };
    const rows = prepared.all([...parameters]);
    if (sql.startsWith('select')) this.lastQuery = { sql, prepared };
    return { rows };
  }
}
