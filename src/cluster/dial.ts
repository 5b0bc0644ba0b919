// Makes a client for a Redis server or a Sentinel.
import { isIP } from 'node:net';
import { createClient } from 'redis';

export interface RedisOptions {
  /** With Sentinels, the URL's host is the name by which they know the primary. */
  readonly url: string;
  /** PEM texts, for a `rediss://` URL. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
  readonly sentinels?: readonly string[];
  readonly sentinelPassword?: string;
}

export type Client = ReturnType<typeof newClient>;

/** A connection that stays silent for this long, pings and all, is dropped and made again. */
const SOCKET_TIMEOUT_MS = 10_000;

// Without the offline queue a command fails at once while Redis is away, instead of running late.
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the client's type is too long to write
export function newClient(url: URL, { tls }: RedisOptions, timeoutMs = SOCKET_TIMEOUT_MS) {
  const host = url.hostname.replace(/^\[(.*)\]$/, '$1');
  const socket = { socketTimeout: timeoutMs, connectTimeout: timeoutMs / 2, reconnectStrategy: false as const };
  const secure = {
    ...tls,
    tls: true as const,
    allowPartialTrustChain: tls?.ca !== undefined,
    servername: isIP(host) ? undefined : host,
  };
  return createClient({
    url: url.href,
    RESP: 2,
    disableOfflineQueue: true,
    commandsQueueMaxLength: 50_000,
    pingInterval: SOCKET_TIMEOUT_MS / 4,
    socket: url.protocol === 'rediss:' ? { ...socket, ...secure } : socket,
  });
}
