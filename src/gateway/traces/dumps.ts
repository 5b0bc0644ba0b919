// Hex dumps with offsets: xxd, hexdump -C, and Wireshark's, of a packet or of a followed stream.
import { MAX_BODY_BYTES_READ } from '../../cti/codec/limits.js';
import { UsageError } from '../../config/usage-error.js';
import type { Chunk } from './chunk.js';

const XXD =
  /^(?<indent>\s*)(?:0x)?(?<offset>[0-9a-f]{4,16}):\s+(?<hex>(?:[0-9a-f]{2})+(?: (?:[0-9a-f]{2})+)*)(?= {2}|\s*$)/i;
// At most 16 bytes, and at most two spaces between them, so that the text column is never taken for hex.
const COLUMNS =
  /^(?<indent>\s*)(?<offset>[0-9a-f]{4,8})\s{2,}(?<hex>[0-9a-f]{2}(?: {1,2}[0-9a-f]{2}(?= |$)){0,15})(?=\s|$)/i;
const LAST_OFFSET = /^(?<indent>)(?<offset>[0-9a-f]{7,8})(?<hex>)\s*$/i;
const SWAPPED_WORDS = /^0000000( [0-9a-f]{4}){4,8}\s*$/i;
/** A `*` stands for equal rows, and no run of those is longer than a frame. */
const MAX_REPEATED_BYTES = MAX_BODY_BYTES_READ;

export function isDump(lines: readonly string[]): boolean {
  if (lines.some((line) => SWAPPED_WORDS.test(line)))
    throw new UsageError('Plain hexdump swaps the bytes of each word. Use hexdump -C or xxd.');
  return lines.slice(0, 20).some((line) => XXD.test(line) || COLUMNS.test(line));
}

interface Side {
  offset: number;
  lastRow: Buffer;
  repeats: boolean;
}

/** Yields what it has before it throws, so that a damaged line loses nothing above it. */
export function* readDump(lines: readonly string[]): Generator<Chunk> {
  // Wireshark indents the other direction of a followed stream, which has offsets of its own.
  const sides = new Map<string, Side>();
  let block: { stream: string; rows: Buffer[] } | undefined;
  const flush = (): Chunk[] => (block ? [{ stream: block.stream, bytes: Buffer.concat(block.rows) }] : []);

  for (const [index, line] of lines.entries()) {
    const last = block && sides.get(block.stream);
    if (line.trim() === '*' && last) last.repeats = true;
    const {
      indent = '',
      offset: digits,
      hex = '',
    } = (XXD.exec(line) ?? COLUMNS.exec(line) ?? LAST_OFFSET.exec(line))?.groups ?? {};
    if (digits === undefined) continue;

    const offset = parseInt(digits, 16);
    const row = Buffer.from(hex.replaceAll(' ', ''), 'hex');
    const side = (offset ? sides.get(indent) : undefined) ?? { offset, lastRow: row, repeats: false };
    if (!block || block.stream !== indent || !offset) {
      yield* flush();
      block = { stream: indent, rows: [] };
    }
    const gap = offset - side.offset;
    if (gap && !(side.repeats && gap > 0 && gap <= MAX_REPEATED_BYTES)) {
      yield* flush();
      throw new UsageError(
        `Line ${index + 1} is at offset 0x${digits}, but the lines above it end at 0x${side.offset.toString(16)}. Part of the dump is missing.`,
      );
    }
    block.rows.push(Buffer.alloc(gap, side.lastRow), row);
    sides.set(indent, { offset: offset + row.length, lastRow: row, repeats: false });
  }
  yield* flush();
}
