import { Codec } from '../../cti/codec/codec.js';
import { Framer } from '../../cti/codec/framer.js';
import { DEFAULT_VERSION, HEADER_BYTES, NEWEST_VERSION, OLDEST_VERSION } from '../../cti/codec/limits.js';
import { DecodeError, FramingError } from '../../cti/errors.js';
import { messages } from '../../cti/messages/index.js';
import type { Layouts } from '../../cti/messages/layout.js';
import { UsageError } from '../usage-error.js';
import type { Chunk } from './chunk.js';
import { readChunks } from './input.js';
import { fieldLines } from './print.js';

export interface DecodeOptions {
  readonly json?: boolean;
  readonly protocolVersion?: number;
  readonly charset?: string;
  readonly layouts?: Layouts;
}

/** Prints every frame of a trace. Returns what was wrong with it, which is nothing for a clean one. */
export function decodeTrace(input: Buffer, options: DecodeOptions, print: (text: string) => void): string[] {
  const problems: string[] = [];
  const printer = new FramePrinter(options, print, problems);
  const streams = new Map<string | undefined, { framer: Framer; offset: number }>();
  try {
    for (const chunk of readChunks(input)) {
      const stream = streams.get(chunk.stream) ?? { framer: new Framer(), offset: 0 };
      streams.set(chunk.stream, stream);
      try {
        stream.framer.push(chunk.bytes, (frame) => {
          printer.print(frame, chunk, stream.offset);
          stream.offset += frame.length;
        });
      } catch (error) {
        if (!(error instanceof FramingError)) throw error;
        return [
          ...problems,
          `At offset ${stream.offset}: ${error.message}. The trace may begin or go on in the middle of a frame, or be encrypted.`,
        ];
      }
    }
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    problems.push(error.message);
  }
  for (const { framer, offset } of streams.values()) {
    if (framer.pendingBytes)
      problems.push(
        `The frame at offset ${offset} (0x${offset.toString(16)}) is cut off after ${framer.pendingBytes} bytes.`,
      );
  }
  return problems.length || printer.frames ? problems : ['The input holds no frames.'];
}

class FramePrinter {
  frames = 0;
  private version = DEFAULT_VERSION;
  private readonly codecs = new Map<number, Codec>();

  constructor(
    private readonly options: DecodeOptions,
    private readonly write: (text: string) => void,
    private readonly problems: string[],
  ) {}

  print(frame: Buffer, chunk: Chunk, offset: number): void {
    const codec = this.codecFor(frame, chunk);
    const type = codec.typeOf(frame);
    const heading = [
      `${type} (${frame.readUInt32BE(4)})`,
      `offset ${offset}`,
      `${frame.length} bytes`,
      chunk.direction,
      chunk.at,
    ]
      .filter(Boolean)
      .join(', ');
    const show = (json: object, lines: () => string[]): void =>
      this.write(this.options.json ? JSON.stringify({ type, ...json }) : [heading, ...lines(), ''].join('\n'));
    const skipped: string[] = [];
    this.frames++;
    try {
      const message = codec.decode(frame, (tag, why) =>
        skipped.push(`  (skipped tag ${tag}: ${why === 'unknownTag' ? 'not in this layout' : 'wrong width'})`),
      );
      if ('fields' in message)
        return show({ fields: message.fields }, () => [
          ...fieldLines(codec.layout(type) ?? messages.HEARTBEAT_REQ, message.fields),
          ...skipped,
        ]);
      const body = message.body.toString('hex');
      show({ fields: {}, typeNumber: message.typeNumber, body }, () => [
        `  (no layout is published; add one with --layouts)`,
        `  body: ${body}`,
      ]);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      const body = frame.toString('hex', HEADER_BYTES);
      show({ fields: {}, error: error.message, body }, () => [
        `  (cannot be read: ${error.message})`,
        `  body: ${body}`,
      ]);
      this.problems.push(`At offset ${offset}: ${error.message}. Is ${codec.version} the right --protocol-version?`);
    }
  }

  /** OPEN_REQ sets the version of all that follows it. */
  private codecFor(frame: Buffer, chunk: Chunk): Codec {
    const opens = frame.readUInt32BE(4) === messages.OPEN_REQ.type && frame.length >= HEADER_BYTES + 8;
    const stated = chunk.version ?? (opens ? frame.readUInt32BE(HEADER_BYTES + 4) : this.version);
    if (stated >= OLDEST_VERSION && stated <= NEWEST_VERSION) this.version = stated;
    const version = this.options.protocolVersion ?? this.version;
    const codec = this.codecs.get(version) ?? new Codec({ ...this.options, version });
    this.codecs.set(version, codec);
    return codec;
  }
}
