// pcap and pcapng files, as tcpdump, Wireshark and pktmon write them.
import { UsageError } from '../../config/usage-error.js';

export interface Packet {
  readonly bytes: Buffer;
  /** A number from tcpdump's list of link-layer header types. */
  readonly linkType: number;
  readonly at?: string;
}

const PCAP = /^(a1b2c3d4|a1b23c4d|d4c3b2a1|4d3cb2a1)$/;
const FILE_HEADER_BYTES = 24;
const RECORD_HEADER_BYTES = 16;
const BLOCKS = { section: 0x0a0d0d0a, interface: 1, oldPacket: 2, simplePacket: 3, packet: 6 };
const TIME_RESOLUTION_OPTION = 9;

const magicOf = (input: Buffer): string => input.toString('hex', 0, 4);

export const isCapture = (input: Buffer): boolean => PCAP.test(magicOf(input)) || magicOf(input) === '0a0d0d0a';

const cutOff = (offset: number): UsageError =>
  new UsageError(`The capture file is cut off or damaged at byte ${offset}.`);

const timeOf = (ms: number): string | undefined => new Date(ms).toJSON() ?? undefined;

/** Reads numbers in the byte order of the machine that made the file. */
const readerFor =
  (isLittleEndian: boolean) =>
  (bytes: Buffer, at: number, width = 4): number =>
    isLittleEndian ? bytes.readUIntLE(at, width) : bytes.readUIntBE(at, width);

type Read = ReturnType<typeof readerFor>;

function* readPcap(input: Buffer): Generator<Packet> {
  if (input.length < FILE_HEADER_BYTES) throw cutOff(0);
  const read = readerFor(input[0] !== 0xa1);
  const ticksPerMs = read(input, 0) === 0xa1b23c4d ? 1e6 : 1e3;
  const linkType = read(input, 20) & 0xffff;
  for (let at = FILE_HEADER_BYTES; at < input.length;) {
    const start = at + RECORD_HEADER_BYTES;
    const end = start > input.length ? start : start + read(input, at + 8);
    if (end > input.length) throw cutOff(at);
    const ms = read(input, at) * 1000 + read(input, at + 4) / ticksPerMs;
    yield { linkType, bytes: input.subarray(start, (at = end)), at: timeOf(ms) };
  }
}

function ticksPerSecond(options: Buffer, read: Read): number {
  for (let at = 0; at + 4 < options.length; at += 4 + Math.ceil(read(options, at + 2, 2) / 4) * 4) {
    const exponent = options.readUInt8(at + 4);
    if (read(options, at, 2) === TIME_RESOLUTION_OPTION)
      return exponent & 0x80 ? 2 ** (exponent & 0x7f) : 10 ** exponent;
  }
  return 1e6;
}

function* readPcapng(input: Buffer): Generator<Packet> {
  let read = readerFor(true);
  let interfaces: { linkType: number; ticks: number }[] = [];
  for (let at = 0, length: number; at < input.length; at += length) {
    if (at + 12 > input.length) throw cutOff(at);
    const type = read(input, at);
    if (type === BLOCKS.section) {
      read = readerFor(input[at + 8] === 0x4d);
      interfaces = [];
    }
    length = read(input, at + 4);
    if (length < 12 || at + length > input.length) throw cutOff(at);
    const body = input.subarray(at + 8, at + length - 4);

    if (type === BLOCKS.interface && body.length >= 8) {
      interfaces.push({ linkType: read(body, 0, 2), ticks: ticksPerSecond(body.subarray(8), read) });
    } else if (type === BLOCKS.simplePacket) {
      if (body.length < 4 || !interfaces[0]) throw cutOff(at);
      yield { linkType: interfaces[0].linkType, bytes: body.subarray(4, 4 + read(body, 0)) };
    } else if (type === BLOCKS.packet || type === BLOCKS.oldPacket) {
      const source = body.length >= 20 && interfaces[read(body, 0, type === BLOCKS.packet ? 4 : 2)];
      if (!source) throw cutOff(at);
      const ms = (read(body, 4) * 2 ** 32 + read(body, 8)) / (source.ticks / 1000);
      yield { linkType: source.linkType, bytes: body.subarray(20, 20 + read(body, 12)), at: timeOf(ms) };
    }
  }
}

export const readCapture = (input: Buffer): Generator<Packet> =>
  PCAP.test(magicOf(input)) ? readPcap(input) : readPcapng(input);
