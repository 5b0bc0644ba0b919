import type { Logger } from '../cti/logger.js';
import type { Keys } from './keys.js';
import type { Redis } from './redis.js';
import type { Sentinels } from './sentinels.js';
import type { CommandClaims } from './command-claims.js';

/** What the pieces of one replica share. */
export interface Dependencies {
  readonly replicaId: string;
  readonly keys: Keys;
  readonly commands: Redis;
  /** A separate connection for publish and subscribe, since a subscribed connection can do nothing else. */
  readonly channels: Redis;
  readonly sentinels?: Sentinels;
  readonly claims: CommandClaims;
  readonly logger: Logger;
}
