import { existsSync } from 'node:fs';
import { historyProblem } from '../gateway/open-history.js';
import type { Resolved } from '../gateway/options/kinds.js';
import { dialPlanOf } from '../gateway/options/settings.js';
import { UsageError } from '../gateway/usage-error.js';
import { erase } from '../history/database/deletes.js';
import { migrate } from '../history/database/migrations.js';
import { openDatabase } from '../history/database/open.js';
import { emptyLog, stopAutomaticCheckpoints } from '../history/database/sqlite-wal.js';
import { isFile, isPostgres } from '../history/location.js';
import { formsOf } from '../history/number-forms.js';
import type { eraseOptions } from './options.js';

async function eraseFrom(
  location: string,
  customers: readonly string[][],
): Promise<{ count: number; isGone: boolean }> {
  const database = await openDatabase(location);
  try {
    await stopAutomaticCheckpoints(database);
    await migrate(database);
    let count = 0;
    for (const forms of customers) count += await erase(database, forms);
    return { count, isGone: await emptyLog(database) };
  } finally {
    await database.close();
  }
}

/** Gives the line to print. */
export async function eraseCustomer(
  settings: Resolved<typeof eraseOptions>,
  given: readonly string[],
): Promise<string> {
  const { history: location } = settings;
  if (!location || !(isFile(location) || isPostgres(location)))
    throw new UsageError('Give --history, or a --config that has it.');
  if (isFile(location) && !existsSync(location)) throw historyProblem(location, 'there is no such file');
  const customers = given.map((number) => formsOf(number, dialPlanOf(settings)));
  if (customers.some((forms) => !forms.length))
    throw new UsageError('Each NUMBER must be a phone number. Put one with spaces in quotes.');

  const { count, isGone } = await eraseFrom(location, customers).catch((error: unknown) => {
    throw historyProblem(location, error);
  });
  if (!isGone)
    throw new UsageError(
      `The records are deleted, but ${location}-wal still holds their data, because another program is reading the database. Run erase again when it has finished.`,
    );
  if (count) return `Erased ${count} ${count === 1 ? 'record' : 'records'}.`;
  return 'No record has that number. Give it whole, and give the --country and --dial-prefixes that the gateway has.';
}
