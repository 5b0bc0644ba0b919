import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  getOperationAST,
  type GraphQLError,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  isIntrospectionType,
  Kind,
  type OperationDefinitionNode,
  OperationTypeNode,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { collectFields } from 'graphql/execution/collectFields.js';
import { apiError, limitExceeded } from '../resolvers/errors.js';
import { isBuiltIn, originalResolverOf } from '../schema/built-in-fields.js';
import { tooDeep, tooManyTokens, unlessTooDeep } from './document.js';
import type { Limits } from './limits.js';
import { measure, type Size } from './measure.js';
import { BYTES_PER_PLANNED_FIELD, documentBytes, estimateMemory, MAX_SHARED_PLANS } from './memory-estimate.js';
import { readVariables, type Variables, type VariableValues } from './variables.js';

/** A subscription is run again for every event, so each run gets a part of the limit. */
const EVENTS_PER_COST_LIMIT = 100;

export const noSuchOperation = (): GraphQLError =>
  apiError('GRAPHQL_VALIDATION_FAILED', 'operationName must name one operation of the document.');

/** What a document uses, in any of its operations. */
interface Uses {
  /** How often each variable is used. */
  readonly variables: ReadonlyMap<string, number>;
  /** The variables that decide a directive, and so cannot be null. */
  readonly conditions: ReadonlySet<string>;
  readonly hasVariablePageSize: boolean;
  /** The schema's fields, without those of introspection. */
  readonly fields: readonly GraphQLField<unknown, unknown>[];
}

function usesOf(schema: GraphQLSchema, document: DocumentNode): Uses {
  const types = new TypeInfo(schema);
  const variables = new Map<string, number>();
  const conditions = new Set<string>();
  const fields = new Set<GraphQLField<unknown, unknown>>();
  let hasVariablePageSize = false;
  const visitor = visitWithTypeInfo(types, {
    VariableDefinition: () => false,
    Variable({ name: { value: name } }) {
      variables.set(name, (variables.get(name) ?? 0) + 1);
      if (types.getDirective() && types.getArgument()?.name === 'if') conditions.add(name);
      hasVariablePageSize ||= types.getArgument()?.name === 'first';
    },
    Field() {
      const field = types.getFieldDef();
      const parent = types.getParentType();
      if (field && parent && !field.name.startsWith('__') && !isIntrospectionType(parent)) fields.add(field);
    },
  });
  visit(document, visitor);
  return { variables, conditions, hasVariablePageSize, fields: [...fields] };
}

export interface Binding {
  readonly variables: VariableValues;
  readonly cost: number;
}

/** One operation of a valid document, which is within the limits that do not depend on its variables. */
export class Operation {
  readonly definition: OperationDefinitionNode;
  readonly fragments = Object.create(null) as Record<string, FragmentDefinitionNode>;
  /** False if it has a field of an extension's. */
  readonly isBuiltIn: boolean;
  /** The memory of the parsed document, and of the fast path's shared plans for it. */
  readonly bytes: number;
  readonly planBytes: number;
  private readonly uses: Uses;
  private readonly size: Size;

  constructor(
    readonly schema: GraphQLSchema,
    readonly document: DocumentNode,
    operationName: string | undefined,
    private readonly limits: Limits,
  ) {
    const definition = getOperationAST(document, operationName);
    if (!definition) throw noSuchOperation();
    this.definition = definition;
    this.size = unlessTooDeep(limits, () => measure(schema, document, definition, {}));
    if (this.size.depth > limits.maxDepth) throw tooDeep(limits);
    this.planBytes = Math.min(this.size.fields, limits.maxTokens) * BYTES_PER_PLANNED_FIELD;
    for (const node of document.definitions)
      if (node.kind === Kind.FRAGMENT_DEFINITION) this.fragments[node.name.value] = node;
    this.uses = usesOf(schema, document);
    this.bytes = documentBytes(document) + this.planBytes * Math.min(2 ** this.conditions.size, MAX_SHARED_PLANS);
    this.isBuiltIn = this.uses.fields.every(isBuiltIn);
  }

  /** Whether a plugin has wrapped or replaced one of its resolvers. A plugin may do that at any time. */
  get hasWrappedResolvers(): boolean {
    return this.uses.fields.some((field) => isBuiltIn(field) && field.resolve !== originalResolverOf(field));
  }

  /** The variables that decide a @skip or an @include, and so which fields it has. */
  get conditions(): ReadonlySet<string> {
    return this.uses.conditions;
  }

  get type(): OperationTypeNode {
    return this.definition.operation;
  }

  /** Checks a request's variables, and the cost that they give the operation. */
  bind(given: Variables): Binding {
    this.checkListItems(given);
    const variables = readVariables(this.schema, this.definition, given, this.uses.conditions);
    if (this.type === OperationTypeNode.SUBSCRIPTION) this.subscribedField(variables.coerced);
    const { cost } = this.uses.hasVariablePageSize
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

  /** A subscription's root field. Throws if @skip or @include leaves it none. */
  subscribedField(variables: Variables): FieldNode {
    const { schema, fragments, definition } = this;
    const root = schema.getSubscriptionType() as GraphQLObjectType;
    const [[node] = []] = collectFields(schema, fragments, variables, root, definition.selectionSet).values();
    if (node) return node;
    throw apiError(
      this.conditions.size ? 'BAD_USER_INPUT' : 'GRAPHQL_VALIDATION_FAILED',
      'A subscription must select one field, and @skip or @include leaves this one none.',
    );
  }

  /** Counts a list once for each use, since each field that it is given to goes through it. */
  private checkListItems(given: Variables): void {
    const { maxListItems } = this.limits;
    let items = 0;
    for (const [name, uses] of this.uses.variables)
      if (typeof given[name] === 'object') items += uses * estimateMemory(given[name]).items;
    if (items > maxListItems)
      throw limitExceeded(
        'max-list-items',
        maxListItems,
        `The variables give this operation ${items} list items, counting each use.`,
      );
  }
}
