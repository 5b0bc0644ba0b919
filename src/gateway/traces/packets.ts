// Takes the link, IP and TCP headers off a packet.
import { SocketAddress } from 'node:net';
import { formatAddress } from '../../cti/session/address.js';

export interface Segment {
  readonly from: string;
  readonly to: string;
  /** The sequence number of the payload's first byte. */
  readonly sequence: number;
  readonly isSyn: boolean;
  readonly payload: Buffer;
  /** How much of the packet the capture left off. */
  readonly cutBytes: number;
  readonly at?: string;
}

const TCP = 6;
const IPV4 = 0x0800;
const IPV6 = 0x86dd;
const VLAN_TAGS = [0x8100, 0x88a8, 0x9100];
/** Hop-by-hop, routing and destination options. */
const IPV6_EXTENSIONS = [0, 43, 60];
const SYN = 0x02;
const RST = 0x04;
/** Ethernet pads a short packet, and a capture may keep its checksum. */
const MIN_ETHERNET_FRAME = 64;
const CHECKSUM_BYTES = 4;

/** Where the IP header begins, behind an EtherType at `typeAt` and any VLAN tags from `start` on. */
function behindType(bytes: Buffer, typeAt: number, start: number): number | undefined {
  while (start + 4 <= bytes.length && VLAN_TAGS.includes(bytes.readUInt16BE(typeAt))) {
    typeAt = start + 2;
    start += 4;
  }
  return start <= bytes.length && [IPV4, IPV6].includes(bytes.readUInt16BE(typeAt)) ? start : undefined;
}

const LINKS = {
  ethernet: { types: [1], ipAt: (bytes) => behindType(bytes, 12, 14) },
  linuxAny: { types: [113], ipAt: (bytes) => behindType(bytes, 14, 16) },
  linuxAny2: { types: [276], ipAt: (bytes) => behindType(bytes, 0, 20) },
  loopback: { types: [0, 108], ipAt: () => 4 },
  raw: { types: [12, 101, 228, 229], ipAt: () => 0 },
} satisfies Record<string, { types: number[]; ipAt(bytes: Buffer): number | undefined }>;

const linkOf = (linkType: number): { ipAt(bytes: Buffer): number | undefined } | undefined =>
  Object.values(LINKS).find(({ types }) => types.includes(linkType));

export const isKnownLink = (linkType: number): boolean => linkOf(linkType) !== undefined;

interface Datagram {
  readonly hosts: string[];
  readonly tcpAt: number;
  readonly length: number;
}

function ipv4(ip: Buffer): Datagram | undefined {
  const isLaterFragment = (ip.readUInt16BE(6) & 0x1fff) !== 0;
  if (ip[9] !== TCP || isLaterFragment) return undefined;
  const hosts = [12, 16].map((at) => ip.subarray(at, at + 4).join('.'));
  // A sender whose network card cuts up the segments captures them with a length of 0.
  return { hosts, tcpAt: (ip.readUInt8(0) & 0xf) * 4, length: ip.readUInt16BE(2) || ip.length };
}

function ipv6(ip: Buffer): Datagram | undefined {
  let next = ip.readUInt8(6);
  let tcpAt = 40;
  while (IPV6_EXTENSIONS.includes(next) && tcpAt + 2 <= ip.length) {
    next = ip.readUInt8(tcpAt);
    tcpAt += 8 + ip.readUInt8(tcpAt + 1) * 8;
  }
  const hosts = [8, 24].map((at) => {
    const address = ip.toString('hex', at, at + 16).replace(/.{4}(?!$)/g, '$&:');
    return new SocketAddress({ address, family: 'ipv6' }).address;
  });
  return next === TCP ? { hosts, tcpAt, length: 40 + (ip.readUInt16BE(4) || ip.length - 40) } : undefined;
}

function segmentAt(bytes: Buffer, ipAt: number | undefined): (Segment & { spareBytes: number }) | undefined {
  const ip = bytes.subarray(ipAt ?? bytes.length);
  const version = ip.length >= 40 && ip.readUInt8(0) >> 4;
  if (version !== 4 && version !== 6) return undefined;
  const { hosts = [], tcpAt = 0, length = 0 } = (version === 4 ? ipv4(ip) : ipv6(ip)) ?? {};
  if (tcpAt < 20 || tcpAt + 20 > Math.min(length, ip.length)) return undefined;
  const tcp = ip.subarray(tcpAt, length);
  const headerBytes = (tcp.readUInt8(12) >> 4) * 4;
  const flags = tcp.readUInt8(13);
  if (headerBytes < 20) return undefined;
  const [from = '', to = ''] = hosts.map((host, side) => formatAddress({ host, port: tcp.readUInt16BE(2 * side) }));
  const isSyn = (flags & SYN) !== 0;
  return {
    from,
    to,
    isSyn,
    sequence: (tcp.readUInt32BE(4) + Number(isSyn)) >>> 0,
    payload: tcp.subarray(flags & RST ? tcp.length : headerBytes),
    cutBytes: Math.max(0, length - ip.length),
    spareBytes: Math.max(0, ip.length - length),
  };
}

/** Undefined for anything but TCP. */
export const segmentIn = (bytes: Buffer, linkType: number): Segment | undefined =>
  segmentAt(bytes, linkOf(linkType)?.ipAt(bytes));

/** Guesses the link type of a packet that was copied as text. A guess counts only if the packet's length fits it. */
export function guessSegment(bytes: Buffer): Segment | undefined {
  for (const link of Object.values(LINKS)) {
    const segment = segmentAt(bytes, link.ipAt(bytes));
    const isPadded = bytes.length <= MIN_ETHERNET_FRAME || segment?.spareBytes === CHECKSUM_BYTES;
    if (
      segment &&
      (link === LINKS.ethernet ? isPadded || !segment.spareBytes : !segment.spareBytes && !segment.cutBytes)
    )
      return segment;
  }
  return undefined;
}
