// NO_PROXY, as curl reads it. undici's own reading has no address ranges.
import { BlockList, isIP } from 'node:net';
import { itemsIn } from '../config/lists.js';
import { UsageError } from '../config/usage-error.js';

type Rule = (host: string, port: string) => boolean;

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');
const bare = (host: string): string => host.toLowerCase().replace(/^\[|\]$|\.$/g, '');

function addressRule(entry: string, address: string, bits: string | undefined): Rule {
  const range = new BlockList();
  try {
    if (bits === undefined) range.addAddress(address, familyOf(address));
    else range.addSubnet(address, parseInt(bits, 10), familyOf(address));
  } catch {
    throw new UsageError(`NO_PROXY has ${entry}, and a range of addresses looks like 10.0.0.0/8.`);
  }
  return (host) => isIP(host) !== 0 && range.check(host, familyOf(host));
}

function ruleFor(entry: string): Rule {
  if (entry === '*') return () => true;
  const [, name = entry, port] = (!isIP(entry) && /^([^/]+):(\d+)$/.exec(entry)) || [];
  const [address = '', bits] = name.split('/').map(bare);
  const domain = address.replace(/^\*?\./, '');
  const matches: Rule = isIP(address)
    ? addressRule(entry, address, bits)
    : (host) => !isIP(host) && (host === domain || host.endsWith(`.${domain}`));
  return (host, hostsPort) => matches(host, hostsPort) && (port ?? hostsPort) === hostsPort;
}

/** Gives the test for whether a URL bypasses the proxy. A name covers its subdomains, and may have a port. */
export function noProxyRule(list: string): (url: URL) => boolean {
  const rules = itemsIn(list).filter(Boolean).map(ruleFor);
  return ({ hostname, port, protocol }) =>
    rules.some((rule) => rule(bare(hostname), port || (protocol === 'https:' ? '443' : '80')));
}
