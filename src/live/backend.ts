import type { Requester } from '../cti/pool/requester.js';
import type { FeedSource } from './events/feed.js';
import type { Ledger } from './ledger.js';

/** The contact centre as the resolvers see it, whether this process or another holds the CTI sessions. */
export interface Backend extends FeedSource {
  readonly cti: Requester;
  readonly ledger: Ledger;
  /** Resolves when the store and the log hold all that any client can have been shown so far. It never rejects. */
  readonly catchUp: () => Promise<void>;
}
