/** An error as GraphQL sends it. The type is declared here, so that a project needs no `graphql` package for it. */
export interface GraphQLFormattedError {
  readonly message: string;
  readonly locations?: readonly { readonly line: number; readonly column: number }[];
  readonly path?: readonly (string | number)[];
  readonly extensions?: Record<string, unknown>;
}

export interface Result {
  readonly data?: object | null;
  readonly errors?: readonly GraphQLFormattedError[];
  readonly extensions?: { readonly startCursor?: string };
}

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

export const messageOf = (error: unknown): string => (error as Error | undefined)?.message || String(error);

/** Calls the user's code. What that throws is reported, and disturbs nothing else. */
export function callSafely(listener: () => unknown): void {
  const report = (error: unknown): void => console.error('A listener of the cti-graphql client has thrown:', error);
  try {
    Promise.resolve(listener()).catch(report);
  } catch (error) {
    report(error);
  }
}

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

/** These limits are about the document itself. The others are about what else is going on at the moment. */
const DOCUMENT_LIMITS = /^max-(aliases|body-bytes|cost|depth|list-items|tokens)$/;

/** Whether the same subscription would be refused again: its document is wrong, or its caller lacks the right. */
export function isLasting({ code, errors }: ClientError): boolean {
  if (code !== 'LIMIT_EXCEEDED') return !isRetryable(code) && code !== 'INTERNAL_SERVER_ERROR';
  return errors.some(({ extensions }) => DOCUMENT_LIMITS.test(String(extensions?.limit)));
}
