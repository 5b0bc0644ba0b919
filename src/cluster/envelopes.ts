// Requests and answers between replicas. They go by publish and subscribe, which Redis does not store: a sign-in holds
// a password.
import {
  ControlFailureError,
  EncodeError,
  type EncodeProblem,
  FailureError,
  messageOf,
  SessionLostError,
  TimeoutError,
  UnavailableError,
} from '../cti/errors.js';
import type { LooseFields, RequestName } from '../cti/messages/types.js';
import type { RequestOptions } from '../cti/pool/requester.js';

export interface Forwarded {
  readonly id: string;
  readonly from: string;
  readonly type: RequestName;
  readonly options: RequestOptions;
  /** The fields come last, so that they are beyond the part of a command that Redis's slow log keeps. */
  readonly fields: LooseFields;
}

type Failure =
  | readonly ['encode', field: string, problem: EncodeProblem, reason: string, character?: string | null]
  | readonly ['failure', request: string, statusCode: number]
  | readonly ['control', request: string, statusCode: number, peripheralErrorCode: number]
  | readonly ['unavailable' | 'timeout' | 'lost', message: string];

export interface Answer {
  readonly id: string;
  readonly fields?: LooseFields;
  readonly failure?: Failure;
}

export function toFailure(error: unknown): Failure {
  if (error instanceof EncodeError) return ['encode', error.field, error.problem, error.reason, error.character];
  if (error instanceof FailureError) return ['failure', error.request, error.statusCode];
  if (error instanceof ControlFailureError)
    return ['control', error.request, error.statusCode, error.peripheralErrorCode];
  if (error instanceof UnavailableError) return ['unavailable', error.message];
  return [error instanceof TimeoutError ? 'timeout' : 'lost', messageOf(error)];
}

export function toError(failure: Failure): Error {
  if (failure[0] === 'encode') return new EncodeError(failure[1], failure[2], failure[3], failure[4] ?? undefined);
  if (failure[0] === 'failure') return new FailureError(failure[1], failure[2]);
  if (failure[0] === 'control') return new ControlFailureError(failure[1], failure[2], failure[3]);
  return new { unavailable: UnavailableError, timeout: TimeoutError, lost: SessionLostError }[failure[0]](failure[1]);
}

/** Gives undefined for a message that is not ours, which anyone with access to Redis could publish. */
export function parseEnvelope<T extends { id: string }>(message: string): T | undefined {
  try {
    const envelope = JSON.parse(message) as Partial<T> | null;
    return typeof envelope?.id === 'string' ? (envelope as T) : undefined;
  } catch {
    return undefined;
  }
}
