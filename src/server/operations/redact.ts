import { GraphQLError } from 'graphql';
import { messageOf } from '../../cti/errors.js';
import type { Logger } from '../../cti/logger.js';
import { type ErrorCode, toApiError } from '../../resolvers/errors.js';

/** The ways in which graphql-js quotes a value that it rejects. That value may be a password. */
const QUOTATIONS: readonly [RegExp, string][] = [
  [/(cannot represent [\w -]+): .*/s, '$1.'],
  [/(Expected value of type "[^"]+"), found .*/s, '$1.'],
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

/**
 * Makes an execution error safe to show. An error that no resolver meant to throw is a bug, so it is logged and hidden.
 */
export function publicError(error: unknown, logger: Logger): GraphQLError {
  const located = error instanceof Error && 'path' in error ? (error as GraphQLError) : undefined;
  const cause = located?.originalError ?? error;
  const known = toApiError(cause);
  if (!known)
    logger.error(
      { path: located?.path, stack: cause instanceof Error ? cause.stack : undefined },
      `Unexpected error: ${messageOf(cause)}`,
    );
  return new GraphQLError(known ? redact(known.message) : 'Unexpected error.', {
    source: located?.source,
    positions: located?.positions,
    path: located?.path,
    extensions: { code: 'INTERNAL_SERVER_ERROR', ...known?.extensions },
  });
}
