import type { Logger } from '../cti/logger.js';
import type { PoolOptions } from '../cti/pool/pool.js';
import type { Backend } from '../live/backend.js';
import { EventLog } from '../live/events/event-log.js';
import { openLink } from '../live/link.js';
import { Store } from '../live/model/store.js';
import { MemoryIdempotencyStore } from '../resolvers/commands/idempotency.js';
import type { Storage } from './options/settings.js';

export interface OpenBackend extends Backend {
  /** Whether this process holds the CTI sessions. */
  isLeader(): boolean;
  close(): Promise<void>;
}

type Pool = PoolOptions & { logger: Logger };

/** The Redis client is only loaded when it is needed. */
export async function openBackend({ redis, ...storage }: Storage, pool: Pool): Promise<OpenBackend> {
  if (!redis) return localBackend(storage, pool);
  const { joinCluster } = await import('../cluster/cluster.js');
  return joinCluster({ ...storage, redis, pool, logger: pool.logger });
}

/** One process with its own CTI sessions. */
function localBackend({ logSize, logBytes, endedBytes, keyLifetimeMs, maxKeys }: Storage, pool: Pool): OpenBackend {
  const store = new Store(endedBytes);
  const log = new EventLog(logSize, logBytes);
  const link = openLink(pool, store, (change, at) => log.append(change, at));
  const idempotency = new MemoryIdempotencyStore(keyLifetimeMs, maxKeys);
  return {
    store,
    log,
    idempotency,
    health: link.tracker,
    catchUp: () => Promise.resolve(),
    cti: link.pool,
    isLeader: () => true,
    close: () => link.close(),
  };
}
