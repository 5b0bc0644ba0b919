// Hex without offsets: bare, in the lines of a log, or as tshark prints a followed stream.
import { UsageError } from '../../config/usage-error.js';
import type { Chunk } from './chunk.js';

/** Plain, spaced, `0x` and `\x` hex, and C arrays. A line may end in the middle of a byte. */
export function* readHex(lines: readonly string[]): Generator<Chunk> {
  let digits = '';
  for (const [index, line] of lines.entries()) {
    const bare = line.replace(/\/\*.*?\*\/|(#|\/\/).*|^.*=\s*\{/g, '');
    const words = bare.split(/[\s,:;"'{}[\]-]+|(?=\\x)/).filter(Boolean);
    const stray = words.findIndex((word) => !/^(0x|\\x)?[0-9a-f]+$/i.test(word));
    for (const word of stray < 0 ? words : words.slice(0, stray)) {
      const hex = word.replace(/^(0x|\\x)/i, '');
      digits += hex !== word && hex.length % 2 ? `0${hex}` : hex;
    }
    const whole = digits.length - (digits.length % 2);
    yield { bytes: Buffer.from(digits.slice(0, whole), 'hex') };
    digits = digits.slice(whole);
    if (stray >= 0)
      throw new UsageError(`Line ${index + 1} has ${JSON.stringify(words[stray]?.slice(0, 20))}, which is not hex.`);
  }
  if (digits) throw new UsageError('The hex ends in the middle of a byte.');
}

export const isFollowedStream = (lines: readonly string[]): boolean =>
  lines.some((line) => /^Follow: \w+,raw/.test(line));

/** What the second node sent is indented. */
export function* readFollowedStream(lines: readonly string[]): Generator<Chunk> {
  let nodes: string[] = [];
  for (const line of lines) {
    const [, number, node] = /^Node ([01]): (.*)/.exec(line) ?? [];
    if (node) nodes = number === '0' ? [node] : [...nodes, node];
    if (!/^\s*([0-9a-f]{2})+\s*$/i.test(line)) continue;
    const direction = (/^\s/.test(line) ? nodes.toReversed() : nodes).join(' to ');
    yield { stream: direction, direction, connection: nodes.join(), bytes: Buffer.from(line.trim(), 'hex') };
  }
}

const TIME = /^\W?(\d{4}[-/]\d\d[-/]\d\d[T ])?\d\d:\d\d:\d\d([.,]\d+)?Z?(?![\w:])/;
const HEX_RUN = /(?<![\w.,])(?:0x)?[0-9a-f]{2}(?:(?:[ :-]|,? 0x| {2})?[0-9a-f]{2})*(?![\w.])/gi;
const SENT = /\b(sen[dt]\w*|tx|out\w*|wr[io]te)\b|>>|->/i;
const RECEIVED = /\b(rec[ev]\w*|rx|in(bound|coming)?|read)\b|<<|<-/i;
const HEADER_DIGITS = 16;

function directionIn(prefix: string): string | undefined {
  if (SENT.test(prefix)) return 'sent';
  return RECEIVED.test(prefix) ? 'received' : undefined;
}

/** The longest run of hex in a line, and the words before it. */
function logEntry(line: string): { prefix: string; digits: string } {
  const time = TIME.exec(line)?.[0] ?? '';
  const rest = line.slice(time.length).replace(/\b(len(gth)?|size|bytes)\s*[=:]\s*\d+(?= \w\w )(?<![=: ]00)/i, '$1');
  const [run] = [...rest.matchAll(HEX_RUN)].sort((a, b) => b[0].length - a[0].length);
  return { prefix: time + rest.slice(0, run?.index), digits: run?.[0].replace(/0x|[^0-9a-f]/gi, '') ?? '' };
}

const isProse = (prefix: string): boolean =>
  !/[#{]|\/[/*]/.test(prefix) && (TIME.test(prefix) || /[g-wyz<>]/i.test(prefix));

export const isLog = (lines: readonly string[]): boolean =>
  lines
    .slice(0, 1_000)
    .map(logEntry)
    .some(({ prefix, digits }) => digits.length >= HEADER_DIGITS && isProse(prefix));

/** A line of hex alone goes on from the one above. A line with no hex is some other entry of the log. */
export function* readLog(lines: readonly string[]): Generator<Chunk> {
  let direction: string | undefined;
  for (const line of lines) {
    const { prefix, digits } = logEntry(line);
    const way = directionIn(prefix);
    direction = way ?? direction;
    const isData =
      digits.length >= HEADER_DIGITS ||
      (/(^|[:>])\s*$/.test(prefix) && /^[0-9a-f\s]+$/i.test(line.slice(prefix.length)) && (way || !prefix.trim()));
    if (isData) yield { stream: direction, direction, bytes: Buffer.from(digits, 'hex') };
  }
}
