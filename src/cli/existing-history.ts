import { existsSync } from 'node:fs';
import { historyProblem } from '../gateway/open-history.js';
import { UsageError } from '../config/usage-error.js';
import { checkHasHistory } from '../history/database/migrations.js';
import { openDatabase } from '../history/database/open.js';
import { stopAutomaticCheckpoints } from '../history/database/sqlite-wal.js';
import type { Database } from '../history/database/tables.js';
import { isFile, isPostgres } from '../history/location.js';

/** Runs `work` on a history that a gateway has made. It never makes one, since an empty one would hide a wrong set-up. */
export async function withExistingHistory<T>(
  location: string | undefined,
  work: (database: Database) => Promise<T>,
): Promise<T> {
  if (!location || !(isFile(location) || isPostgres(location)))
    throw new UsageError('Give --history, or a --config that has it.');
  if (isFile(location) && !existsSync(location)) throw historyProblem(location, 'there is no such file');
  let database: Database | undefined;
  try {
    database = await openDatabase(location, { isForCommand: true });
    await stopAutomaticCheckpoints(database);
    await checkHasHistory(database);
    return await work(database);
  } catch (error) {
    throw error instanceof UsageError ? error : historyProblem(location, error);
  } finally {
    await database?.close();
  }
}
