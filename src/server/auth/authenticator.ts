import { LRUCache } from 'lru-cache';
import { type Caller, SCOPES } from '../../resolvers/context.js';
import { type ApiKey, apiKeyChecker } from './api-keys.js';
import { CredentialError, jwtChecker, type JwtOptions } from './jwt.js';

export interface AuthOptions {
  readonly apiKeys: readonly ApiKey[];
  readonly jwt?: JwtOptions;
}

const ANONYMOUS: Caller = { id: 'anonymous', scopes: SCOPES };
/** Short, so that a key which the issuer has withdrawn stops counting soon. */
const TRUST_TOKEN_MS = 60_000;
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
  private readonly verified = new LRUCache<string, Caller>({ max: 10_000, ttl: TRUST_TOKEN_MS });

  constructor({ apiKeys, jwt }: AuthOptions) {
    this.isOpen = !apiKeys.length && !jwt;
    this.checkKey = apiKeyChecker(apiKeys);
    this.checkToken = jwt && jwtChecker(jwt);
  }

  /** Rejects with a CredentialError. */
  async identify(credential: string | undefined): Promise<Caller> {
    if (this.isOpen) return ANONYMOUS;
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
