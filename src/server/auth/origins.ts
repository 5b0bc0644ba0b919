import type { IncomingMessage } from 'node:http';
import { BlockList, isIP } from 'node:net';
import type { Logger } from '../../cti/logger.js';
import { RefusalLog } from './refusal-log.js';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const address = host.replace(/^\[(.*)\]$/, '$1');
  const family = isIP(address);
  return family ? LOOPBACK.check(address, family === 6 ? 'ipv6' : 'ipv4') : address.toLowerCase() === 'localhost';
}

export interface OriginPolicy {
  readonly allowedOrigins: readonly string[];
  /** Guards against DNS rebinding: a page whose name points at 127.0.0.1 is same-origin, and only its Host shows it. */
  readonly loopbackHostsOnly: boolean;
}

export const isAllowedOrigin = ({ allowedOrigins }: OriginPolicy, origin: string): boolean =>
  allowedOrigins.includes(origin);

/** Gives the reason to refuse a request that may come from another site's page, if there is one. */
function originProblem({ headers: { host = '', origin } }: IncomingMessage, policy: OriginPolicy): string | undefined {
  if (policy.loopbackHostsOnly && !isLoopback(host.replace(/:\d+$/, ''))) {
    return 'Without authentication the gateway only answers to localhost. Configure API keys or JWTs.';
  }
  if (
    origin === undefined ||
    origin === `http://${host}` ||
    origin === `https://${host}` ||
    isAllowedOrigin(policy, origin)
  )
    return undefined;
  return 'This origin is not allowed. Add it with --allow-origin.';
}

/** Refuses pages of other sites, and logs their origins, since a browser shows its user no reason. */
export class OriginCheck {
  private readonly log: RefusalLog;

  constructor(
    private readonly policy: OriginPolicy,
    logger: Logger,
  ) {
    this.log = new RefusalLog(logger, 'A page was refused');
  }

  problemOf(request: IncomingMessage): string | undefined {
    const reason = originProblem(request, this.policy);
    if (reason) this.log.write(request, { origin: request.headers.origin?.slice(0, 200), reason });
    return reason;
  }
}
