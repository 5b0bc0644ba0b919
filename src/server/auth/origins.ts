import type { IncomingMessage } from 'node:http';
import { BlockList, isIP } from 'node:net';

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
  /** A page on a name that has been pointed at 127.0.0.1 is same-origin with itself. Only its Host gives it away. */
  readonly loopbackHostsOnly: boolean;
}

export const isAllowedOrigin = ({ allowedOrigins }: OriginPolicy, origin: string): boolean =>
  allowedOrigins.includes(origin);

/** Why a request must be taken for some web page's doing, if it must. */
export function objectionTo(
  { headers: { host = '', origin } }: IncomingMessage,
  policy: OriginPolicy,
): string | undefined {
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
