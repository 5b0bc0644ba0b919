// How each wire type is read and written.
import { EncodeError } from '../errors.js';
import type { NamedValue, TaskId, WireType } from '../messages/layout.js';
import type { Charset } from './charset.js';
import { MAX_ECC_NAME_BYTES, MAX_ECC_VALUE_BYTES } from './limits.js';

export interface Target {
  /** The field's name in errors. */
  readonly path: string;
  readonly maxBytes: number;
  readonly charset: Charset;
}

export interface ValueCodec {
  /** The width in bytes. Types of variable width, which only floating fields can have, have none. */
  readonly width?: number;
  readonly zero?: unknown;
  /** Gives undefined if the bytes do not have the type's shape. */
  read(bytes: Buffer, start: number, end: number, charset: Charset): unknown;
  write(value: unknown, target: Target): Buffer;
}

const NUL = Buffer.of(0);

function integer(width: number, signed: boolean, read: (bytes: Buffer, start: number) => number): ValueCodec {
  const min = signed ? -(2 ** (width * 8 - 1)) : 0;
  const max = min + 2 ** (width * 8) - 1;
  return {
    width,
    zero: 0,
    read,
    write(value, { path }) {
      if (typeof value !== 'number' || !Number.isInteger(value) || value < min || value > max) {
        throw new EncodeError(path, 'invalid', `must be a whole number from ${min} to ${max}`);
      }
      const bytes = Buffer.allocUnsafe(width);
      if (signed) bytes.writeIntBE(value, 0, width);
      else bytes.writeUIntBE(value, 0, width);
      return bytes;
    },
  };
}

const UCHAR = integer(1, false, (bytes, start) => bytes.readUInt8(start));
const USHORT = integer(2, false, (bytes, start) => bytes.readUInt16BE(start));
const INT = integer(4, true, (bytes, start) => bytes.readInt32BE(start));
const UINT = integer(4, false, (bytes, start) => bytes.readUInt32BE(start));

function textEnd(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== 0) at++;
  return at;
}

function checkLength(bytes: Buffer, { path, maxBytes }: Target): Buffer {
  if (bytes.length <= maxBytes) return bytes;
  throw new EncodeError(path, 'tooLong', `is ${bytes.length} bytes long, and the limit is ${maxBytes} bytes`);
}

function unsendable(text: string, { path, charset }: Target): EncodeError {
  const character = /password|dtmf/i.test(path) ? undefined : [...text].find((each) => !charset.encode(each));
  const code = character?.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0');
  const glyph = /\p{C}/u.test(character ?? '') ? '' : `"${character}", `;
  const problem = `has a character outside the charset ${charset.name}${character ? `: ${glyph}U+${code}` : ''}`;
  return new EncodeError(path, 'invalid', `${problem}. If the server uses another, give it with --charset`, character);
}

/** Writes a text and its NUL. Here `maxBytes` excludes the NUL, so that an error gives the limit as users count it. */
function writeText(value: unknown, target: Target): Buffer {
  const { path, charset } = target;
  if (typeof value !== 'string') throw new EncodeError(path, 'invalid', 'must be a string');
  if (value.includes('\0')) throw new EncodeError(path, 'invalid', 'must not contain a NUL character');
  const bytes = charset.encode(value);
  if (!bytes) throw unsendable(value, target);
  return Buffer.concat([checkLength(bytes, target), NUL]);
}

function partsOf(value: unknown, { path }: Target): Record<string, unknown> {
  if (typeof value !== 'object' || value === null) throw new EncodeError(path, 'invalid', 'must be an object');
  return value as Record<string, unknown>;
}

const part = (target: Target, name: string, maxBytes = target.maxBytes): Target => ({
  ...target,
  path: `${target.path}.${name}`,
  maxBytes,
});

function readNamed(bytes: Buffer, start: number, end: number, charset: Charset): NamedValue {
  const nameEnd = textEnd(bytes, start, end);
  const valueStart = Math.min(nameEnd + 1, end);
  return {
    name: charset.decode(bytes, start, nameEnd),
    value: charset.decode(bytes, valueStart, textEnd(bytes, valueStart, end)),
  };
}

function writeNamed(named: unknown, target: Target): Buffer {
  const { name, value } = partsOf(named, target);
  if (name === '') throw new EncodeError(`${target.path}.name`, 'invalid', 'must not be empty');
  return Buffer.concat([
    writeText(name, part(target, 'name', MAX_ECC_NAME_BYTES)),
    writeText(value, part(target, 'value', MAX_ECC_VALUE_BYTES)),
  ]);
}

const NO_TASK: TaskId = { taskGroupHigh: 0, taskGroupLow: 0, sequenceNumber: 0 };

export const valueCodecs: Readonly<Record<WireType, ValueCodec>> = {
  CHAR: integer(1, true, (bytes, start) => bytes.readInt8(start)),
  UCHAR,
  SHORT: integer(2, true, (bytes, start) => bytes.readInt16BE(start)),
  USHORT,
  INT,
  UINT,
  TIME: UINT,
  BOOL: {
    width: 2,
    zero: false,
    read: (bytes, start) => bytes.readUInt16BE(start) !== 0,
    write(value, target) {
      if (typeof value !== 'boolean') throw new EncodeError(target.path, 'invalid', 'must be true or false');
      return USHORT.write(Number(value), target);
    },
  },
  TASKID: {
    width: 12,
    zero: NO_TASK,
    read: (bytes, start): TaskId => ({
      taskGroupHigh: bytes.readInt32BE(start),
      taskGroupLow: bytes.readInt32BE(start + 4),
      sequenceNumber: bytes.readInt32BE(start + 8),
    }),
    write: (value, target) =>
      Buffer.concat(Object.keys(NO_TASK).map((name) => INT.write(partsOf(value, target)[name], part(target, name)))),
  },
  STRING: {
    read: (bytes, start, end, charset) => charset.decode(bytes, start, textEnd(bytes, start, end)),
    write: (value, target) => writeText(value, { ...target, maxBytes: target.maxBytes - 1 }),
  },
  UNSPEC: {
    read: (bytes, start, end) => bytes.toString('hex', start, end),
    write(value, target) {
      if (typeof value !== 'string' || value.length % 2 || /[^0-9a-f]/i.test(value)) {
        throw new EncodeError(target.path, 'invalid', 'must be hex, two digits to a byte');
      }
      return checkLength(Buffer.from(value, 'hex'), target);
    },
  },
  USHORT_ARRAY: {
    read: (bytes, start, end) =>
      (end - start) % 2
        ? undefined
        : Array.from({ length: (end - start) / 2 }, (_, index) => bytes.readUInt16BE(start + index * 2)),
    write(value, target) {
      if (!Array.isArray(value)) throw new EncodeError(target.path, 'invalid', 'must be a list of numbers');
      return checkLength(Buffer.concat(value.map((item) => USHORT.write(item, target))), target);
    },
  },
  NAMEDVAR: {
    read: (bytes, start, end, charset) => (start < end ? readNamed(bytes, start, end, charset) : undefined),
    write: writeNamed,
  },
  NAMEDARRAY: {
    read(bytes, start, end, charset) {
      if (end - start < 2) return undefined;
      const { name, value } = readNamed(bytes, start + 1, end, charset);
      return { index: bytes.readUInt8(start), name, value };
    },
    write: (value, target) =>
      Buffer.concat([UCHAR.write(partsOf(value, target).index, part(target, 'index')), writeNamed(value, target)]),
  },
};
