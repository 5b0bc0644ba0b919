import type { Resolved } from '../config/kinds.js';
import { dialPlanOf } from '../gateway/options/settings.js';
import { UsageError } from '../config/usage-error.js';
import { erase } from '../history/database/deletes.js';
import { migrate } from '../history/database/migrations.js';
import { emptyLog } from '../history/database/sqlite-wal.js';
import { formsOf } from '../history/number-forms.js';
import { withExistingHistory } from './existing-history.js';
import type { eraseOptions } from './options.js';

/** Gives the line to print. */
export async function eraseCustomer(
  settings: Resolved<typeof eraseOptions>,
  given: readonly string[],
): Promise<string> {
  const customers = given.map((number) => formsOf(number, dialPlanOf(settings)));
  if (customers.some((forms) => !forms.length))
    throw new UsageError('Each NUMBER must be a phone number. Put one with spaces in quotes.');

  const { count, isGone } = await withExistingHistory(settings.history, async (database) => {
    await migrate(database);
    let erased = 0;
    for (const forms of customers) erased += await erase(database, forms);
    return { count: erased, isGone: await emptyLog(database) };
  });
  if (!isGone)
    throw new UsageError(
      `The records are deleted, but ${settings.history}-wal still holds their data, because another program is reading the database. Run erase again when it has finished.`,
    );
  if (count) return `Erased ${count} ${count === 1 ? 'record' : 'records'}.`;
  return 'No record has that number. Give it whole, and give the --country and --dial-prefixes that the gateway has.';
}
