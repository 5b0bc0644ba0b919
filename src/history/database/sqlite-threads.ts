// Where a SQLite connection's statements run.
import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Reply, SqliteConnection, Statement } from './sqlite-connection.js';

/** The worker is always the built file, because a thread cannot run TypeScript. */
const WORKER = new URL('../../../dist/history/database/sqlite-worker.js', import.meta.url);

export interface StatementRunner {
  run(statement: Statement): Promise<Reply>;
  close(): Promise<void>;
}

/** A gateway's connection has a thread of its own, which starts on first use. */
export function inOwnThread(path: string): StatementRunner {
  let worker: Worker | undefined;
  // A statement's native memory is freed only by a garbage collection, and a small heap collects often.
  const options = { workerData: path, execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 2 } };
  return {
    async run(statement) {
      worker ??= new Worker(WORKER, options).on('error', () => (worker = undefined));
      worker.postMessage(statement);
      const [reply] = (await once(worker, 'message')) as [Reply];
      return reply;
    },
    async close() {
      worker?.postMessage('close');
      if (worker) await once(worker, 'exit');
    },
  };
}

/** A command has no clients to keep waiting, so it saves the thread's memory and the copy of each row. */
export function inThisThread(path: string): StatementRunner {
  let connection: SqliteConnection | undefined;
  return {
    async run(statement) {
      connection ??= new (await import('./sqlite-connection.js')).SqliteConnection(path);
      // Native memory is freed, and signals are handled, only when the event loop turns.
      await setImmediate();
      return connection.run(statement);
    },
    close: () => Promise.resolve(connection?.close()),
  };
}
