import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { CtiError } from '../errors.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** PEM texts. The server is verified unless `verify` is false. */
export interface TlsOptions {
  readonly ca?: string | Buffer;
  readonly cert?: string | Buffer;
  readonly key?: string | Buffer;
  readonly servername?: string;
  readonly verify?: boolean;
}

const PORTS = { plain: [42027, 43027], tls: [42030, 43030] };

export const formatAddress = ({ host, port }: Address): string => `${host.includes(':') ? `[${host}]` : host}:${port}`;

/** Refuses a name that ends in a number, which a resolver takes for an address: 42027 would dial 0.0.164.43. */
const isHost = (host: string): boolean =>
  isIP(host) !== 0 || (/^\w[\w.-]*$/.test(host) && !/(^|\.)(\d+|0x[\da-f]*)\.?$/i.test(host));

/** Reads `HOST[:PORT][,HOST[:PORT]]` as side A and side B, with Cisco's ports by default. */
export function parseSides(text: string, tls: boolean): Address[] {
  const sides = text.trim().split(/\s*[,;]\s*|\s+/);
  if (sides.length > 2) throw new CtiError('A CTI Server has at most two sides, A and B');
  return sides.map((side, index) => {
    const match = /^(?:\[(?<v6>[^\]]+)\]|(?<name>[\w.-]+))(?::(?<port>\d+))?$/.exec(
      isIP(side) === 6 ? `[${side}]` : side,
    );
    const host = match?.groups?.v6 ?? match?.groups?.name;
    const port = Number(match?.groups?.port ?? PORTS[tls ? 'tls' : 'plain'][index]);
    if (!host || !isHost(host) || port < 1 || port > 65535)
      throw new CtiError(`"${side.replace(/.*@/, '…@')}" is not HOST or HOST:PORT`);
    return { host, port };
  });
}

export function dial({ host, port }: Address, tls: TlsOptions | undefined): Socket {
  if (!tls) return connectTcp({ host, port, noDelay: true });
  const { ca, cert, key, servername = isIP(host) ? undefined : host, verify = true } = tls;
  // `ca` may be an issuing CA, or the server's own certificate, and need not be a root.
  const trust = { ca, allowPartialTrustChain: ca !== undefined, rejectUnauthorized: verify };
  return connectTls({ host, port, cert, key, servername, ...trust }).setNoDelay();
}
