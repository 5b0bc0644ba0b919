// Packets and capture files, written from the RFCs and the pcap and pcapng drafts.
const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');

function number(value: number, width = 4, isLittleEndian = false) {
  const bytes = Buffer.alloc(width);
  bytes.writeUIntBE(value % 2 ** (8 * width), 0, width);
  return isLittleEndian ? bytes.reverse() : bytes;
}

const MACS = '020000000001 020000000002';

/** Each link's number, and its header before a given EtherType. */
export const LINKS = {
  Ethernet: [1, (type: string) => `${MACS} ${type}`],
  VLAN: [1, (type: string) => `${MACS} 8100 0064 ${type}`],
  'two VLANs': [1, (type: string) => `${MACS} 88a8 0001 8100 0064 ${type}`],
  'Linux any': [113, (type: string) => `0000 0001 0006 0200000000010000 ${type}`],
  'Linux any, version 2': [276, (type: string) => `${type} 0000 00000002 0001 00 06 0200000000010000`],
  'Windows loopback': [0, (type: string) => (type === '0800' ? '02000000' : '18000000')],
  'raw IP': [101, () => ''],
} as const;

export function tcpPacket({
  payload = Buffer.alloc(0) as Buffer,
  sequence = 1,
  ports = [42027, 50000],
  flags = 0x18,
  link = 'Ethernet' as keyof typeof LINKS,
  isV6 = false,
}) {
  const tcp = Buffer.concat([
    ...ports.map((port) => number(port, 2)),
    number(sequence),
    hex(`00000001 60 ${flags.toString(16).padStart(2, '0')} ffff 0000 0000 01010101`),
    payload,
  ]);
  const ip = isV6
    ? [hex('60000000'), number(tcp.length, 2), hex(`0640 ${`${'00'.repeat(15)}01`.repeat(2)}`)]
    : [hex('4500'), number(20 + tcp.length, 2), hex('0000 4000 4006 0000 7f000001 7f000001')];
  const packet = Buffer.concat([hex(LINKS[link][1](isV6 ? '86dd' : '0800')), ...ip, tcp]);
  return link === 'Ethernet' && packet.length < 60 ? Buffer.concat([packet], 60) : packet;
}

export const CAPTURED_AT = '2026-01-02T03:04:05.678Z';
const ms = Date.parse(CAPTURED_AT);

export function pcap(packets: Buffer[], { linkType = 1, isLittleEndian = true, isNano = false } = {}) {
  const word = (value: number, width = 4) => number(value, width, isLittleEndian);
  const time = [word(Math.floor(ms / 1000)), word((ms % 1000) * (isNano ? 1e6 : 1e3))];
  return Buffer.concat([
    ...[
      word(isNano ? 0xa1b23c4d : 0xa1b2c3d4),
      word(2, 2),
      word(4, 2),
      word(0),
      word(0),
      word(262_144),
      word(linkType),
    ],
    ...packets.flatMap((packet) => [...time, word(packet.length), word(packet.length), packet]),
  ]);
}

export function pcapng(packets: Buffer[], { linkType = 1, isLittleEndian = true } = {}) {
  const word = (value: number, width = 4) => number(value, width, isLittleEndian);
  const block = (type: number, ...parts: Buffer[]) => {
    const length = Math.ceil(Buffer.concat(parts).length / 4) * 4;
    return Buffer.concat([word(type), word(length + 12), Buffer.concat(parts, length), word(length + 12)]);
  };
  const inMilliseconds = [word(9, 2), word(1, 2), hex('03000000'), word(0)];
  return Buffer.concat([
    block(0x0a0d0d0a, word(0x1a2b3c4d), word(1, 2), word(0, 2), hex('ff'.repeat(8))),
    block(1, word(147, 2), word(0, 2), word(0)),
    block(1, word(linkType, 2), word(0, 2), word(0), ...inMilliseconds),
    block(4, word(0)),
    ...packets.map((packet) =>
      block(6, word(1), word(Math.floor(ms / 2 ** 32)), word(ms), word(packet.length), word(packet.length), packet),
    ),
  ]);
}
