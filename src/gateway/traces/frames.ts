import { Codec } from '../../cti/codec/codec.js';
import { Framer } from '../../cti/codec/framer.js';
import { DEFAULT_VERSION, HEADER_BYTES, NEWEST_VERSION, OLDEST_VERSION } from '../../cti/codec/limits.js';
import { FramingError } from '../../cti/errors.js';
import { messages } from '../../cti/messages/index.js';
import type { Layouts } from '../../cti/messages/layout.js';
import { UsageError } from '../usage-error.js';
import type { Chunk } from './chunk.js';
import { readChunks } from './input.js';

export interface FrameOptions {
  readonly protocolVersion?: number;
  readonly charset?: string;
  readonly layouts?: Layouts;
}

export interface TracedFrame extends Pick<Chunk, 'at' | 'direction'> {
  readonly frame: Buffer;
  /** For the version that the frame is in. */
  readonly codec: Codec;
  /** Within its direction of its connection. */
  readonly offset: number;
}

/** Cuts a trace into frames. Returns what was wrong with it, which is nothing for a clean one. */
export function readFrames(input: Buffer, options: FrameOptions, onFrame: (frame: TracedFrame) => void): string[] {
  const problems: string[] = [];
  const codecFor = codecChooser(options);
  const streams = new Map<string | undefined, { framer: Framer; offset: number }>();
  try {
    for (const chunk of readChunks(input)) {
      const stream = streams.get(chunk.stream) ?? { framer: new Framer(), offset: 0 };
      streams.set(chunk.stream, stream);
      try {
        stream.framer.push(chunk.bytes, (frame) => {
          onFrame({
            frame,
            codec: codecFor(frame, chunk),
            offset: stream.offset,
            at: chunk.at,
            direction: chunk.direction,
          });
          stream.offset += frame.length;
        });
      } catch (error) {
        if (!(error instanceof FramingError)) throw error;
        return [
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
  return problems.length || [...streams.values()].some(({ offset }) => offset)
    ? problems
    : ['The input holds no frames.'];
}

/** OPEN_REQ sets the version of all that follows it. */
function codecChooser(options: FrameOptions): (frame: Buffer, chunk: Chunk) => Codec {
  const codecs = new Map<number, Codec>();
  let current = DEFAULT_VERSION;
  return (frame, chunk) => {
    const opens = frame.readUInt32BE(4) === messages.OPEN_REQ.type && frame.length >= HEADER_BYTES + 8;
    const stated = chunk.version ?? (opens ? frame.readUInt32BE(HEADER_BYTES + 4) : current);
    if (stated >= OLDEST_VERSION && stated <= NEWEST_VERSION) current = stated;
    const version = options.protocolVersion ?? current;
    const codec = codecs.get(version) ?? new Codec({ ...options, version });
    codecs.set(version, codec);
    return codec;
  };
}
