import type { Logger } from '../cti/logger.js';
import type { PoolOptions } from '../cti/pool/pool.js';
import { EventLog } from '../live/events/event-log.js';
import { openLink } from '../live/link.js';
import { Store } from '../live/model/store.js';
import { MemoryLedger } from '../resolvers/commands/ledger.js';
import type { Backend } from '../resolvers/context.js';
import type { ServeSettings } from './options/settings.js';

export type OpenBackend = Backend & { close(): Promise<void> };

/** One process with its own CTI sessions. */
export function localBackend(settings: ServeSettings, pool: PoolOptions & { logger: Logger }): OpenBackend {
  const store = new Store();
  const log = new EventLog(settings.eventLogSize);
  const link = openLink(pool, store, (change, at) => log.append(change, at));
  const ledger = new MemoryLedger(settings.idempotencySeconds * 1000, settings.maxIdempotencyKeys);
  return { store, log, ledger, health: link.tracker, cti: link.pool, close: () => link.close() };
}
