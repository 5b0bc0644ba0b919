import type { IncomingMessage } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from '../../cti/logger.js';
import type { Backend } from '../../live/backend.js';
import { ANONYMOUS, type Caller } from '../../resolvers/caller.js';
import { type AuthOptions, Credentials } from './credentials.js';
import { CredentialError, KeysUnavailableError } from './errors.js';
import { RefusalLog } from './refusal-log.js';

interface CredentialWatcher {
  readonly caller: Caller;
  end(reason: string): void;
}

const EXPIRED = 'The token has expired.';
export const REVOKED = 'The credential has been revoked, or its rights have changed.';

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
  private credentials: Credentials;
  private readonly admitted = new WeakMap<Caller, { credential: string; by: Credentials }>();
  private readonly watches = new Set<CredentialWatcher>();
  private readonly refusals: RefusalLog;

  constructor(
    options: AuthOptions,
    private readonly logger: Logger,
    private readonly centre: Pick<Backend, 'store' | 'health'>,
  ) {
    this.isOpen = !options.apiKeys.length && !options.jwt;
    this.credentials = new Credentials(options, logger);
    this.refusals = new RefusalLog(logger, 'A credential was refused');
  }

  /** Rejects with a CredentialError. */
  async identify(credential: string | undefined, request: IncomingMessage): Promise<Caller> {
    try {
      return this.isOpen ? ANONYMOUS : await this.check(credential);
    } catch (error) {
      if (error instanceof CredentialError) this.refusals.write(request, { reason: error.message });
      throw error;
    }
  }

  /** Calls back once, when the caller's credential expires or is revoked. Returns the function that cancels it. */
  watch(caller: Caller, onEnd: (reason: string) => void): () => void {
    const cancel = (): boolean => {
      cancelExpiry();
      return this.watches.delete(watch);
    };
    const watch: CredentialWatcher = {
      caller,
      end(reason) {
        const wasWatching = cancel();
        if (wasWatching) onEnd(reason);
      },
    };
    const cancelExpiry = onExpiry(caller, () => watch.end(EXPIRED));
    this.watches.add(watch);
    // A reload may have come between the request's head and its body, so the credential is checked again.
    if (this.hasReloadedSince(caller)) void this.recheck(watch);
    return cancel;
  }

  /** Resolves to the number of sockets and streams that lost their credential. If it throws, nothing has changed. */
  async reload(options: AuthOptions): Promise<number> {
    const next = new Credentials(options, this.logger, this.credentials);
    await next.remoteKeys?.fetch();
    this.credentials = next;
    let ended = 0;
    for (const watch of [...this.watches]) if (!(await this.recheck(watch))) ended++;
    return ended;
  }

  hasReloadedSince(caller: Caller): boolean {
    return !this.isOpen && this.admitted.get(caller)?.by !== this.credentials;
  }

  /** Whether the caller's credential is still valid, with the same rights. */
  async stillHolds(caller: Caller): Promise<boolean> {
    const { credential } = this.admitted.get(caller) ?? {};
    if (credential === undefined) return true;
    return this.callerFor(credential).then(
      (now) => isDeepStrictEqual(now, caller),
      (error: unknown) => error instanceof KeysUnavailableError,
    );
  }

  private async recheck(watch: CredentialWatcher): Promise<boolean> {
    const holds = await this.stillHolds(watch.caller);
    if (!holds) watch.end(REVOKED);
    return holds;
  }

  /** The agent is looked up each time, since the configuration can change while a token is trusted. */
  private async callerFor(credential: string): Promise<Caller> {
    const bearer = await this.credentials.check(credential);
    if (bearer.loginName === undefined) return bearer;
    const agent = this.centre.store.agentNamed(bearer.loginName);
    if (!agent && !this.centre.health.ready) throw new KeysUnavailableError('the agents have not been loaded yet');
    return { ...bearer, reach: { agentId: agent?.id, teamIds: bearer.reach?.teamIds ?? [] } };
  }

  private async check(credential: string | undefined): Promise<Caller> {
    if (!credential) throw new CredentialError('Send an API key or a token as "Authorization: Bearer …".');
    const by = this.credentials;
    const caller = await this.callerFor(credential);
    this.admitted.set(caller, { credential, by });
    return caller;
  }
}

/** Calls back when the caller's token expires. Returns the function that cancels it. */
function onExpiry({ expiresAt }: Caller, expire: () => void): () => void {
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
