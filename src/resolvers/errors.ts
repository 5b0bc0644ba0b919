import { GraphQLError } from 'graphql';
import {
  ControlFailureError,
  EncodeError,
  RejectedError,
  TimeoutError,
  UnansweredError,
  UnavailableError,
} from '../cti/errors.js';
import { explainPeripheralError } from '../cti/values/peripheral-errors.js';
import { CursorError, FilterError, HistoryUnavailableError, StillIndexingError } from '../history/errors.js';
import { SlowConsumerError } from '../live/events/stream.js';
import { KeyConflictError, TooManyKeysError, unknownOutcome } from '../live/idempotency.js';

export const ERROR_CODES = [
  'BAD_USER_INPUT',
  'NOT_FOUND',
  'UNAUTHENTICATED',
  'AUTH_UNAVAILABLE',
  'FORBIDDEN',
  'RATE_LIMITED',
  'LIMIT_EXCEEDED',
  'IDEMPOTENCY_CONFLICT',
  'CTI_REJECTED',
  'CTI_UNAVAILABLE',
  'CTI_TIMEOUT',
  'OUTCOME_UNKNOWN',
  'NOT_SIMULATED',
  'HISTORY_DISABLED',
  'HISTORY_UNAVAILABLE',
  'SLOW_CONSUMER',
  'PERSISTED_QUERY_NOT_FOUND',
  'GRAPHQL_PARSE_FAILED',
  'GRAPHQL_VALIDATION_FAILED',
  'INTERNAL_SERVER_ERROR',
] as const;
export type ErrorCode = (typeof ERROR_CODES)[number];

export const isErrorCode = (code: unknown): code is ErrorCode => ERROR_CODES.includes(code as ErrorCode);

export const apiError = (code: ErrorCode, message: string, details?: object): GraphQLError =>
  new GraphQLError(message, { extensions: { code, ...details } });

export const badInput = (field: string, reason: string, character?: string): GraphQLError =>
  apiError('BAD_USER_INPUT', `${field} ${reason}.`, { field, ...(character && { character }) });

export const shuttingDown = (): GraphQLError =>
  apiError('CTI_UNAVAILABLE', 'This gateway is shutting down. It is safe to try again.');

/** `limit` is the name of the option that sets the limit. */
export const limitExceeded = (limit: string, max: number, what: string): GraphQLError =>
  apiError('LIMIT_EXCEEDED', `${what} The limit is ${max} (--${limit}).`, { limit, max });

/** The wire's names for what users write, where the two differ. */
const INPUT_NAMES: readonly [wire: RegExp, input: string][] = [
  [/^callVariable(\d+)$/, 'data.variables (call variable $1)'],
  [/^namedVariables$/, 'data.namedVariables (the ECC payload)'],
  [/^named(?:Variables|Arrays)\[\d+\]\.(\w+)$/, 'data.namedVariables.$1'],
  [/^callWrapupData$/, 'data.wrapUp'],
  [/^(callerEnteredDigits|userToUserInfo|customerPhoneNumber|customerAccountNumber)$/, 'data.$1'],
  [/^(dialedNumber|calledDeviceId)$/, 'to'],
  [/^(agentInstrument|agentExtension|originatingDeviceId)$/, 'extension'],
  [/^agentPassword$/, 'password'],
  [/^activeTerminal$/, 'terminal'],
  [/^eventReasonCode$/, 'reasonCode'],
  [/^dtmfString$/, 'digits'],
  [/^connectionDeviceId$/, 'connection.deviceId'],
  [/^mrdId$/, 'mediaDomainId'],
];

function inputName(wireName: string): string {
  const [pattern, name] = INPUT_NAMES.find(([wire]) => wire.test(wireName)) ?? [];
  return pattern && name ? wireName.replace(pattern, name) : wireName;
}

/** Maps a lower layer's failure to the API's error. Undefined for a failure that is a bug. */
export function toApiError(error: unknown, kind: 'read' | 'command' = 'read'): GraphQLError | undefined {
  if (error instanceof GraphQLError) return error;
  if (error instanceof EncodeError) return badInput(inputName(error.field), error.reason, error.character);
  if (error instanceof RejectedError) {
    const peripheralErrorCode = error instanceof ControlFailureError ? error.peripheralErrorCode : null;
    const explanation = explainPeripheralError(peripheralErrorCode ?? 0);
    const { status, statusCode } = error;
    return apiError('CTI_REJECTED', error.message, {
      status,
      statusCode,
      peripheralErrorCode,
      ...(explanation && { explanation }),
    });
  }
  if (error instanceof UnavailableError)
    return apiError('CTI_UNAVAILABLE', `${error.message} It is safe to try again.`);
  if (error instanceof UnansweredError) {
    const cause = error.message.replace(/\.?$/, '.');
    if (kind === 'command') return apiError('OUTCOME_UNKNOWN', unknownOutcome(cause).error.message);
    return apiError(
      error instanceof TimeoutError ? 'CTI_TIMEOUT' : 'CTI_UNAVAILABLE',
      `${cause} It is safe to try again.`,
    );
  }
  if (error instanceof CursorError) return badInput('after', error.message);
  if (error instanceof FilterError) return badInput('filter', error.message);
  if (error instanceof StillIndexingError)
    return apiError(
      'HISTORY_UNAVAILABLE',
      'Older records are still being indexed for this name of --history-search, and a search could miss them. It is safe to try again.',
    );
  if (error instanceof HistoryUnavailableError)
    return apiError(
      'HISTORY_UNAVAILABLE',
      `The history's database has failed: ${error.message}. It is safe to try again.`,
    );
  if (error instanceof TooManyKeysError) return limitExceeded('max-idempotency-keys', error.max, error.message);
  if (error instanceof KeyConflictError)
    return apiError(
      'IDEMPOTENCY_CONFLICT',
      'This idempotencyKey has been used with other input. Use a new key for a new command.',
    );
  if (error instanceof SlowConsumerError) {
    return apiError(
      'SLOW_CONSUMER',
      'This subscriber fell too far behind. Subscribe again with the last cursor as `after`.',
    );
  }
  return undefined;
}

export function rethrowAsApiError(error: unknown): never {
  throw toApiError(error) ?? error;
}
