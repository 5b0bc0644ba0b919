import { LRUCache } from 'lru-cache';

/** A cache that grows with use. LRUCache's own `max` allocates every slot at the start, which is slow for a large bound. */
export const boundedCache = <V extends NonNullable<unknown>>(maxEntries: number, ttl?: number): LRUCache<string, V> =>
  new LRUCache<string, V>({ maxSize: maxEntries, sizeCalculation: () => 1, ttl });
