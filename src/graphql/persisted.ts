import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { apiError, badInput } from '../resolvers/errors.js';

/** Automatic persisted queries: a client sends a document's hash, and its text only when asked. */
export class PersistedQueries {
  private readonly texts = new LRUCache<string, string>({
    max: 2_000,
    maxSize: 8 * 1024 * 1024,
    maxEntrySize: 256 * 1024,
    sizeCalculation: (text) => 2 * text.length,
  });

  /** The hash is checked, so that no caller can put its own document behind another's hash. */
  resolve(query: string, extension: unknown): string {
    const { version, sha256Hash } = extension as { version?: unknown; sha256Hash?: unknown };
    if (version !== 1 || typeof sha256Hash !== 'string')
      throw badInput('extensions.persistedQuery', 'must have version 1 and a sha256Hash');
    const hash = sha256Hash.toLowerCase();
    if (!query) {
      const text = this.texts.get(hash);
      // Apollo recognises the error by this exact message.
      if (!text) throw apiError('PERSISTED_QUERY_NOT_FOUND', 'PersistedQueryNotFound');
      return text;
    }
    if (createHash('sha256').update(query).digest('hex') !== hash)
      throw badInput('extensions.persistedQuery.sha256Hash', 'is not the hash of the query');
    this.texts.set(hash, query);
    return query;
  }
}
