import type { GraphQLError } from 'graphql';
import type { Agent } from '../../live/model/agent.js';
import type { Call } from '../../live/model/call.js';
import type { Task } from '../../live/model/task.js';
import { Counts, hasRoom } from '../caller.js';
import { apiError, limitExceeded } from '../errors.js';

export interface Payload {
  readonly agent?: Agent;
  readonly call?: Call;
  readonly task?: Task;
  readonly settled: boolean;
}

/** How a command ended, as plain JSON. */
export interface Outcome {
  readonly sent: boolean;
  readonly payload?: Payload;
  readonly error?: { readonly message: string; readonly extensions: Readonly<Record<string, unknown>> };
}

export interface KeyOwner {
  readonly callerId: string;
  /** The part of the keys that this caller may take, out of what the others leave. */
  readonly share: number;
  /** The same input's fingerprint as earlier releases store it. */
  readonly formerFingerprint?: string;
}

export const SOLE_OWNER: KeyOwner = { callerId: '', share: 1 };

/** Remembers the outcome of each command that has an idempotency key. */
export interface Ledger {
  /**
   * Runs `attempt` unless the key is in use, in which case the first attempt's outcome is given, once it has one.
   * An outcome that was not `sent` leaves the key free. `attempt` passes its ticket on to the requester.
   */
  once(
    key: string,
    fingerprint: string,
    attempt: (ticket?: string) => Promise<Outcome>,
    owner?: KeyOwner,
  ): Promise<Outcome>;
}

export const keyConflict = (): GraphQLError =>
  apiError(
    'IDEMPOTENCY_CONFLICT',
    'This idempotencyKey has been used with other input. Use a new key for a new command.',
  );

/** Forgetting a key early could send its command twice, so a full ledger refuses new keys instead. */
export const ledgerFull = (max: number): GraphQLError =>
  limitExceeded(
    'max-idempotency-keys',
    max,
    'Too many idempotency keys are in use, in all or for this caller (--caller-share).',
  );

interface Entry {
  readonly callerId: string;
  readonly fingerprint: string;
  readonly outcome: Promise<Outcome>;
  expiresAt: number;
}

export class MemoryLedger implements Ledger {
  /** Oldest first. */
  private readonly entries = new Map<string, Entry>();
  private readonly counts = new Counts();

  constructor(
    private readonly lifetimeMs: number,
    private readonly maxKeys: number,
  ) {}

  async once(
    key: string,
    fingerprint: string,
    attempt: () => Promise<Outcome>,
    { callerId, share } = SOLE_OWNER,
  ): Promise<Outcome> {
    this.forgetExpired();
    const earlier = this.entries.get(key);
    if (earlier && earlier.expiresAt > Date.now()) {
      if (earlier.fingerprint !== fingerprint) throw keyConflict();
      return earlier.outcome;
    }
    this.forget(key);
    if (!hasRoom(this.counts.of(callerId), this.counts.total, this.maxKeys, share)) throw ledgerFull(this.maxKeys);

    const entry = { callerId, fingerprint, outcome: attempt(), expiresAt: Infinity };
    this.entries.set(key, entry);
    this.counts.add(callerId, 1);
    const outcome = await entry.outcome;
    if (outcome.sent) entry.expiresAt = Date.now() + this.lifetimeMs;
    else this.forget(key);
    return outcome;
  }

  private forget(key: string): void {
    const entry = this.entries.get(key);
    if (entry && this.entries.delete(key)) this.counts.add(entry.callerId, -1);
  }

  private forgetExpired(): void {
    for (const [key, { expiresAt }] of this.entries) {
      if (expiresAt > Date.now()) return;
      this.forget(key);
    }
  }
}
