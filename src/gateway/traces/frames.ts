import { Codec } from '../../cti/codec/codec.js';
import { DEFAULT_VERSION, HEADER_BYTES, NEWEST_VERSION, OLDEST_VERSION } from '../../cti/codec/limits.js';
import { messages } from '../../cti/messages/index.js';
import type { Layouts } from '../../cti/messages/layout.js';
import type { Chunk } from './chunk.js';
import { readInput } from './input.js';
import { cutStreams } from './streams.js';

export interface FrameOptions {
  readonly protocolVersion?: number;
  readonly charset?: string;
  readonly layouts?: Layouts;
  /** Called for bytes that were skipped, though nothing is wrong with the trace. */
  readonly onWarning?: (warning: string) => void;
}

export interface TracedFrame extends Pick<Chunk, 'at' | 'direction'> {
  readonly frame: Buffer;
  /** The codec for the frame's protocol version. */
  readonly codec: Codec;
  /** The frame's offset within its direction of its connection. */
  readonly offset: number;
}

/** Cuts a trace into frames. Returns what was wrong with it, which is nothing for a clean one. */
export function readFrames(input: Buffer, options: FrameOptions, onFrame: (frame: TracedFrame) => void): string[] {
  const { chunks, problem } = readInput(input);
  const { frames, warnings, problems } = cutStreams(
    chunks,
    new Codec({ ...options, version: options.protocolVersion }),
  );
  for (const warning of warnings) options.onWarning?.(warning);
  const codecFor = codecChooser(options);
  for (const { frame, offset, chunk } of frames)
    onFrame({ frame, offset, codec: codecFor(frame, chunk), at: chunk.at, direction: chunk.direction });
  if (problem) problems.unshift(problem);
  return problems.length || frames.length ? problems : ['The input holds no frames. Is the connection encrypted?'];
}

/** OPEN_REQ sets the version of all that follows it on its connection. */
function codecChooser(options: FrameOptions): (frame: Buffer, chunk: Chunk) => Codec {
  const codecs = new Map<number, Codec>();
  const versions = new Map<string | undefined, number>();
  return (frame, { connection, version: recorded }) => {
    const opens = frame.readUInt32BE(4) === messages.OPEN_REQ.type && frame.length >= HEADER_BYTES + 8;
    const stated = recorded ?? (opens ? frame.readUInt32BE(HEADER_BYTES + 4) : 0);
    if (stated >= OLDEST_VERSION && stated <= NEWEST_VERSION) versions.set(connection, stated);
    const version = options.protocolVersion ?? versions.get(connection) ?? DEFAULT_VERSION;
    const codec = codecs.get(version) ?? new Codec({ ...options, version });
    codecs.set(version, codec);
    return codec;
  };
}
