// Node 20's own `fetch` ignores the proxy variables.
import type { Dispatcher } from 'undici';
import { UsageError } from '../config/usage-error.js';
import { messageOf } from '../cti/errors.js';
import { noProxyRule } from './no-proxy.js';

/** As in curl, the lower-case name comes first. */
const variable = (name: string): string => (process.env[name.toLowerCase()] || process.env[name] || '').trim();

/** The URL in a proxy variable. The scheme may be left out. */
function proxyIn(name: string): string {
  const value = variable(name);
  const url = !value || value.includes('://') ? value : `http://${value}`;
  if (url && !(URL.canParse(url) && /^https?:/i.test(url)))
    throw new UsageError(`${name} must look like http://proxy.example.com:3128.`);
  return url;
}

async function proxyAgent(uri: string): Promise<Dispatcher> {
  const { Pool, ProxyAgent } = await import('undici');
  // undici takes a proxy that hangs up on CONNECT for a stale connection, and tries again at once and for ever. It gives
  // up on an error that has no code of its own.
  const clientFactory = (origin: URL, options: object): Dispatcher => {
    const pool = new Pool(origin, options);
    const connect = pool.connect.bind(pool) as (options: object) => Promise<Dispatcher.ConnectData>;
    const failure = (error: unknown): never => {
      throw new Error(`the proxy has opened no tunnel: ${messageOf(error)}`);
    };
    return Object.assign(pool, { connect: (options: object) => connect(options).catch(failure) });
  };
  return new ProxyAgent({ uri, proxyTunnel: false, clientFactory });
}

/** A `fetch` that goes through the proxy that the environment names. Its library is loaded on first use. */
export function fetchThroughProxy(): typeof fetch {
  const httpProxy = proxyIn('HTTP_PROXY');
  const httpsProxy = proxyIn('HTTPS_PROXY');
  if (!httpProxy && !httpsProxy) throw new UsageError('--use-env-proxy needs HTTPS_PROXY or HTTP_PROXY to be set.');
  const isExempt = noProxyRule(variable('NO_PROXY'));
  const agents = new Map<string, Promise<Dispatcher>>();
  return async (target, init) => {
    const url = new URL(target instanceof Request ? target.url : target);
    const proxy = url.protocol === 'https:' ? httpsProxy || httpProxy : httpProxy;
    if (!proxy || isExempt(url)) return fetch(target, init);
    if (!agents.has(proxy)) agents.set(proxy, proxyAgent(proxy));
    const dispatcher = await agents.get(proxy);
    return (await import('undici')).fetch(url, { ...(init as object), dispatcher }) as unknown as Promise<Response>;
  };
}
