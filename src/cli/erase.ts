import { existsSync } from 'node:fs';
import { historyProblem } from '../gateway/open-history.js';
import { UsageError } from '../gateway/usage-error.js';
import { migrate } from '../history/database/migrations.js';
import { openDatabase } from '../history/database/open.js';
import { erase } from '../history/database/writes.js';
import { isFile, isPostgres } from '../history/location.js';
import { bareNumber } from '../history/records.js';

/** Gives the line to print. */
export async function eraseCustomer(location = '', given: readonly string[]): Promise<string> {
  if (!location || !(isFile(location) || isPostgres(location)))
    throw new UsageError('Give --history, or a --config that has it.');
  if (isFile(location) && !existsSync(location)) throw historyProblem(location, 'there is no such file');
  const numbers = given.map(bareNumber);
  if (numbers.includes('')) throw new UsageError('Each NUMBER must be a phone number. Put one with spaces in quotes.');

  try {
    const database = await openDatabase(location);
    const count = await migrate(database)
      .then(() => erase(database, numbers))
      .finally(() => database.close());
    if (count) return `Erased ${count} ${count === 1 ? 'record' : 'records'}.`;
    return 'No record has that number. It must be given whole, as `customerNumber` shows it.';
  } catch (error) {
    throw historyProblem(location, error);
  }
}
