// The thread of one SQLite connection, which keeps its statements off the gateway's event loop.
import { parentPort, workerData } from 'node:worker_threads';
import { SqliteConnection, type Statement } from './sqlite-connection.js';

const connection = new SqliteConnection(workerData as string);

parentPort?.on('message', (statement: Statement | 'close') => {
  if (statement !== 'close') return parentPort?.postMessage(connection.run(statement));
  connection.close();
  parentPort?.close();
});
