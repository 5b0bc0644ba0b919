import type { AuthOptions } from './auth/credentials.js';
import type { OriginPolicy } from './auth/origins.js';
import type { Limits } from './limits.js';

export interface Routes extends OriginPolicy {
  readonly graphiql: boolean;
  /** True if the gateway is a part of another server, and has no port of its own. */
  readonly isMounted: boolean;
  readonly metricsAuth?: boolean;
}

export interface ServerOptions extends Routes, AuthOptions {
  readonly limits: Limits;
  readonly tls?: { readonly cert: string; readonly key: string };
}
