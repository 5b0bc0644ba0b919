import type { Logger } from '../cti/logger.js';
import type { Pipeline } from '../graphql/pipeline.js';
import type { Budget } from '../resolvers/budget.js';
import type { Authenticator } from './auth/authenticator.js';
import type { OriginCheck } from './auth/origins.js';
import type { Limits } from './limits.js';
import type { IdleConnections, SocketCount } from './sockets.js';

/** What the transports share. */
export interface Dependencies {
  readonly pipeline: Pipeline;
  readonly authenticator: Authenticator;
  readonly origins: OriginCheck;
  readonly sockets: SocketCount;
  readonly idle: IdleConnections;
  readonly budget: Budget;
  readonly limits: Limits;
  readonly logger: Logger;
}
