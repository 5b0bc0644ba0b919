// Finds the primary, and opens a connection to it.
import { isIP } from 'node:net';
import { createClient } from 'redis';
import { messageOf } from '../cti/errors.js';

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
const SENTINEL_TIMEOUT_MS = 1_000;
const SENTINEL_PORT = '26379';

// Without the offline queue a command fails at once while Redis is away, instead of running late.
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the client's type is too long to write
function newClient(url: URL, { tls }: RedisOptions, timeoutMs: number) {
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

async function askSentinel(sentinel: string, primary: URL, options: RedisOptions): Promise<URL> {
  const url = new URL(`${primary.protocol}//${sentinel}`);
  url.port ||= SENTINEL_PORT;
  url.password = encodeURIComponent(options.sentinelPassword ?? '');
  const client = newClient(url, options, SENTINEL_TIMEOUT_MS).on('error', () => undefined);
  try {
    await client.connect();
    const found = await client.sendCommand<[string, string] | null>([
      'SENTINEL',
      'GET-MASTER-ADDR-BY-NAME',
      primary.hostname,
    ]);
    if (!found) throw new Error(`it knows no primary named ${primary.hostname}`);
    const [host, port] = found;
    return Object.assign(new URL(primary), { hostname: isIP(host) === 6 ? `[${host}]` : host, port });
  } finally {
    if (client.isOpen) client.destroy();
  }
}

/** Makes a client for the current primary. The client has yet to connect. */
export async function clientFor(options: RedisOptions): Promise<Client> {
  const url = new URL(options.url);
  const failures: string[] = [];
  for (const sentinel of options.sentinels ?? []) {
    try {
      return newClient(await askSentinel(sentinel, url, options), options, SOCKET_TIMEOUT_MS);
    } catch (error) {
      failures.push(`Sentinel ${sentinel}: ${messageOf(error)}`);
    }
  }
  if (failures.length) throw new Error(failures.join('; '));
  return newClient(url, options, SOCKET_TIMEOUT_MS);
}
