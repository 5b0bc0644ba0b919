import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { CtiError } from '../errors.js';
import { readLatin1 } from './latin1.js';

export interface Charset {
  readonly name: string;
  /** Whether text that this charset has decoded was more likely sent in UTF-8. */
  looksLikeUtf8(text: string): boolean;
  decode(bytes: Buffer, start: number, end: number): string;
  /** Gives undefined if the text has a character that the charset lacks. */
  encode(text: string): Buffer | undefined;
}

const ASCII = String.fromCharCode(...Array(128).keys());

const isWideUtf8 = (bytes: Buffer): boolean => !isAscii(bytes) && isUtf8(bytes);

const byteForCharacter = (name: string, outside: RegExp): Charset => ({
  name,
  looksLikeUtf8: (text) => isWideUtf8(Buffer.from(text, 'latin1')),
  decode: readLatin1,
  encode: (text) => (outside.test(text) ? undefined : Buffer.from(text, 'latin1')),
});

export function charsetNamed(name: string): Charset {
  if (/^(latin1|iso-?8859-1)$/i.test(name)) return byteForCharacter(name, /[\u0100-\uffff]/);
  if (/^(us-)?ascii$/i.test(name)) return byteForCharacter(name, /[\u0080-\uffff]/);

  // Strings end at a zero byte and IDs are ASCII, which rules out UTF-16 and the like.
  if (!iconv.encodingExists(name) || iconv.encode(ASCII, name).toString('latin1') !== ASCII) {
    const unknown: string = name;
    throw new CtiError(`"${unknown}" is not an ASCII-compatible charset. Try latin1, utf8 or windows-1252.`);
  }
  const decode = (bytes: Buffer): string => iconv.decode(bytes, name, { stripBOM: false });
  return {
    name,
    looksLikeUtf8: (text) => /1252/.test(name) && isWideUtf8(iconv.encode(text, name)),
    decode: (bytes, start, end) => decode(bytes.subarray(start, end)),
    encode(text) {
      const bytes = iconv.encode(text, name);
      return decode(bytes) === text ? bytes : undefined;
    },
  };
}
