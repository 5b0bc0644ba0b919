// Parsing and validation, within the limits, and with errors that quote no value.
import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  Kind,
  OperationTypeNode,
  parse,
  SingleFieldSubscriptionsRule,
  specifiedRules,
  validate,
  type ValidationRule,
  visit,
} from 'graphql';
import { limitExceeded } from '../resolvers/errors.js';
import type { Limits } from './limits.js';
import { countAliases } from './measure.js';
import { requestError } from './redact.js';

const MAX_ERRORS = 10;
const OTHER_RULES = specifiedRules.filter((rule) => rule !== SingleFieldSubscriptionsRule);

export const tooDeep = ({ maxDepth }: Limits): GraphQLError =>
  limitExceeded('max-depth', maxDepth, 'This operation is nested too deeply.');

export const tooManyTokens = ({ maxTokens }: Limits, what: string): GraphQLError =>
  limitExceeded('max-tokens', maxTokens, `This document has too many ${what}.`);

/** Nesting by the thousand overflows the stack before it can be measured. */
export function unlessTooDeep<T>(limits: Limits, walk: () => T): T {
  try {
    return walk();
  } catch (error) {
    throw error instanceof RangeError ? tooDeep(limits) : error;
  }
}

/** Comments are counted here, because the parser keeps a token for each and leaves them out of its own limit. */
function hasMoreComments(query: string, max: number): boolean {
  const comment = /#[^\n\r]*/g;
  for (let count = 0; comment.test(query); count++) if (count >= max) return true;
  return false;
}

export function parseWithinLimits(query: string, limits: Limits): DocumentNode {
  if (hasMoreComments(query, limits.maxTokens)) throw tooManyTokens(limits, 'comments');
  try {
    const document = parse(query, { maxTokens: limits.maxTokens });
    if (countAliases(document) <= limits.maxAliases) return document;
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error instanceof RangeError ? tooDeep(limits) : error;
    if (!error.message.includes('Parsing aborted')) throw requestError('GRAPHQL_PARSE_FAILED', error);
    throw tooManyTokens(limits, 'tokens');
  }
  throw limitExceeded('max-aliases', limits.maxAliases, 'This document has too many aliases or repeated fields.');
}

export const validateBy = (
  rules: readonly ValidationRule[],
  schema: GraphQLSchema,
  document: DocumentNode,
): GraphQLError[] =>
  validate(schema, document, rules, { maxErrors: MAX_ERRORS }).map((error) =>
    requestError('GRAPHQL_VALIDATION_FAILED', error),
  );

/**
 * The rule for a subscription's root would evaluate @skip and @include before there are any variables. So it gets the
 * document without the directives that have one.
 */
export function validateBySpecification(schema: GraphQLSchema, document: DocumentNode): GraphQLError[] {
  const errors = validateBy(OTHER_RULES, schema, document);
  const hasSubscription = document.definitions.some(
    (node) => node.kind === Kind.OPERATION_DEFINITION && node.operation === OperationTypeNode.SUBSCRIPTION,
  );
  if (errors.length || !hasSubscription) return errors;
  const withoutVariables = visit(document, {
    Directive: (node) => (node.arguments?.some(({ value }) => value.kind === Kind.VARIABLE) ? null : undefined),
  });
  return validateBy([SingleFieldSubscriptionsRule], schema, withoutVariables);
}
