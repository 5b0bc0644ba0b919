// Finds the bytes in a trace, in whichever form it was saved.
import { z } from 'zod';
import { decodeText } from '../files.js';
import { UsageError } from '../usage-error.js';
import type { Chunk } from './chunk.js';
import { isDump, readDump } from './dumps.js';
import { withoutHeaders } from './packets.js';

const CAPTURE_FILE = /^(0a0d0d0a|d4c3b2a1|a1b2c3d4|4d3cb2a1)/;
const traceLine = z.object({
  hex: z.string().regex(/^([0-9a-f]{2})*$/i),
  version: z.int().optional(),
  at: z.string().optional(),
  direction: z.string().optional(),
});

/** A frame's length is at most 64 KiB, so its first two bytes are ones that no text begins with. */
const isBinary = (input: Buffer): boolean =>
  input[0] === 0 && (input[1] ?? 0) <= 1 && input.toString('hex', 2, 4) !== 'feff';

export function* readChunks(input: Buffer): Generator<Chunk> {
  if (CAPTURE_FILE.test(input.toString('hex', 0, 4))) {
    throw new UsageError(
      'This is a packet capture. In Wireshark, choose Follow > TCP Stream, show it as Hex Dump, and save that.',
    );
  }
  if (isBinary(input)) {
    yield { bytes: input };
    return;
  }
  const text = decodeText(input).replaceAll('\u00a0', ' ');
  const lines = text.split('\n');
  if (/^\s*\{\s*"/.test(text)) yield* readTrace(lines);
  else for (const chunk of isDump(lines) ? readDump(lines) : readHex(lines)) yield withoutHeaders(chunk);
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

/** Plain, spaced, `0x` and `\x` hex, and C arrays. A line may end in the middle of a byte. */
function* readHex(lines: readonly string[]): Generator<Chunk> {
  let digits = '';
  for (const [index, line] of lines.entries()) {
    const bare = line.replace(/\/\*.*?\*\/|(#|\/\/).*|^.*=\s*\{/g, '');
    const words = bare.split(/[\s,:;"'{}[\]-]+|(?=\\x)/).filter(Boolean);
    const stray = words.findIndex((word) => !/^(0x|\\x)?[0-9a-f]+$/i.test(word));
    for (const word of stray < 0 ? words : words.slice(0, stray)) {
      const hex = word.replace(/^(0x|\\x)/i, '');
      digits += hex !== word && hex.length % 2 ? `0${hex}` : hex;
    }
    const whole = digits.length - (digits.length % 2);
    yield { bytes: Buffer.from(digits.slice(0, whole), 'hex') };
    digits = digits.slice(whole);
    if (stray >= 0)
      throw new UsageError(`Line ${index + 1} has ${JSON.stringify(words[stray]?.slice(0, 20))}, which is not hex.`);
  }
  if (digits) throw new UsageError('The hex ends in the middle of a byte.');
}
