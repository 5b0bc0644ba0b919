// Cuts each direction of each connection into frames, and finds the next frame again after a gap.
import type { Codec } from '../../cti/codec/codec.js';
import { HEADER_BYTES, MAX_BODY_BYTES_READ } from '../../cti/codec/limits.js';
import { firstFrame, nextFrame } from './boundaries.js';
import type { Chunk } from './chunk.js';

interface Findings {
  /** The frames, each with the chunk that completes it. */
  readonly frames: { readonly frame: Buffer; readonly offset: number; readonly chunk: Chunk }[];
  readonly warnings: string[];
  readonly problems: string[];
}

/** Chunks with no gap between them. */
interface Run {
  readonly chunks: [Chunk, ...Chunk[]];
  readonly offset: number;
  length: number;
}

function runsByStream(chunks: readonly Chunk[]): Run[][] {
  const streams = new Map<string | undefined, Run[]>();
  for (const chunk of chunks) {
    const { stream, bytes, missing = 0 } = chunk;
    const runs = streams.get(stream) ?? [];
    streams.set(stream, runs);
    const last = runs.at(-1);
    if (last && !missing) {
      last.chunks.push(chunk);
      last.length += bytes.length;
    } else
      runs.push({ chunks: [chunk], offset: (last ? last.offset + last.length : 0) + missing, length: bytes.length });
  }
  return [...streams.values()];
}

function cutRun({ chunks, offset }: Run, codec: Codec, { frames, warnings, problems }: Findings): void {
  const bytes = Buffer.concat(chunks.map((chunk) => chunk.bytes));
  const [{ missing, version }] = chunks;
  if (missing) problems.push(`The capture lacks ${missing} bytes before offset ${offset}.`);
  // A trace of the gateway's own has whole frames, whatever is in them.
  let at = version === undefined ? (firstFrame(bytes, codec) ?? bytes.length) : 0;
  if (at) warnings.push(`${at} bytes were skipped at offset ${offset}, since they begin in the middle of a frame.`);

  let index = -1;
  let chunkEnd = 0;
  while (at < bytes.length) {
    const where = offset + at;
    const length = at + 4 <= bytes.length ? bytes.readUInt32BE(at) : 0;
    const end = at + HEADER_BYTES + length;
    if (length > MAX_BODY_BYTES_READ) {
      const next = nextFrame(bytes, at, codec) ?? bytes.length;
      problems.push(
        `At offset ${where}: A frame claims a body of ${length} bytes, so ${next - at} bytes were skipped.`,
      );
      at = next;
    } else if (end > bytes.length) {
      problems.push(
        `The frame at offset ${where} (0x${where.toString(16)}) is cut off after ${bytes.length - at} bytes.`,
      );
      return;
    } else {
      while (chunkEnd < end) chunkEnd += chunks[++index]?.bytes.length ?? Infinity;
      frames.push({ frame: bytes.subarray(at, end), offset: where, chunk: chunks[index] ?? chunks[0] });
      at = end;
    }
  }
}

/** The frames come in the order in which they were completed. */
export function cutStreams(chunks: readonly Chunk[], codec: Codec): Findings {
  const all: Findings = { frames: [], warnings: [], problems: [] };
  let foreignStreams = 0;
  for (const runs of runsByStream(chunks)) {
    const found: Findings = { frames: [], warnings: [], problems: [] };
    for (const run of runs) cutRun(run, codec, found);
    const { connection, direction } = runs[0]?.chunks[0] ?? {};
    const isKnown = found.frames.some(({ frame }) => codec.typeOf(frame) !== 'UNKNOWN');
    if (connection && !isKnown && found.warnings.length) {
      foreignStreams++;
      continue;
    }
    for (const frame of found.frames) all.frames.push(frame);
    for (const kind of ['warnings', 'problems'] as const)
      for (const text of found[kind]) all[kind].push(connection ? `${direction}: ${text}` : text);
  }
  if (foreignStreams)
    all.warnings.push(`${foreignStreams} TCP streams hold no GED-188, or are encrypted, and were left out.`);
  const order = new Map(chunks.map((chunk, index) => [chunk, index]));
  all.frames.sort((a, b) => (order.get(a.chunk) ?? 0) - (order.get(b.chunk) ?? 0));
  return all;
}
