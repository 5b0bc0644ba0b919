// What the fast path needs to know of an operation's fields, worked out once and not for each value.
import {
  type FieldNode,
  getArgumentValues,
  type GraphQLEnumType,
  type GraphQLField,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  getNullableType,
  getNamedType,
  isAbstractType,
  isEnumType,
  isLeafType,
  isListType,
  isNonNullType,
  TypeNameMetaFieldDef,
  visit,
} from 'graphql';
import { collectFields, collectSubfields } from 'graphql/execution/collectFields.js';
import { isBuiltIn, originalResolverOf } from '../schema/built-in-fields.js';
import { Literal } from './json-bytes.js';
import { MAX_SHARED_PLANS } from './memory-estimate.js';
import type { Operation } from './operation.js';
import type { Variables } from './variables.js';

type Definition = GraphQLField<unknown, unknown>;

export interface PlannedField {
  /** The key, with the punctuation before it. */
  readonly opening: Literal;
  readonly definition: Definition;
  readonly resolve: Definition['resolve'];
  /** True if the writer must not run it: it is an extension's, or its type is a union or an interface. */
  readonly isLeftOut: boolean;
  /** Undefined if they use a variable, and so belong to the request, or if they are invalid. */
  readonly args: Variables | undefined;
  readonly info: GraphQLResolveInfo;
  readonly output: Output;
}

interface Source {
  readonly operation: Operation;
  /** Only those that decide a @skip or an @include. */
  readonly variables: Variables;
}

const enumNames = new WeakMap<GraphQLEnumType, ReadonlyMap<unknown, Literal>>();

function namesOf(type: GraphQLEnumType): ReadonlyMap<unknown, Literal> {
  const names =
    enumNames.get(type) ?? new Map(type.getValues().map(({ value, name }) => [value, new Literal(`"${name}"`)]));
  enumNames.set(type, names);
  return names;
}

/** A type as the document selects it. It is a leaf, a list of `item`, or else an object. */
export class Output {
  readonly isRequired: boolean;
  readonly leaf?: GraphQLLeafType;
  /** If the leaf is an enum, the JSON of each value. */
  readonly names?: ReadonlyMap<unknown, Literal>;
  readonly item?: Output;
  private planned?: readonly PlannedField[];

  constructor(
    private readonly source: Source,
    private readonly type: GraphQLOutputType,
    private readonly nodes: readonly FieldNode[],
  ) {
    const present = getNullableType(type);
    this.isRequired = isNonNullType(type);
    if (isEnumType(present)) this.names = namesOf(present);
    if (isLeafType(present)) this.leaf = present;
    else if (isListType(present)) this.item = new Output(source, present.ofType, nodes);
  }

  /** An object's fields are planned on first use, so that a part of the document which no data reaches costs nothing. */
  get fields(): readonly PlannedField[] {
    return (this.planned ??= this.plan());
  }

  private plan(): PlannedField[] {
    const { operation, variables } = this.source;
    const type = getNullableType(this.type) as GraphQLObjectType;
    const selection = collectSubfields(operation.schema, operation.fragments, variables, type, this.nodes);
    return planFields(this.source, type, selection);
  }
}

/** Undefined if they are invalid, which graphql-js is left to report. */
export function argumentsOf(
  { definition, info }: Pick<PlannedField, 'definition' | 'info'>,
  variables: Variables,
): Variables | undefined {
  try {
    return getArgumentValues(definition, info.fieldNodes[0] as FieldNode, variables);
  } catch {
    return undefined;
  }
}

function usesVariables(node: FieldNode): boolean {
  let isUsed = false;
  for (const argument of node.arguments ?? []) visit(argument, { Variable: () => void (isUsed = true) });
  return isUsed;
}

/** This stands in for `__schema` and `__type`. It is not a built-in field, so they are left to graphql-js. */
const INTROSPECTION: Definition = { ...TypeNameMetaFieldDef };

function planFields(
  source: Source,
  parentType: GraphQLObjectType,
  selection: Map<string, readonly FieldNode[]>,
): PlannedField[] {
  const { schema, definition: operation } = source.operation;
  return [...selection].map(([key, fieldNodes], index) => {
    const fieldName = (fieldNodes[0] as FieldNode).name.value;
    const isTypeName = fieldName === '__typename';
    const definition = isTypeName ? TypeNameMetaFieldDef : (parentType.getFields()[fieldName] ?? INTROSPECTION);
    const info = {
      schema,
      operation,
      parentType,
      fieldName,
      fieldNodes,
      returnType: definition.type,
      path: { key },
    } as GraphQLResolveInfo;
    return {
      opening: new Literal(`${index ? ',' : '{'}"${key}":`),
      definition,
      resolve: isTypeName ? definition.resolve : originalResolverOf(definition),
      isLeftOut: !isTypeName && (!isBuiltIn(definition) || isAbstractType(getNamedType(definition.type))),
      args: usesVariables(fieldNodes[0] as FieldNode) ? undefined : argumentsOf({ definition, info }, {}),
      info,
      output: new Output(source, definition.type, fieldNodes),
    };
  });
}

function planRoot(source: Source): PlannedField[] {
  const { schema, definition, fragments } = source.operation;
  const type = schema.getRootType(definition.operation) as GraphQLObjectType;
  return planFields(source, type, collectFields(schema, fragments, source.variables, type, definition.selectionSet));
}

const sharedPlans = new WeakMap<Operation, Map<string, readonly PlannedField[]>>();

const choiceOf = ({ conditions }: Operation, variables: Variables): string =>
  [...conditions].map((name) => Number(variables[name])).join();

/**
 * The root fields. Requests share a plan if they agree on their @skip and @include conditions, as 2,000 agents' desks
 * do. It holds none of a request's other variables, since it outlasts them and nobody is charged for them then.
 */
export function planOf(operation: Operation, variables: Variables): readonly PlannedField[] {
  const plans = sharedPlans.get(operation) ?? new Map<string, readonly PlannedField[]>();
  const choice = choiceOf(operation, variables);
  const shared = plans.get(choice);
  if (shared) return shared;
  const conditions = Object.fromEntries([...operation.conditions].map((name) => [name, variables[name]]));
  const plan = planRoot({ operation, variables: conditions });
  if (plans.size < MAX_SHARED_PLANS) sharedPlans.set(operation, plans.set(choice, plan));
  return plan;
}

/** The memory of a plan that a request needs for itself, because its operation has no room for one more. */
export function ownPlanBytes(operation: Operation, variables: Variables): number {
  const isShared =
    !operation.conditions.size ||
    planOf(operation, variables) === sharedPlans.get(operation)?.get(choiceOf(operation, variables));
  return isShared ? 0 : operation.planBytes;
}
