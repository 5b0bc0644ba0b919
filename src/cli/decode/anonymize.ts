// Rewrites frames in place, so that the order and widths of their fields stay as the server sent them.
import { HEADER_BYTES } from '../../cti/codec/limits.js';
import type { Span } from '../../cti/codec/reader.js';
import { type FrameOptions, readFrames, type TracedFrame } from '../../gateway/traces/frames.js';
import { SECRET_FIELDS, traceLine } from '../../gateway/traces/trace.js';
import { Pseudonyms } from './pseudonyms.js';

export interface Anonymized {
  readonly problems: string[];
  /** How many bodies and fields were zeroed, because no layout says what is in them. */
  readonly zeroed: number;
}

const ECC_PREFIX = 'user.';

/** Gives the bytes to anonymize. An ECC array's index, and the usual prefix of a name, are left as they are. */
function textIn({ type, bytes }: Span): Buffer | undefined {
  if (type === 'STRING' || type === 'UNSPEC') return bytes;
  if (type !== 'NAMEDVAR' && type !== 'NAMEDARRAY') return undefined;
  const named = bytes.subarray(type === 'NAMEDARRAY' ? 1 : 0);
  return named.subarray(named.toString('latin1').startsWith(ECC_PREFIX) ? ECC_PREFIX.length : 0);
}

/** Prints the trace again, in the format of `--trace`, with every text replaced. */
export function anonymizeTrace(input: Buffer, options: FrameOptions, print: (line: string) => void): Anonymized {
  const pseudonyms = new Pseudonyms();
  readFrames(input, { ...options, onWarning: undefined }, ({ frame, codec }) => {
    for (const span of codec.spans(frame) ?? []) pseudonyms.learn(textIn(span)?.toString('latin1') ?? '');
  });

  let zeroed = 0;
  const problems = readFrames(input, options, (traced) => {
    const frame = Buffer.from(traced.frame);
    for (const span of traced.codec.spans(frame) ?? [{ bytes: frame.subarray(HEADER_BYTES) }]) {
      const text = textIn(span);
      if (!span.type) zeroed++;
      if (!span.type || SECRET_FIELDS.includes(span.name ?? '')) span.bytes.fill(0);
      else if (text) text.write(replaced(pseudonyms, span, text.toString('latin1')), 'latin1');
    }
    print(traceLine(frame, directionOf(traced), traced.codec.version, timeOf(traced)));
  });
  return { problems, zeroed };
}

/** Binary data is replaced whole, including the bytes that look like punctuation. */
const replaced = (pseudonyms: Pseudonyms, { type }: Span, text: string): string =>
  type === 'UNSPEC'
    ? pseudonyms.replace(text.replace(/[^]/g, (byte) => String.fromCharCode(byte.charCodeAt(0) | 0x80)))
    : text
        .split('\0')
        .map((part) => pseudonyms.replace(part))
        .join('\0');

function directionOf({ frame, codec, direction }: TracedFrame): 'sent' | 'received' {
  if (direction === 'sent' || direction === 'received') return direction;
  return codec.layout(codec.typeOf(frame))?.sender === 'client' ? 'sent' : 'received';
}

const timeOf = ({ at }: TracedFrame): Date | undefined => (Date.parse(at ?? '') ? new Date(at ?? '') : undefined);
