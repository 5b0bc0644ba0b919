// The contract of a store of idempotency keys, whether it is in this process or in Redis.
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
  /** The fraction of the keys left by other callers that this caller may use. */
  readonly share: number;
  /** The input's fingerprint as earlier releases compute it, so that their stored keys still match. */
  readonly formerFingerprint?: string;
}

export const SOLE_OWNER: KeyOwner = { callerId: '', share: 1 };

/** Remembers the outcome of each command that has an idempotency key. */
export interface IdempotencyStore {
  /** A key that was used before this time may have been forgotten. */
  readonly remembersSince: number;
  /**
   * Runs `attempt` once for a key. A repeat waits for the first attempt, and gets its outcome. An outcome that was not
   * `sent` frees the key. `attempt` must pass its ticket on to the requester.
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

/** The store is full. It refuses new keys, because forgetting an old one early could send its command twice. */
export class TooManyKeysError extends Error {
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
