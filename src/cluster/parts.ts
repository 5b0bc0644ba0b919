import type { Logger } from '../cti/logger.js';
import type { Keys } from './keys.js';
import type { Redis } from './redis.js';
import type { Tickets } from './tickets.js';

/** What the pieces of one replica share. */
export interface Parts {
  readonly replicaId: string;
  readonly keys: Keys;
  readonly commands: Redis;
  /** A connection that has subscribed can do nothing else. */
  readonly channels: Redis;
  readonly tickets: Tickets;
  readonly logger: Logger;
}
