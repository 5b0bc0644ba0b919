import { HEADER_BYTES } from '../../cti/codec/limits.js';
import { DecodeError } from '../../cti/errors.js';
import { messages } from '../../cti/messages/index.js';
import { type FrameOptions, readFrames, type TracedFrame } from '../../gateway/traces/frames.js';
import { fieldLines } from './print.js';

export interface DecodeOptions extends FrameOptions {
  readonly json?: boolean;
}

interface Description {
  readonly json: object;
  readonly lines: () => string[];
  readonly problem?: string;
}

/** Prints every frame of a trace. Returns what was wrong with it, which is nothing for a clean one. */
export function decodeTrace(input: Buffer, options: DecodeOptions, print: (text: string) => void): string[] {
  const unreadable: string[] = [];
  const problems = readFrames(input, options, (traced) => {
    const { frame, codec, offset, direction, at } = traced;
    const type = codec.typeOf(frame);
    const { json, lines, problem } = describe(traced);
    const heading = [`${type} (${frame.readUInt32BE(4)})`, `offset ${offset}`, `${frame.length} bytes`, direction, at];
    print(
      options.json
        ? JSON.stringify({ type, ...json })
        : [heading.filter(Boolean).join(', '), ...lines(), ''].join('\n'),
    );
    if (problem) unreadable.push(`At offset ${offset}: ${problem}. Is ${codec.version} the right --protocol-version?`);
  });
  return [...unreadable, ...problems];
}

function describe({ frame, codec }: TracedFrame): Description {
  const skipped: string[] = [];
  const body = (): string => frame.toString('hex', HEADER_BYTES);
  try {
    const message = codec.decode(frame, (tag, why) =>
      skipped.push(`  (skipped tag ${tag}: ${why === 'unknownTag' ? 'not in this layout' : 'wrong width'})`),
    );
    if ('fields' in message) {
      const layout = codec.layout(message.type) ?? messages.HEARTBEAT_REQ;
      return { json: { fields: message.fields }, lines: () => [...fieldLines(layout, message.fields), ...skipped] };
    }
    return {
      json: { fields: {}, typeNumber: message.typeNumber, body: body() },
      lines: () => [`  (no layout is published; add one with --layouts)`, `  body: ${body()}`],
    };
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    return {
      json: { fields: {}, error: error.message, body: body() },
      lines: () => [`  (cannot be read: ${error.message})`, `  body: ${body()}`],
      problem: error.message,
    };
  }
}
