import { CtiError, DecodeError, EncodeError } from '../errors.js';
import { messages } from '../messages/index.js';
import type { Layout, Layouts } from '../messages/layout.js';
import type { Input, LooseFields, MessageName } from '../messages/types.js';
import { unpublished } from '../messages/unpublished.js';
import { type Charset, charsetNamed } from './charset.js';
import { DEFAULT_VERSION, HEADER_BYTES, NEWEST_VERSION, OLDEST_VERSION } from './limits.js';
import { MessageReader, type OnSkippedField, type Span } from './reader.js';
import { MessageWriter, type WriteOptions } from './writer.js';

export interface CodecOptions {
  readonly version?: number;
  readonly charset?: string;
  /** Layouts that add to the published ones, or replace those with the same name or number. */
  readonly layouts?: Layouts;
}

export interface Decoded {
  readonly type: string;
  readonly fields: LooseFields;
}

/** A message without a layout. `type` is its published name, or UNKNOWN. */
export interface Undecoded {
  readonly type: string;
  readonly typeNumber: number;
  readonly body: Buffer;
}

const unpublishedNames = new Map<number, string>(Object.entries(unpublished).map(([name, type]) => [type, name]));

/** The 10-byte form of FAILURE_CONF is told apart by its length alone, which no table can express. */
const isShortFailure = (frame: Buffer): boolean =>
  frame.readUInt32BE(4) === messages.FAILURE_CONF.type && frame.length === HEADER_BYTES + 10;

/** Turns frames into messages and back, for one protocol version. It does no I/O. */
export class Codec {
  readonly version: number;
  readonly charset: Charset;
  private readonly layouts: ReadonlyMap<string, Layout>;
  private readonly names = new Map<number, string>();
  private readonly readers = new Map<number, MessageReader>();

  constructor({ version = DEFAULT_VERSION, charset = 'latin1', layouts = {} }: CodecOptions = {}) {
    if (!Number.isInteger(version) || version < OLDEST_VERSION || version > NEWEST_VERSION) {
      throw new CtiError(`The protocol version must be from ${OLDEST_VERSION} to ${NEWEST_VERSION}`);
    }
    this.version = version;
    this.charset = charsetNamed(charset);
    const taken = new Set(Object.values(layouts).map(({ type }) => type));
    const published = Object.entries<Layout>(messages).filter(([, { type }]) => !taken.has(type));
    this.layouts = new Map([...published, ...Object.entries(layouts)]);
    for (const [name, { type }] of this.layouts) this.names.set(type, name);
  }

  layout(name: string): Layout | undefined {
    return this.layouts.get(name);
  }

  /** The name of the message in a frame, whether or not its body can be read. */
  typeOf(frame: Buffer): string {
    const type = frame.readUInt32BE(4);
    return this.names.get(type) ?? unpublishedNames.get(type) ?? 'UNKNOWN';
  }

  /** Reads one whole frame, header included. */
  decode(frame: Buffer, onSkipped?: OnSkippedField): Decoded | Undecoded {
    if (frame.length < HEADER_BYTES || frame.readUInt32BE(0) !== frame.length - HEADER_BYTES) {
      throw new DecodeError(`These ${frame.length} bytes are not one whole frame`);
    }
    const typeNumber = frame.readUInt32BE(4);
    const reader = this.readerOf(typeNumber);
    if (!reader) return { type: this.typeOf(frame), typeNumber, body: frame.subarray(HEADER_BYTES) };

    if (isShortFailure(frame)) {
      return { type: reader.name, fields: { invokeId: frame.readUInt32BE(8), status: frame.readUInt16BE(12) } };
    }
    return { type: reader.name, fields: reader.read(frame, onSkipped) };
  }

  /**
   * Gives the position of each floating field in the frame. Undefined if the frame has no layout, or does not fit it.
   */
  spans(frame: Buffer): Span[] | undefined {
    const reader = this.readerOf(frame.readUInt32BE(4));
    try {
      this.decode(frame);
      return isShortFailure(frame) ? [] : reader && [...reader.spans(frame)];
    } catch (error) {
      if (error instanceof DecodeError) return undefined;
      throw error;
    }
  }

  encode<N extends MessageName>(type: N, fields: Input<N>, options?: WriteOptions): Buffer {
    return this.encodeLoose(type, fields, options);
  }

  /** As `encode`, for a message whose layout is only known at run time. */
  encodeLoose(type: string, fields: LooseFields, options: WriteOptions = {}): Buffer {
    const layout = this.layouts.get(type);
    if (!layout) throw new EncodeError(type, 'invalid', 'has no layout');
    return new MessageWriter(this.version, this.charset, options).write(type, layout, fields);
  }

  /** A reader is made on first use, since a session meets few of the messages. */
  private readerOf(type: number): MessageReader | undefined {
    let reader = this.readers.get(type);
    if (reader) return reader;
    const name = this.names.get(type);
    if (name === undefined) return undefined;
    reader = new MessageReader(name, this.layouts.get(name) as Layout, this.version, this.charset);
    this.readers.set(type, reader);
    return reader;
  }
}
