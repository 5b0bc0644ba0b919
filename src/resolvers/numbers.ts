// From a number as a CRM holds it to one that the switch can dial.
import { badInput } from './errors.js';

/** What a number begins with, and what the site's dial plan wants in its place. */
export type DialPrefixes = readonly (readonly [from: string, to: string])[];

const SIP_ADDRESS = /^\s*sips?:|@/i;
const LINK = /^\s*(?:tel|callto):(?:\/\/)?/i;
const EXTENSION = /(?<![a-z])(?:x|ext(?:ension|n)?)[\s.:=#]*\d+\W*$/i;
/** It is dialled within the country, and left out after the country's code. */
const TRUNK_ZERO = /^(\W*(?:\+|00)\W*\d{1,3}\W*)\(\s*0\s*\)/;
const FORMATTING = /[\s\p{Pd}\u2212\p{Ps}\p{Pe}./\u00b7\u30fb\u30fc]/gu;

/** Each script's digits lie in a row of ten. */
function asciiDigit(digit: string): string {
  const code = digit.codePointAt(0) ?? 0;
  let value = 0;
  while (/\p{Nd}/u.test(String.fromCodePoint(code - value - 1))) value++;
  return String(value % 10);
}

const unescaped = (link: string): string =>
  link.replace(/%([2-7][\da-f])/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

export function dialable(field: string, given: string, prefixes: DialPrefixes = []): string {
  if (given.length > 200) throw badInput(field, 'is too long for a number');
  if (SIP_ADDRESS.test(given)) return given;
  const plain = given
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/\p{Nd}/gu, asciiDigit);
  const text = LINK.test(plain) ? unescaped(plain.replace(LINK, '')) : plain;
  const [extension] = EXTENSION.exec(text) ?? [];
  if (extension)
    throw badInput(
      field,
      `ends in the extension "${extension.trim()}", which cannot be dialled. Dial the number alone, and then use sendDtmf`,
    );

  const bare = (LINK.test(plain) ? text.replace(/;.*/, '') : text).replace(TRUNK_ZERO, '$1').replace(FORMATTING, '');
  if (!bare) throw badInput(field, 'must not be empty');
  // A site may have routing labels with letters, and those are not ours to change.
  if (/\p{L}/u.test(bare)) return given;
  const [from = '', to = ''] =
    prefixes.filter(([start]) => bare.startsWith(start)).sort(([a], [b]) => b.length - a.length)[0] ?? [];
  return to + bare.slice(from.length);
}
