import type { Logger } from '../cti/logger.js';
import { type PoolOptions, SessionPool } from '../cti/pool/pool.js';
import type { Change } from './model/changes.js';
import type { Store } from './model/store.js';
import { Tracker } from './tracking/tracker.js';

/** The CTI sessions, and the tracker that keeps a store in step with them. */
export interface CtiLink {
  readonly pool: SessionPool;
  readonly tracker: Tracker;
  close(): Promise<void>;
}

export function openLink(
  options: PoolOptions & { logger: Logger },
  store: Store,
  publish: (change: Change, at: number) => void,
  storeAgeMs?: number,
): CtiLink {
  const pool = new SessionPool(options);
  const tracker = new Tracker(pool, store, publish, options.logger, storeAgeMs);
  pool.start();
  return {
    pool,
    tracker,
    close() {
      tracker.stop();
      return pool.close();
    },
  };
}
