import { messageOf } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import type { History, HistoryOptions } from '../history/history.js';
import { describeLocation, IN_MEMORY, isPostgres } from '../history/location.js';
import type { Metrics } from '../server/metrics.js';
import { UsageError } from '../config/usage-error.js';

/** The message names a file, but never a URL, which holds a password. */
export const historyProblem = (location: string, error: unknown): UsageError =>
  new UsageError(`--history: ${isPostgres(location) ? 'the database' : location} cannot be used: ${messageOf(error)}.`);

/** The database's libraries are only loaded when they are needed. */
export async function openHistory(options: HistoryOptions, logger: Logger): Promise<History | undefined> {
  const { History } = await import('../history/history.js');
  if (options.location !== IN_MEMORY) logger.info({}, `The history is in ${describeLocation(options.location)}`);
  return History.open(options, logger).catch((error: unknown) => {
    const problem = historyProblem(options.location, error);
    if (options.location !== IN_MEMORY) throw problem;
    // libsql has no binary for some systems, and the simulator is of use without it.
    logger.warn({}, `${problem.message} The gateway runs without a history`);
    return undefined;
  });
}

export function observeHistory(metrics: Metrics, history: History): void {
  metrics.observe('history_up', '1 while the database takes writes.', () => Number(!history.status().problem));
  metrics.observe('history_queued', 'Writes that wait for the database.', () => history.status().queued);
  metrics.observe('history_lost_total', 'Writes that have been lost.', () => history.status().lost);
}
