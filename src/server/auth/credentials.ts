import { createLocalJWKSet } from 'jose';
import { LRUCache } from 'lru-cache';
import type { Logger } from '../../cti/logger.js';
import { type ApiKey, apiKeyChecker } from './api-keys.js';
import type { Bearer } from './claims.js';
import { CredentialError } from './errors.js';
import { jwtChecker, type JwtOptions } from './jwt.js';
import { RemoteKeys } from './remote-keys.js';

export interface AuthOptions {
  readonly apiKeys: readonly ApiKey[];
  readonly jwt?: JwtOptions;
}

/** A verified token is cached only briefly, so that a key which the issuer has withdrawn soon stops working. */
const TRUST_TOKEN_MS = 60_000;

/** The API keys and JWT keys that are valid from one reload to the next. */
export class Credentials {
  readonly remoteKeys?: RemoteKeys;
  private readonly checkKey: ReturnType<typeof apiKeyChecker>;
  private readonly checkToken?: ReturnType<typeof jwtChecker>;
  private readonly verified = new LRUCache<string, Bearer>({
    maxSize: 20_000_000,
    // The least size allows 10,000 entries. `max` would too, but would allocate them all at once.
    sizeCalculation: (_, token) => Math.max(2_000, token.length),
    ttl: TRUST_TOKEN_MS,
  });

  /** The fetched keys of `previous` are kept, so that a reload during the issuer's outage locks nobody out. */
  constructor({ apiKeys, jwt }: AuthOptions, logger: Logger, previous?: Credentials) {
    this.checkKey = apiKeyChecker(apiKeys);
    if (!jwt) return;
    const { keys } = jwt;
    if ('url' in keys) {
      const kept = previous?.remoteKeys;
      this.remoteKeys = kept?.server.url.href === keys.url.href ? kept : new RemoteKeys(keys, logger);
      this.checkToken = jwtChecker(jwt, this.remoteKeys.getKey);
    } else this.checkToken = jwtChecker(jwt, 'keys' in keys ? createLocalJWKSet(keys) : () => keys);
  }

  /** Rejects with a CredentialError. */
  async check(credential: string): Promise<Bearer> {
    const known = this.verified.get(credential) ?? this.checkKey(credential);
    if (known && (known.expiresAt ?? Infinity) > Date.now()) return known;
    if (!this.checkToken) throw new CredentialError('The API key is not valid.');
    const caller = await this.checkToken(credential);
    this.verified.set(credential, caller);
    return caller;
  }
}
