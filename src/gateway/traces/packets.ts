import type { Chunk } from './chunk.js';

const IPV4 = 0x0800;
const TCP = 6;
const ETHERNET_BYTES = 14;
const MIN_ETHERNET_FRAME = 60;

/** Copying a packet from Wireshark brings its Ethernet, IPv4 and TCP headers along. Anything else passes unchanged. */
export function withoutHeaders(chunk: Chunk): Chunk {
  const { bytes } = chunk;
  if (
    bytes.length < 54 ||
    bytes.readUInt16BE(12) !== IPV4 ||
    bytes.readUInt8(14) >> 4 !== 4 ||
    bytes.readUInt8(23) !== TCP
  )
    return chunk;
  const end = ETHERNET_BYTES + bytes.readUInt16BE(16);
  const tcp = ETHERNET_BYTES + (bytes.readUInt8(14) & 0xf) * 4;
  if (Math.max(end, MIN_ETHERNET_FRAME) < bytes.length || tcp + 20 > bytes.length) return chunk;
  const ports = `${bytes.readUInt16BE(tcp)} to ${bytes.readUInt16BE(tcp + 2)}`;
  return {
    stream: ports,
    direction: `port ${ports}`,
    bytes: bytes.subarray(tcp + (bytes.readUInt8(tcp + 12) >> 4) * 4, end),
  };
}
