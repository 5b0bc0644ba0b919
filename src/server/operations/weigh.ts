// What a request's JSON and a parsed document take in memory. test/server/greedy-callers.test.ts checks the estimates.
import type { DocumentNode, Token } from 'graphql';

export interface Weight {
  /** The items of all its lists. */
  readonly items: number;
  readonly bytes: number;
}

/** A value is held as it came, as it was coerced, and in a filter's set. */
const BYTES_PER_VALUE = 120;
const BYTES_PER_TOKEN = 400;
export const BYTES_PER_PLANNED_FIELD = 800;

/** Without recursion, since JSON can nest deeper than the stack. */
export function weigh(json: unknown): Weight {
  let [items, bytes] = [0, 0];
  for (const unseen = [json]; unseen.length;) {
    const value = unseen.pop();
    bytes += BYTES_PER_VALUE + (typeof value === 'string' ? 2 * value.length : 0);
    if (typeof value !== 'object' || value === null) continue;
    if (Array.isArray(value)) {
      items += value.length;
      for (const item of value) unseen.push(item);
    } else for (const [key, inner] of Object.entries(value)) unseen.push(key, inner);
  }
  return { items, bytes };
}

export function documentBytes({ loc }: DocumentNode): number {
  let tokens = 0;
  for (let token: Token | null | undefined = loc?.startToken; token; token = token.next) tokens++;
  // The text is held as it came, as a cache's key, and printed.
  return tokens * BYTES_PER_TOKEN + 6 * (loc?.source.body.length ?? 0);
}
