// A list that is given as text. Shells, .env files, Docker and word processors each leave other quotes on it.
const QUOTES = `"'\`\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb`;
const AT_THE_ENDS = new RegExp(`^[\\s${QUOTES}]+|[\\s${QUOTES}]+$`, 'g');
const IPV6_ADDRESS = /^\[[\da-f.]*:[\da-f.]*:[\w:.%]*\]/i;

const unquoted = (text: string): string => text.replace(AT_THE_ENDS, '');

/** The items of `a, b`, of `"a","b"` and of `[a, b]`. Spaces and semicolons divide items too. */
export function itemsIn(text: string): string[] {
  const whole = unquoted(text);
  const isBracketed = whole.startsWith('[') && whole.endsWith(']') && !IPV6_ADDRESS.test(whole);
  const inner = isBracketed ? whole.slice(1, -1).trim() : whole;
  return isBracketed && !inner ? [] : inner.split(/[\s,;]+/).map(unquoted);
}

/** Takes the quotes off a phrase. An apostrophe may belong to the phrase, so single quotes go only as a pair. */
export const withoutQuotes = (phrase: string): string =>
  phrase.replace(/^["\u201c\u201d\u201e\u00ab]|["\u201c\u201d\u00bb]$/g, '').replace(/^['\u2018](.*)['\u2019]$/, '$1');
