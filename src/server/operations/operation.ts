import {
  type DocumentNode,
  type FragmentDefinitionNode,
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
import { readVariables, type Variables, type VariableValues } from './variables.js';
import { BYTES_PER_PLANNED_FIELD, documentBytes, estimateMemory } from './memory-estimate.js';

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

const tooManyTokens = ({ maxTokens }: Limits, what: string): GraphQLError =>
  limitExceeded('max-tokens', maxTokens, `This document has too many ${what}.`);

/** Comments are counted here, because the parser keeps a token for each and leaves them out of its own limit. */
function hasMoreComments(query: string, max: number): boolean {
  const comment = /#[^\n\r]*/g;
  for (let count = 0; comment.test(query); count++) if (count >= max) return true;
  return false;
}

function parseWithinLimits(query: string, limits: Limits): DocumentNode {
  if (hasMoreComments(query, limits.maxTokens)) throw tooManyTokens(limits, 'comments');
  try {
    const document = parse(query, { maxTokens: limits.maxTokens });
    if (countAliases(document) <= limits.maxAliases) return document;
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    if (!error.message.includes('Parsing aborted')) throw requestError('GRAPHQL_PARSE_FAILED', error);
    throw tooManyTokens(limits, 'tokens');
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

function countVariableUses(document: DocumentNode): Map<string, number> {
  const uses = new Map<string, number>();
  visit(document, {
    VariableDefinition: () => false,
    Variable: ({ name }) => void uses.set(name.value, (uses.get(name.value) ?? 0) + 1),
  });
  return uses;
}

export interface Binding {
  readonly variables: VariableValues;
  readonly cost: number;
}

/** A document that is valid and within the limits, and one operation in it. */
export class Operation {
  readonly document: DocumentNode;
  readonly definition: OperationDefinitionNode;
  readonly fragments = Object.create(null) as Record<string, FragmentDefinitionNode>;
  /** Whether variables reach no further than the arguments of the root fields, which is the usual case. */
  readonly hasFixedShape: boolean;
  /** The memory of the parsed document, and of the fast path's plan for it. */
  readonly bytes: number;
  readonly planBytes: number;
  private readonly variableUses: ReadonlyMap<string, number>;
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
    this.planBytes = Math.min(this.size.fields, limits.maxTokens) * BYTES_PER_PLANNED_FIELD;
    this.bytes = documentBytes(this.document) + this.planBytes;
    for (const node of this.document.definitions)
      if (node.kind === Kind.FRAGMENT_DEFINITION) this.fragments[node.name.value] = node;
    this.variableUses = countVariableUses(this.document);
    this.hasFixedShape = !usesVariablesBelowRoot(this.document, this.definition);
    this.isSizedByVariable =
      this.definition.variableDefinitions?.some(({ type }) => /^Int!?$/.test(print(type))) ?? false;
  }

  get type(): OperationTypeNode {
    return this.definition.operation;
  }

  /** Checks a request's variables, and the cost that they give the operation. */
  bind(given: Variables): Binding {
    this.checkListItems(given);
    const variables = readVariables(this.schema, this.definition, given);
    const { cost } = this.isSizedByVariable
      ? measure(this.schema, this.document, this.definition, variables.coerced)
      : this.size;
    const runs = this.type === OperationTypeNode.SUBSCRIPTION ? EVENTS_PER_COST_LIMIT : 1;
    if (cost * runs <= this.limits.maxCost) {
      if (this.size.fields > this.limits.maxTokens)
        throw tooManyTokens(this.limits, 'fields once its fragments are written out');
      return { variables, cost };
    }
    const counted = runs > 1 ? `, counted over ${runs} events` : '';
    throw limitExceeded(
      'max-cost',
      this.limits.maxCost,
      `This operation costs ${cost * runs}${counted}. Ask for smaller pages or fewer nested lists.`,
    );
  }

  /** Counts a list once for each use, since each field that it is given to goes through it. */
  private checkListItems(given: Variables): void {
    const { maxListItems } = this.limits;
    let items = 0;
    for (const [name, uses] of this.variableUses)
      if (typeof given[name] === 'object') items += uses * estimateMemory(given[name]).items;
    if (items > maxListItems)
      throw limitExceeded(
        'max-list-items',
        maxListItems,
        `The variables give this operation ${items} list items, counting each use.`,
      );
  }
}
