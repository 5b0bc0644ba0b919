// Estimates the memory of a request's JSON and of a parsed document. test/server/greedy-callers.test.ts checks them.
import type { DocumentNode, Token } from 'graphql';

export interface MemoryEstimate {
  /** The number of items in all the lists. */
  readonly items: number;
  readonly bytes: number;
}

/** A value is held up to three times: as it came, as it was coerced, and in a filter's set. */
const BYTES_PER_VALUE = 120;
const BYTES_PER_TOKEN = 400;
export const BYTES_PER_PLANNED_FIELD = 800;
/** An operation has a plan for each choice of its @skip and @include conditions, and keeps this many. */
export const MAX_SHARED_PLANS = 8;

/** Uses no recursion, since JSON can nest deeper than the stack. */
export function estimateMemory(json: unknown): MemoryEstimate {
  let items = 0;
  let bytes = 0;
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
  // The text is held three times: as it came, as a cache key, and printed.
  return tokens * BYTES_PER_TOKEN + 6 * (loc?.source.body.length ?? 0);
}
