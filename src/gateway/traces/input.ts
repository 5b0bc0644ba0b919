// Finds the bytes in a trace, in whichever form it was saved.
import { z } from 'zod';
import { decodeText } from '../../config/files.js';
import { UsageError } from '../../config/usage-error.js';
import { isCapture, readCapture } from './captures.js';
import type { Chunk } from './chunk.js';
import { isDump, readDump } from './dumps.js';
import { isFollowedStream, isLog, readFollowedStream, readHex, readLog } from './hex.js';
import { guessSegment, isKnownLink, segmentIn } from './packets.js';
import { reassemble } from './reassembly.js';

const GZIP = '1f8b08';
const traceLine = z.object({
  hex: z.string().regex(/^([0-9a-f]{2})*$/i),
  version: z.int().optional(),
  at: z.string().optional(),
  direction: z.string().optional(),
});

/** A frame begins with two bytes that no text does, and a trace that starts in mid-frame has control characters. */
const isBinary = (input: Buffer): boolean =>
  (input[0] === 0 && (input[1] ?? 0) <= 1 && input.toString('hex', 2, 4) !== 'feff') ||
  (input.includes('00000000', 0, 'hex') && /[^\P{Cc}\s]/u.test(decodeText(input.subarray(0, 4_096))));

export interface Input {
  readonly chunks: readonly Chunk[];
  /** Why the rest could not be read. */
  readonly problem?: string;
}

/** A damaged part loses nothing that came before it. */
function collect<T>(items: Iterable<T>): { items: T[]; problem?: string } {
  const collected: T[] = [];
  try {
    for (const item of items) collected.push(item);
    return { items: collected };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return { items: collected, problem: error.message };
  }
}

function fromCapture(input: Buffer): Input {
  const { items: packets, problem } = collect(readCapture(input));
  const segments = packets.flatMap(({ bytes, linkType, at }) => {
    const segment = segmentIn(bytes, linkType);
    return segment ? { ...segment, at } : [];
  });
  const unknown = packets.find(({ linkType }) => !isKnownLink(linkType));
  const advice = 'In Wireshark, choose Follow > TCP Stream, show it as Hex Dump, and save that.';
  return {
    chunks: reassemble(segments),
    problem: problem ?? (unknown && `The capture's link type ${unknown.linkType} cannot be read. ${advice}`),
  };
}

function* readText(text: string): Generator<Chunk> {
  const lines = text.split('\n');
  if (isFollowedStream(lines)) yield* readFollowedStream(lines);
  else if (isDump(lines)) yield* readDump(lines);
  else yield* isLog(lines) ? readLog(lines) : readHex(lines);
}

export function readInput(input: Buffer): Input {
  if (isCapture(input)) return fromCapture(input);
  if (input.toString('hex', 0, 3) === GZIP) return { chunks: [], problem: 'The file is compressed. Unpack it first.' };
  if (isBinary(input)) return { chunks: [{ bytes: input }] };
  const text = decodeText(input).replaceAll('\u00a0', ' ');
  const isTrace = /^\s*\{\s*"/.test(text);
  const { items: chunks, problem } = collect(isTrace ? readTrace(text.split('\n')) : readText(text));
  // Copying packets brings their headers along, and whatever else was on the network.
  const segments = isTrace ? [] : chunks.flatMap(({ bytes }) => guessSegment(bytes) ?? []);
  const wrapped = !isTrace && !segments.length && guessSegment(Buffer.concat(chunks.map(({ bytes }) => bytes)));
  if (wrapped) segments.push(wrapped);
  return { chunks: segments.length ? reassemble(segments) : chunks, problem };
}

function* readTrace(lines: readonly string[]): Generator<Chunk> {
  for (const [index, line] of lines.entries()) {
    if (!line.trim()) continue;
    let record: z.infer<typeof traceLine>;
    try {
      record = traceLine.parse(JSON.parse(line));
    } catch {
      throw new UsageError(`Line ${index + 1} is cut off, or is not a JSON object with "hex".`);
    }
    yield { ...record, stream: record.direction, bytes: Buffer.from(record.hex, 'hex') };
  }
}
