import { GraphQLError, isValueNode } from 'graphql';
import { messageOf } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import { type ErrorCode, toApiError } from '../resolvers/errors.js';

/** The ways in which graphql-js quotes a value that it rejects. That value may be a password. */
const QUOTATIONS: readonly [RegExp, string][] = [
  [/(cannot represent [\w -]+): .*/s, '$1.'],
  [/(Expected value of type "[^"]+"), found .*/s, '$1.'],
  [/(Expected value of type "[^"]+") but got: .*/s, '$1.'],
  [/(must resolve to an Object type at runtime for field "[^"]+") with value .*/s, '$1.'],
  [/Value ".*" does not exist in ("\w+" enum\.).*/s, 'The value does not exist in $1'],
  [/^(Syntax Error: .*?(?:String|Int|Float)) ".*/s, '$1.'],
  [/^(Syntax Error: (?:Invalid|Unexpected character)[\w ,]*): .*/s, '$1.'],
];

const END_LENGTH = 1_000;

/** Keeps only the two ends of a long message, which can quote a megabyte. The patterns still match, and match fast. */
const shortened = (message: string): string =>
  message.length > 2 * END_LENGTH ? `${message.slice(0, END_LENGTH)}…${message.slice(-END_LENGTH)}` : message;

/** Maps Cisco Finesse's names for states to ours, since graphql-js only suggests names that are spelt alike. */
const FINESSE_STATES: Partial<Record<string, string>> = { READY: 'AVAILABLE', WORK: 'WORK_NOT_READY' };

/** Finds the "Did you mean" of a message. It is safe to show, since it holds only names from the schema. */
function suggestionIn(message: string): string {
  const [, word = ''] = /"(\w+)"/.exec(message.replace(/"\w*AgentState!?"/, '')) ?? [];
  const state = /"\w*AgentState!?"/.test(message) && FINESSE_STATES[word.toUpperCase()];
  if (state) return ` Did you mean the enum value "${state}"?`;
  return / Did you mean the enum value (?:"[A-Z\d_]+",? ?(?:or )?)+\?$/.exec(message)?.[0] ?? '';
}

export function redact(whole: string): string {
  const message = shortened(whole);
  const redacted = QUOTATIONS.reduce((text, [quotation, plain]) => text.replace(quotation, plain), message);
  return redacted === message ? message : redacted + suggestionIn(message);
}

/** An error in the request itself, found before anything ran. */
export const requestError = (code: ErrorCode, error: GraphQLError): GraphQLError =>
  new GraphQLError(redact(error.message), {
    source: error.source,
    positions: error.positions,
    extensions: { code, ...error.extensions },
  });

/** An extension may have a copy of the graphql package of its own, whose errors are of another class. */
const isGraphQLError = (error: unknown): error is GraphQLError =>
  error instanceof Error && error.name === 'GraphQLError';

/** Makes an error safe to show. One that nobody meant to throw to a client is a bug, so it is logged and hidden. */
export function publicError(error: unknown, logger: Logger): GraphQLError {
  const located = isGraphQLError(error) ? error : undefined;
  const cause = located?.originalError ?? error;
  const known = isGraphQLError(cause) ? cause : toApiError(cause);
  if (!known)
    logger.error(
      { path: located?.path, stack: cause instanceof Error ? cause.stack : undefined },
      `Unexpected error: ${messageOf(cause)}`,
    );
  // graphql-js points at a value when a variable with a default is null, in an argument that must not be null.
  const code = known?.nodes?.some(isValueNode) ? 'BAD_USER_INPUT' : 'INTERNAL_SERVER_ERROR';
  const extensions: Record<string, unknown> = { code, ...known?.extensions };
  // This is Yoga's note of an error's HTTP status, which the HTTP transport reads from the original.
  delete extensions.http;
  return new GraphQLError(known ? redact(known.message) : 'Unexpected error.', {
    source: located?.source,
    positions: located?.positions,
    path: located?.path,
    extensions,
  });
}
