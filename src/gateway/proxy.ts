// Node 20's own `fetch` ignores the proxy variables.
import { UsageError } from '../config/usage-error.js';

/** The URL in a proxy variable. As in curl, the lower-case name comes first, and the scheme may be left out. */
function proxyIn(name: string): string {
  const value = (process.env[name.toLowerCase()] || process.env[name] || '').trim();
  const url = !value || value.includes('://') ? value : `http://${value}`;
  if (url && !(URL.canParse(url) && /^https?:/i.test(url)))
    throw new UsageError(`${name} must look like http://proxy.example.com:3128.`);
  return url;
}

/** A `fetch` that goes through the proxy that the environment names. Its library is loaded on first use. */
export function fetchThroughProxy(): typeof fetch {
  const httpProxy = proxyIn('HTTP_PROXY');
  const httpsProxy = proxyIn('HTTPS_PROXY');
  if (!httpProxy && !httpsProxy) throw new UsageError('--use-env-proxy needs HTTPS_PROXY or HTTP_PROXY to be set.');
  const load = async (): Promise<typeof fetch> => {
    const undici = await import('undici');
    const dispatcher = new undici.EnvHttpProxyAgent({ httpProxy, httpsProxy, proxyTunnel: false });
    return (url, init) =>
      undici.fetch(url as string, { ...(init as object), dispatcher }) as unknown as Promise<Response>;
  };
  let loading: Promise<typeof fetch> | undefined;
  return async (url, init) => (await (loading ??= load()))(url, init);
}
