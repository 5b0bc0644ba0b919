import { LRUCache } from 'lru-cache';
import type { Logger } from '../../cti/logger.js';
import { ANONYMOUS, type Caller } from '../../resolvers/caller.js';
import { type ApiKey, apiKeyChecker } from './api-keys.js';
import { CredentialError } from './errors.js';
import { jwtChecker, type JwtOptions } from './jwt.js';

export interface AuthOptions {
  readonly apiKeys: readonly ApiKey[];
  readonly jwt?: JwtOptions;
}

/** Short, so that a key which the issuer has withdrawn stops counting soon. */
const TRUST_TOKEN_MS = 60_000;
const REFUSAL_LINES = { count: 10, perMs: 10_000 };
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The credential in HTTP headers, or in a WebSocket's connection parameters, which have the same names. */
export function credentialIn(fields: Readonly<Record<string, unknown>> | undefined): string | undefined {
  for (const [name, value] of Object.entries(fields ?? {})) {
    if (typeof value === 'string' && /^(authorization|x-api-key)$/i.test(name)) return value.replace(/^Bearer +/i, '');
  }
  return undefined;
}

export class Authenticator {
  /** No authentication is configured, so everyone may do everything. */
  readonly isOpen: boolean;
  private readonly checkKey: ReturnType<typeof apiKeyChecker>;
  private readonly checkToken?: ReturnType<typeof jwtChecker>;
  private readonly verified = new LRUCache<string, Caller>({
    max: 10_000,
    maxSize: 20_000_000,
    sizeCalculation: (_, token) => token.length,
    ttl: TRUST_TOKEN_MS,
  });
  private readonly refusals = { since: 0, logged: 0, unlogged: 0 };

  constructor(
    { apiKeys, jwt }: AuthOptions,
    private readonly logger: Logger,
  ) {
    this.isOpen = !apiKeys.length && !jwt;
    this.checkKey = apiKeyChecker(apiKeys);
    this.checkToken = jwt && jwtChecker(jwt, logger);
  }

  /** Rejects with a CredentialError. */
  async identify(credential: string | undefined, address: string | undefined): Promise<Caller> {
    try {
      return this.isOpen ? ANONYMOUS : await this.check(credential);
    } catch (error) {
      if (error instanceof CredentialError) this.logRefusal(error.message, address);
      throw error;
    }
  }

  /** Anyone can cause these lines, so there are only a few, and the next one says how many were left out. */
  private logRefusal(reason: string, address: string | undefined): void {
    const { refusals } = this;
    if (Date.now() - refusals.since > REFUSAL_LINES.perMs) Object.assign(refusals, { since: Date.now(), logged: 0 });
    if (refusals.logged++ >= REFUSAL_LINES.count) return void refusals.unlogged++;
    this.logger.warn({ address, reason, unlogged: refusals.unlogged || undefined }, 'A credential was refused');
    refusals.unlogged = 0;
  }

  private async check(credential: string | undefined): Promise<Caller> {
    if (!credential) throw new CredentialError('Send an API key or a token as "Authorization: Bearer …".');
    const known = this.verified.get(credential) ?? this.checkKey(credential);
    if (known && (known.expiresAt ?? Infinity) > Date.now()) return known;
    if (!this.checkToken) throw new CredentialError('The API key is not valid.');
    const caller = await this.checkToken(credential);
    this.verified.set(credential, caller);
    return caller;
  }
}

/** Calls back when the caller's token expires. Returns the function that cancels it. */
export function onExpiry({ expiresAt }: Caller, expire: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  const wait = (until: number): void => {
    timer = setTimeout(
      () => (Date.now() >= until ? expire() : wait(until)),
      Math.min(Math.max(0, until - Date.now()), LONGEST_TIMER_MS),
    );
  };
  if (expiresAt !== undefined) wait(expiresAt);
  return () => clearTimeout(timer);
}
