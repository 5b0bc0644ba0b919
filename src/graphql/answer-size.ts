import type { GraphQLError } from 'graphql';
import { limitExceeded } from '../resolvers/errors.js';

export const answerTooLarge = (maxBytes: number, preface = ''): GraphQLError =>
  limitExceeded(
    'max-answer-bytes',
    maxBytes,
    `${preface}The answer has too many bytes. Ask for smaller pages or fewer nested lists.`,
  );

/** The length of a result's JSON, without writing it. Counting stops soon after `most`. */
export function jsonLength(value: unknown, most: number): number {
  if (typeof value === 'string')
    return /^[ !#-[\]-~]*$/.test(value) ? value.length + 2 : Buffer.byteLength(JSON.stringify(value));
  if (typeof value === 'bigint') throw new TypeError('A result holds a BigInt, which JSON cannot hold');
  if (typeof value !== 'object' || value === null) return String(value).length;
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON === 'function') return jsonLength(toJSON.call(value), most);
  const isList = Array.isArray(value);
  let length = 1;
  for (const key in value) {
    length += (isList ? 1 : key.length + 4) + jsonLength((value as Record<string, unknown>)[key], most - length);
    if (length > most) break;
  }
  return Math.max(2, length);
}
