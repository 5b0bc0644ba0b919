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
} from 'graphql';
import { collectFields, collectSubfields } from 'graphql/execution/collectFields.js';
import { isBuiltIn, originalResolverOf } from '../schema/built-in-fields.js';
import { Literal } from './json-bytes.js';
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
  /** Undefined if they are invalid, and in a root field, whose arguments belong to the request. */
  readonly args: Variables | undefined;
  readonly info: GraphQLResolveInfo;
  readonly output: Output;
}

interface Source {
  readonly operation: Operation;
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
    return planFields(this.source, type, selection, (definition, info) => argumentsOf({ definition, info }, variables));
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

/** This stands in for `__schema` and `__type`. It is not a built-in field, so they are left to graphql-js. */
const INTROSPECTION: Definition = { ...TypeNameMetaFieldDef };

function planFields(
  source: Source,
  parentType: GraphQLObjectType,
  selection: Map<string, readonly FieldNode[]>,
  argsFor?: (definition: Definition, info: GraphQLResolveInfo) => Variables | undefined,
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
      args: argsFor?.(definition, info),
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

const sharedPlans = new WeakMap<Operation, readonly PlannedField[]>();

/**
 * The root fields. Requests that differ only in their root arguments, such as 2,000 agents' filters, share one plan. It
 * holds no request's variables, since it outlasts them and nobody is charged for them then.
 */
export function planOf(operation: Operation, variables: Variables): readonly PlannedField[] {
  if (!operation.hasFixedShape) return planRoot({ operation, variables });
  const plan = sharedPlans.get(operation) ?? planRoot({ operation, variables: {} });
  sharedPlans.set(operation, plan);
  return plan;
}
