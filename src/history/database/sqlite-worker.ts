// libsql runs a statement on the thread that calls it, so each connection has a thread of its own.
import { parentPort, workerData } from 'node:worker_threads';
import Database from 'libsql';

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
}
export type Reply = { readonly rows: unknown[]; readonly changes?: number } | { readonly error: string };

let database: Database.Database | undefined;

function open(): Database.Database {
  const opened = new Database(workerData as string);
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

function step(database: Database.Database, { sql, parameters }: Statement): Reply {
  const statement = database.prepare(sql);
  if (/^(select|pragma)| returning /.test(sql)) return { rows: statement.all([...parameters]) };
  return { rows: [], changes: statement.run([...parameters]).changes };
}

/**
 * libsql leaves a prepared statement open if it finds the database locked, and every commit then fails until that is
 * collected. So the write lock is only ever taken with `exec`, and a write outside a transaction gets one of its own.
 */
function run(statement: Statement): Reply {
  const { sql } = statement;
  database ??= open();
  // SQLite has rolled back by itself after some errors, such as a full disk.
  if (sql === 'rollback' && !database.inTransaction) return { rows: [] };
  if (/^(begin|commit|rollback)\b/.test(sql)) {
    database.exec(sql);
    return { rows: [] };
  }
  if (database.inTransaction || /^(select|pragma)/.test(sql)) return step(database, statement);
  database.exec('begin immediate');
  try {
    const reply = step(database, statement);
    database.exec('commit');
    return reply;
  } finally {
    if (database.inTransaction) database.exec('rollback');
  }
}

parentPort?.on('message', (statement: Statement | 'close') => {
  if (statement === 'close') {
    database?.close();
    return parentPort?.close();
  }
  try {
    parentPort?.postMessage(run(statement));
  } catch (error) {
    parentPort?.postMessage({ error: (error as Error).message } satisfies Reply);
  }
});
