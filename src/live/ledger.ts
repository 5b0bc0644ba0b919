// What a store of idempotency keys has to do, whether it is in this process or shared with others.
import type { Agent } from './model/agent.js';
import type { Call } from './model/call.js';
import type { Task } from './model/task.js';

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
  /** A key that was used before this time may have been forgotten. */
  readonly remembersSince: number;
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

/** The key has been used with other input. */
export class KeyConflictError extends Error {}

/** Forgetting a key early could send its command twice, so a full ledger refuses new keys instead. */
export class LedgerFullError extends Error {
  constructor(readonly max: number) {
    super('Too many idempotency keys are in use, in all or for this caller (--caller-share).');
  }
}

export const unknownOutcome = (cause: string): Required<Omit<Outcome, 'payload'>> => ({
  sent: true,
  error: {
    message: `${cause} The command may have run, and will not be sent again. Check the state before repeating it.`,
    extensions: { code: 'OUTCOME_UNKNOWN' },
  },
});
