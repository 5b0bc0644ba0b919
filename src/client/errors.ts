import type { GraphQLFormattedError } from 'graphql';

/** Every failure of the client. */
export class ClientError extends Error {
  override readonly name = 'ClientError';

  constructor(
    /** One of the API's error codes, or NETWORK_ERROR, ABORTED or BAD_DOCUMENT. */
    readonly code: string,
    message: string,
    /** All the errors of the answer, with their extensions. */
    readonly errors: readonly GraphQLFormattedError[] = [],
    /** The data that did come, when only some fields failed. */
    readonly data?: unknown,
  ) {
    super(message);
  }
}

export const codeOf = ({ extensions }: GraphQLFormattedError): string =>
  typeof extensions?.code === 'string' ? extensions.code : 'BAD_USER_INPUT';

/** An unknown outcome comes before any other error, since it is the one that must not be overlooked. */
export function answerError(errors: readonly GraphQLFormattedError[], data?: unknown): ClientError {
  const error = errors.find((each) => codeOf(each) === 'OUTCOME_UNKNOWN') ?? errors[0] ?? { message: 'No answer.' };
  return new ClientError(codeOf(error), error.message, errors, data ?? undefined);
}

export const networkError = (why: unknown): ClientError =>
  new ClientError('NETWORK_ERROR', `The gateway cannot be reached: ${(why as Error).message || String(why)}`);

/** These errors go away by themselves, or with a new token. */
const RETRYABLE = [
  'NETWORK_ERROR',
  'CTI_UNAVAILABLE',
  'CTI_TIMEOUT',
  'AUTH_UNAVAILABLE',
  'HISTORY_UNAVAILABLE',
  'UNAUTHENTICATED',
  'RATE_LIMITED',
  'SLOW_CONSUMER',
];

export const isRetryable = (code: string): boolean => RETRYABLE.includes(code);

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5_000;

/** The pause doubles with each failure, and has jitter, so that a thousand clients do not all return at once. */
export const pauseAfter = (failures: number): number =>
  Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS) * (0.5 + Math.random() / 2);
