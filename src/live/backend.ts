import type { Requester } from '../cti/pool/requester.js';
import type { FeedSource } from './events/feed.js';
import type { IdempotencyStore } from './idempotency.js';

/** The contact centre as the resolvers see it, whether this process or another holds the CTI sessions. */
export interface Backend extends FeedSource {
  readonly cti: Requester;
  readonly idempotency: IdempotencyStore;
  /** Resolves when this process has every change that any replica has shown to a client. It never rejects. */
  readonly catchUp: () => Promise<void>;
}

/** The bounds on what a backend keeps of the past. */
export interface MemoryLimits {
  readonly logSize: number;
  readonly logBytes: number;
  /** The memory of the calls that have ended. */
  readonly endedBytes: number;
}
