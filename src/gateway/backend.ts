import type { Logger } from '../cti/logger.js';
import type { PoolOptions } from '../cti/pool/pool.js';
import type { Backend } from '../live/backend.js';
import { EventLog } from '../live/events/event-log.js';
import { openLink } from '../live/link.js';
import { Store } from '../live/model/store.js';
import { MemoryLedger } from '../resolvers/commands/ledger.js';
import { redisSettings, type ServeSettings } from './options/settings.js';

export interface OpenBackend extends Backend {
  /** Whether this process holds the CTI sessions. */
  isLeader(): boolean;
  close(): Promise<void>;
}

type Pool = PoolOptions & { logger: Logger };

/** The Redis client is only loaded when it is needed. */
export async function openBackend(settings: ServeSettings, pool: Pool): Promise<OpenBackend> {
  const redis = redisSettings(settings);
  if (!redis) return localBackend(settings, pool);
  const { joinCluster } = await import('../cluster/cluster.js');
  return joinCluster({
    redis,
    prefix: settings.redisPrefix,
    pool,
    logSize: settings.eventLogSize,
    keyLifetimeMs: settings.idempotencySeconds * 1000,
    maxKeys: settings.maxIdempotencyKeys,
    logger: pool.logger,
  });
}

/** One process with its own CTI sessions. */
function localBackend(settings: ServeSettings, pool: Pool): OpenBackend {
  const store = new Store();
  const log = new EventLog(settings.eventLogSize);
  const link = openLink(pool, store, (change, at) => log.append(change, at));
  const ledger = new MemoryLedger(settings.idempotencySeconds * 1000, settings.maxIdempotencyKeys);
  return {
    store,
    log,
    ledger,
    health: link.tracker,
    catchUp: () => Promise.resolve(),
    cti: link.pool,
    isLeader: () => true,
    close: () => link.close(),
  };
}
