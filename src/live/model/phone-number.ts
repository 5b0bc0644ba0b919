// Reads a phone number, whether a person has typed it or a trunk has sent it.

const SIP_ADDRESS = /^\s*sips?:|@/i;
const LINK = /^\s*(?:tel|callto):(?:\/\/)?/i;
const PARAMETERS = /;\s*\p{L}.*/su;
const EXTENSION = /(?<![a-z])(?:x|ext(?:ension|n)?)[\s.:=#]*\d+\W*$/i;
/** The (0) of "+44 (0)20 …" is dialled only within the country, so it is dropped after a country code. */
const TRUNK_ZERO = /^(\W*(?:\+|00)\W*\d{1,3}\W*)\(\s*0\s*\)/;
const FORMATTING = /[\s\p{Pd}\u2212\p{Ps}\p{Pe}./\u00b7\u30fb\u30fc]/gu;
const WITHHELD = /^\s*(?:sips?:)?(?:anonymous|restricted|unknown|unavailable|private|withheld|blocked)\s*(?:[@;]|$)/i;

export interface PhoneNumber {
  /** The number without formatting or parameters, or else the label as it was given. */
  readonly number: string;
  /** True for a SIP address, or for a routing label that has letters. Dial prefixes do not apply to those. */
  readonly isLabel?: boolean;
  /** What follows the number to name an extension, such as "x12". */
  readonly extension?: string;
}

/** Converts a digit of any script. Unicode keeps each script's ten digits in a row, starting with zero. */
function asciiDigit(digit: string): string {
  const code = digit.codePointAt(0) ?? 0;
  let value = 0;
  while (/\p{Nd}/u.test(String.fromCodePoint(code - value - 1))) value++;
  return String(value % 10);
}

const unescaped = (link: string): string =>
  link.replace(/%([2-7][\da-f])/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

export function readNumber(given: string): PhoneNumber {
  if (/^\+?\d+$/.test(given)) return { number: given };
  if (SIP_ADDRESS.test(given)) return { number: given, isLabel: true };
  const plain = given
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/\p{Nd}/gu, asciiDigit);
  const text = LINK.test(plain) ? unescaped(plain.replace(LINK, '')) : plain;
  const extension = EXTENSION.exec(text)?.[0].trim();
  const number = text.replace(PARAMETERS, '').replace(EXTENSION, '').replace(TRUNK_ZERO, '$1').replace(FORMATTING, '');
  return /\p{L}/u.test(number) ? { number: given, isLabel: true, extension } : { number, extension };
}

/** A customer's number as the API gives it. Undefined if the caller has withheld it. */
export function customerNumberIn(sent: string | undefined): string | undefined {
  if (!sent || WITHHELD.test(sent)) return undefined;
  return readNumber(sent.replace(PARAMETERS, '')).number || undefined;
}

/** What a number begins with, and what the site's dial plan wants in its place. */
export type DialPrefixes = readonly (readonly [from: string, to: string])[];

export interface DialPlan {
  readonly dialPrefixes: DialPrefixes;
  /** The site's country, as a code such as US. */
  readonly country?: string;
}

/** Applies the rule with the longest beginning that fits. */
export function withPrefix(number: string, prefixes: DialPrefixes): string {
  const [from = '', to = ''] =
    prefixes.filter(([start]) => number.startsWith(start)).sort(([a], [b]) => b.length - a.length)[0] ?? [];
  return to + number.slice(from.length);
}
