import { setTimeout as sleep } from 'node:timers/promises';
import {
  KeyConflictError,
  type Ledger,
  LedgerFullError,
  type Outcome,
  SOLE_OWNER,
  unknownOutcome,
} from '../live/ledger.js';
import type { Ticket, Tickets } from './tickets.js';

export interface LedgerLimits {
  readonly lifetimeMs: number;
  readonly maxKeys: number;
  /** The longest that a living replica can take over one command. */
  readonly patienceMs: number;
}

const POLL_MS = 50;

const UNKNOWN = JSON.stringify(unknownOutcome('The replica that took this command has gone.'));

/** Idempotency keys that hold on every replica, and through a change of leader. */
export class SharedLedger implements Ledger {
  constructor(
    private readonly tickets: Tickets,
    private readonly limits: LedgerLimits,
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
    const { tickets } = this;
    const { lifetimeMs, maxKeys, patienceMs } = this.limits;
    for (const ticket = tickets.issue(key); ; await sleep(POLL_MS)) {
      const earlier = await tickets
        .open(ticket, lifetimeMs + patienceMs, fingerprint, maxKeys, owner)
        .catch((error: unknown) => {
          // A Redis that was only slow will still open it, and a refused command must not use up its key.
          tickets.forget(ticket).catch(() => undefined);
          throw error;
        });
      if (earlier === 'full') throw new LedgerFullError(maxKeys);
      if (earlier === 'opened') return this.keep(ticket, await attempt(ticket));

      // The replica that took the first attempt may have died with it. If it was never claimed, the key is free.
      const isAbandoned = !earlier.outcome && (earlier.ageMs > patienceMs || !(await tickets.isOwnerAlive(earlier)));
      if (isAbandoned && (await tickets.revoke(earlier.ticket))) continue;
      if (earlier.fingerprint !== fingerprint && earlier.fingerprint !== owner.formerFingerprint)
        throw new KeyConflictError();
      const outcome = isAbandoned ? await tickets.settle(earlier.ticket, UNKNOWN, lifetimeMs) : earlier.outcome;
      if (outcome) return JSON.parse(outcome) as Outcome;
    }
  }

  /** If Redis fails now, the caller still gets the outcome. A repeat finds the record claimed, and sends nothing. */
  private async keep(ticket: Ticket, outcome: Outcome): Promise<Outcome> {
    const { tickets, limits } = this;
    await (
      outcome.sent ? tickets.settle(ticket, JSON.stringify(outcome), limits.lifetimeMs) : tickets.forget(ticket)
    ).catch(() => undefined);
    return outcome;
  }
}
