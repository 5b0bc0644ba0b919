import { createRemoteJWKSet, customFetch, errors, type JWTVerifyGetKey } from 'jose';
import { backoffDelay, NO_JITTER } from '../../cti/pool/reconnector.js';
import { messageOf } from '../../cti/errors.js';
import type { Logger } from '../../cti/logger.js';
import { KeysUnavailableError } from './errors.js';

export interface KeyServer {
  readonly url: URL;
  readonly refreshMs: number;
  /** How much longer the last keys are used while they cannot be fetched again. */
  readonly graceMs: number;
  readonly fetch?: typeof fetch;
}

const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 30_000;
/** Anyone can send a token with an unknown key, so such tokens cause a fetch at most this often. */
const UNKNOWN_KEY_PAUSE_MS = 5_000;

/**
 * An issuer's keys, which outlast an outage of its server. jose fetches and picks them, and this class decides when.
 */
export class RemoteKeys {
  /** Why the last fetch failed, if it did. */
  lastFailure?: string;
  private readonly keys: ReturnType<typeof createRemoteJWKSet>;
  private fetchedAt = -Infinity;
  /** The last unknown key that caused a fetch. */
  private lookedFor: { readonly kid?: string; readonly at: number } = { at: -Infinity };
  private failures = 0;
  private retryAt = 0;
  private fetching?: Promise<void>;

  constructor(
    readonly server: KeyServer,
    private readonly logger: Logger,
  ) {
    this.keys = createRemoteJWKSet(server.url, {
      cacheMaxAge: Infinity,
      cooldownDuration: Infinity,
      [customFetch]: server.fetch,
    });
  }

  readonly getKey: JWTVerifyGetKey = async (header, token) => {
    const { refreshMs } = this.server;
    if (this.ageMs > refreshMs) {
      const fetching = this.fetch();
      // While the server is known to be down, requests use the last keys and do not wait for the fetch.
      if (!this.failures || !this.isUsable) await fetching;
    }
    if (!this.isUsable) throw new KeysUnavailableError();
    try {
      return await this.keys(header, token);
    } catch (error) {
      if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      await this.lookFor(header.kid);
      return this.keys(header, token);
    }
  };

  /** The issuer may have begun to sign with a new key, so a token is called invalid only once its key was looked for. */
  private async lookFor(kid: string | undefined): Promise<void> {
    if (Date.now() - this.lookedFor.at > UNKNOWN_KEY_PAUSE_MS) {
      this.lookedFor = { kid, at: Date.now() };
      await this.fetch();
    } else if (kid === this.lookedFor.kid) await this.fetching;
    else throw new KeysUnavailableError('its key is not known yet');
    if (this.failures) throw new KeysUnavailableError();
  }

  get count(): number {
    return this.keys.jwks()?.keys.length ?? 0;
  }

  private get ageMs(): number {
    return Date.now() - this.fetchedAt;
  }

  private get isUsable(): boolean {
    return this.ageMs <= this.server.refreshMs + this.server.graceMs;
  }

  /** Never rejects: a failure is logged, and leaves the last keys in use. */
  async fetch(): Promise<void> {
    if (Date.now() < this.retryAt) return;
    await (this.fetching ??= this.keys
      .reload()
      .then(
        () => this.succeed(),
        (error: unknown) => this.fail(error),
      )
      .finally(() => (this.fetching = undefined)));
  }

  private succeed(): void {
    if (this.failures) this.logger.info({}, "The issuer's keys can be fetched again");
    this.fetchedAt = Date.now();
    this.failures = 0;
    this.lastFailure = undefined;
  }

  private fail(error: unknown): void {
    const backoff = { firstMs: FIRST_PAUSE_MS, maxMs: Math.min(LONGEST_PAUSE_MS, this.server.refreshMs) };
    this.retryAt = Date.now() + backoffDelay(backoff, this.failures++, NO_JITTER);
    const cause = messageOf((error as Error).name === 'TypeError' ? ((error as Error).cause ?? error) : error);
    this.lastFailure = cause;
    const effect = this.isUsable ? 'The last keys stay in use' : 'Tokens get status 503';
    this.logger.warn({ host: this.server.url.host }, `The issuer's keys cannot be fetched: ${cause}. ${effect}`);
  }
}
