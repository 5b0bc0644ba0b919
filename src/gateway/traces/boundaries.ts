// Finds where frames begin in bytes that may start in the middle of one. GED-188 has no marker for that.
import type { Codec } from '../../cti/codec/codec.js';
import { HEADER_BYTES, MAX_BODY_BYTES_READ } from '../../cti/codec/limits.js';
import { DecodeError } from '../../cti/errors.js';

/** This many known headers, each starting where the one before ends, are taken for real frames. */
const CONVINCING_RUN = 3;

/** Where the frame at `at` ends, if it has a header that the codec knows. */
function endOf(bytes: Buffer, at: number, codec: Codec): number | undefined {
  if (at + HEADER_BYTES > bytes.length || bytes.readUInt32BE(at) > MAX_BODY_BYTES_READ) return undefined;
  return codec.typeOf(bytes.subarray(at)) === 'UNKNOWN' ? undefined : at + HEADER_BYTES + bytes.readUInt32BE(at);
}

/** A run of zeros reads as fields with tag 0, which no message has. */
function fitsLayout(frame: Buffer, codec: Codec): boolean {
  const skippedTags = new Set<number>();
  try {
    return 'fields' in codec.decode(frame, (tag) => skippedTags.add(tag)) && !skippedTags.has(0);
  } catch (error) {
    if (error instanceof DecodeError) return false;
    throw error;
  }
}

function beginsFrames(bytes: Buffer, at: number, codec: Codec): boolean {
  const ends: number[] = [];
  for (let end = endOf(bytes, at, codec); end && ends.length < CONVINCING_RUN; end = endOf(bytes, end, codec))
    ends.push(end);
  const [first] = ends;
  if (!first || first > bytes.length) return false;
  const isFollowed = ends.length > 1 || first + HEADER_BYTES > bytes.length;
  if (isFollowed && fitsLayout(bytes.subarray(at, first), codec)) return true;
  return (
    first > at + HEADER_BYTES && (ends.length === CONVINCING_RUN || (ends.length > 1 && ends.at(-1) === bytes.length))
  );
}

export function nextFrame(bytes: Buffer, from: number, codec: Codec): number | undefined {
  for (let at = from; at + HEADER_BYTES <= bytes.length; at++) if (beginsFrames(bytes, at, codec)) return at;
  return undefined;
}

/** Finds the first frame, or gives undefined. Most traces begin with one, so offset 0 is taken if it is plausible. */
export function firstFrame(bytes: Buffer, codec: Codec): number | undefined {
  const found = nextFrame(bytes, 0, codec);
  if (found === 0 || bytes.length < HEADER_BYTES) return 0;
  const length = bytes.readUInt32BE(0);
  const type = bytes.readUInt32BE(4);
  if (length > MAX_BODY_BYTES_READ || type === 0 || type > 0xffff) return found;
  const end = HEADER_BYTES + length;
  const isWhole = found === undefined || (found >= end && fitsLayout(bytes.subarray(0, end), codec));
  // A frame with an unknown or broken layout counts if it ends exactly where the next one begins.
  return isWhole || (length > 0 && leadsTo(bytes, found)) ? 0 : found;
}

function leadsTo(bytes: Buffer, target: number): boolean {
  let at = 0;
  while (at < target) at += HEADER_BYTES + bytes.readUInt32BE(at);
  return at === target;
}
