import { setTimeout as sleep } from 'node:timers/promises';
import {
  KeyConflictError,
  type IdempotencyStore,
  TooManyKeysError,
  type Outcome,
  SOLE_OWNER,
  unknownOutcome,
} from '../live/idempotency.js';
import type { Ticket, CommandClaims } from './command-claims.js';

export interface IdempotencyLimits {
  readonly lifetimeMs: number;
  readonly maxKeys: number;
  /** The longest that a living replica can take over one command. */
  readonly maxWaitMs: number;
}

const POLL_MS = 50;

const UNKNOWN = JSON.stringify(unknownOutcome('The replica that took this command has gone.'));

/** Idempotency keys that hold on every replica, and through a change of leader. */
export class RedisIdempotencyStore implements IdempotencyStore {
  constructor(
    private readonly claims: CommandClaims,
    private readonly limits: IdempotencyLimits,
  ) {}

  get remembersSince(): number {
    return Date.now() - this.limits.lifetimeMs;
  }

  async once(
    key: string,
    fingerprint: string,
    attempt: (ticket?: string) => Promise<Outcome>,
    owner = SOLE_OWNER,
  ): Promise<Outcome> {
    const { claims } = this;
    const { lifetimeMs, maxKeys, maxWaitMs } = this.limits;
    for (const ticket = claims.issue(key); ; await sleep(POLL_MS)) {
      const earlier = await claims
        .open(ticket, lifetimeMs + maxWaitMs, fingerprint, maxKeys, owner)
        .catch((error: unknown) => {
          // A Redis that was only slow may still open the record, and a refused command must not use up its key.
          claims.forget(ticket).catch(() => undefined);
          throw error;
        });
      if (earlier === 'full') throw new TooManyKeysError(maxKeys);
      if (earlier === 'opened') return this.keep(ticket, await attempt(ticket));

      // The replica that took the first attempt may have died with it. If it was never claimed, the key is free.
      const isAbandoned = !earlier.outcome && (earlier.ageMs > maxWaitMs || !(await claims.isOwnerAlive(earlier)));
      if (isAbandoned && (await claims.revoke(earlier.ticket))) continue;
      if (earlier.fingerprint !== fingerprint && earlier.fingerprint !== owner.formerFingerprint)
        throw new KeyConflictError();
      const outcome = isAbandoned ? await claims.settle(earlier.ticket, UNKNOWN, lifetimeMs) : earlier.outcome;
      if (outcome) return JSON.parse(outcome) as Outcome;
    }
  }

  /**
   * Stores the outcome. If Redis fails now, the caller still gets it, and a repeat finds the record claimed and sends
   * nothing.
   */
  private async keep(ticket: Ticket, outcome: Outcome): Promise<Outcome> {
    const { claims, limits } = this;
    await (
      outcome.sent ? claims.settle(ticket, JSON.stringify(outcome), limits.lifetimeMs) : claims.forget(ticket)
    ).catch(() => undefined);
    return outcome;
  }
}
