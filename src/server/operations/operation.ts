import {
  type DocumentNode,
  getOperationAST,
  GraphQLError,
  type GraphQLSchema,
  Kind,
  type OperationDefinitionNode,
  OperationTypeNode,
  parse,
  print,
  validate,
  visit,
} from 'graphql';
import { apiError, limitExceeded } from '../../resolvers/errors.js';
import type { Limits } from '../limits.js';
import { countAliases, measure, type Size } from './measure.js';
import { requestError } from './redact.js';
import { coerceVariables, type Variables } from './variables.js';

/** The request was refused before anything ran. */
export class RefusedRequest extends Error {
  constructor(readonly errors: readonly GraphQLError[]) {
    super(errors[0]?.message);
  }
}

const MAX_ERRORS = 10;
/** A subscription is run again for every event, so each run gets a part of the limit. */
const EVENTS_PER_COST_LIMIT = 100;

const tooDeep = ({ maxDepth }: Limits): GraphQLError =>
  limitExceeded('max-depth', maxDepth, 'This operation is nested too deeply.');

function parseWithinLimits(query: string, limits: Limits): DocumentNode {
  try {
    const document = parse(query, { maxTokens: limits.maxTokens });
    if (countAliases(document) <= limits.maxAliases) return document;
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    if (!error.message.includes('Parsing aborted')) throw requestError('GRAPHQL_PARSE_FAILED', error);
    throw limitExceeded('max-tokens', limits.maxTokens, 'This document has too many tokens.');
  }
  throw limitExceeded('max-aliases', limits.maxAliases, 'This document has too many aliases or repeated fields.');
}

function usesVariablesBelowRoot(document: DocumentNode, { selectionSet }: OperationDefinitionNode): boolean {
  const rootArguments = selectionSet.selections.flatMap((node) =>
    node.kind === Kind.FIELD ? (node.arguments ?? []) : [],
  );
  let isUsed = false;
  visit(document, {
    VariableDefinition: () => false,
    Argument: (node) => (rootArguments.includes(node) ? false : undefined),
    Variable: () => void (isUsed = true),
  });
  return isUsed;
}

/** A document that is valid and within the limits, and one operation in it. */
export class Operation {
  readonly document: DocumentNode;
  readonly definition: OperationDefinitionNode;
  /** Whether variables reach no further than the arguments of the root fields, which is the usual case. */
  readonly hasFixedShape: boolean;
  private readonly size: Size;
  private readonly isSizedByVariable: boolean;

  constructor(
    readonly schema: GraphQLSchema,
    query: string,
    operationName: string | undefined,
    private readonly limits: Limits,
  ) {
    try {
      this.document = parseWithinLimits(query, limits);
      const errors = validate(schema, this.document, undefined, { maxErrors: MAX_ERRORS });
      if (errors.length)
        throw new RefusedRequest(errors.map((error) => requestError('GRAPHQL_VALIDATION_FAILED', error)));
      const definition = getOperationAST(this.document, operationName);
      if (!definition)
        throw apiError('GRAPHQL_VALIDATION_FAILED', 'operationName must name one operation of the document.');
      this.definition = definition;
      this.size = measure(schema, this.document, definition, {});
    } catch (error) {
      // Nesting by the thousand overflows the stack before it can be measured.
      throw error instanceof RangeError ? tooDeep(limits) : error;
    }
    if (this.size.depth > limits.maxDepth) throw tooDeep(limits);
    this.hasFixedShape = !usesVariablesBelowRoot(this.document, this.definition);
    this.isSizedByVariable =
      this.definition.variableDefinitions?.some(({ type }) => /^Int!?$/.test(print(type))) ?? false;
  }

  get type(): OperationTypeNode {
    return this.definition.operation;
  }

  /** Checks a request's variables, and the cost that they give the operation. */
  bind(given: Variables): Variables {
    const variables = coerceVariables(this.schema, this.definition, given);
    const { cost } = this.isSizedByVariable
      ? measure(this.schema, this.document, this.definition, variables)
      : this.size;
    const runs = this.type === OperationTypeNode.SUBSCRIPTION ? EVENTS_PER_COST_LIMIT : 1;
    if (cost * runs <= this.limits.maxCost) return variables;
    const counted = runs > 1 ? `, counted over ${runs} events` : '';
    throw limitExceeded(
      'max-cost',
      this.limits.maxCost,
      `This operation costs ${cost * runs}${counted}. Ask for smaller pages or fewer nested lists.`,
    );
  }
}
