import type { Result } from './harness/result.js';
import { beside } from './rows/beside.js';
import { decoding } from './rows/decoding.js';
import { exportOfRecords } from './rows/export.js';
import { fanOut, oneAtATime } from './rows/fan-out.js';
import { filtered } from './rows/filtered.js';
import { follower } from './rows/follower.js';
import { historyOnPostgres, historyOnSqlite } from './rows/history.js';
import { largestLoad } from './rows/largest-load.js';
import { promotion } from './rows/promotion.js';
import { queries } from './rows/queries.js';
import { reconnection } from './rows/reconnection.js';
import { scaling } from './rows/scaling.js';
import { site } from './rows/site.js';
import { soak } from './rows/soak.js';
import { webhook } from './rows/webhook.js';

export const PARTS: Record<string, () => Result[] | Promise<Result[]>> = {
  site,
  decoding,
  filtered,
  'fan-out': fanOut,
  'one-at-a-time': oneAtATime,
  reconnection,
  promotion,
  queries,
  scaling,
  follower,
  history: historyOnSqlite,
  postgres: historyOnPostgres,
  export: exportOfRecords,
  webhook,
  'largest-load': largestLoad,
  soak,
  beside,
};

/** These run only when they are named. */
export const OPTIONAL_PARTS = ['soak', 'beside'];
