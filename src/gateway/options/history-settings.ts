import { DEFAULT_PERIPHERAL_ID } from '../../cti/session/peripherals.js';
import type { HistoryOptions } from '../../history/history.js';
import { IN_MEMORY, isPostgres, OFF } from '../../history/location.js';
import { keysOf } from '../../live/model/data-names.js';
import type { SensitiveData } from '../../live/model/sensitive-data.js';
import { UsageError } from '../../config/usage-error.js';
import type { Resolved } from '../../config/kinds.js';
import type { serveOptions } from './tables.js';

/** The simulator's agents write their case numbers here. */
const SIMULATED_CASE = 'variable3';

export function historySettings(
  options: Resolved<typeof serveOptions>,
  sensitive: SensitiveData,
): HistoryOptions | undefined {
  const { historySearch, historyData: keepsData } = options;
  const clash = historySearch.find((name) => keysOf(name).some((key) => sensitive.has(key)));
  if (clash) throw new UsageError(`--history-search names ${clash}, which --sensitive-data keeps out of the history.`);
  if (historySearch.length && !keepsData)
    throw new UsageError(
      '--history-search can find nothing, since --no-history-data keeps call data out of the history.',
    );

  const location = options.history ?? (options.cti === undefined ? IN_MEMORY : OFF);
  if (location === OFF) return undefined;
  const isShared = options.redis !== undefined;
  if (isShared && !isPostgres(location))
    throw new UsageError('Replicas share one history, so with --redis, --history must be postgres://….');
  const searchesCases = !options.history && !historySearch.length && keepsData && !sensitive.has(SIMULATED_CASE);
  return {
    location,
    cluster: isShared ? `${options.redisPrefix}:${options.peripheralId ?? DEFAULT_PERIPHERAL_ID}` : undefined,
    days: options.historyDays,
    keepsData,
    sensitive,
    searchNames: searchesCases ? [SIMULATED_CASE] : historySearch,
    maxQueued: options.historyQueue,
    maxQueuedBytes: options.historyQueueBytes,
  };
}
