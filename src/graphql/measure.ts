// How large an operation is, worked out from its text before it runs.
import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  getNamedType,
  getNullableType,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  isInterfaceType,
  isListType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  SchemaMetaFieldDef,
  type SelectionSetNode,
  TypeMetaFieldDef,
  valueFromASTUntyped,
  visit,
} from 'graphql';
import { isBuiltIn } from '../schema/built-in-fields.js';
import type { Variables } from './variables.js';

export interface Size {
  readonly depth: number;
  /** The fields that the answer may hold: each list multiplies what is under it, so cycles grow fast. */
  readonly cost: number;
  /** The fields of the document, with its fragments written out. */
  readonly fields: number;
}

const NOTHING: Size = { depth: 0, cost: 0, fields: 0 };
/** An alias is repeated for each item in the answer, so a long one counts as several fields. */
const ALIAS_LENGTH_PER_FIELD = 32;
const A_FEW = 5;
const TYPES_IN_SCHEMA = 100;
const META_FIELDS: Partial<Record<string, GraphQLField<unknown, unknown>>> = {
  __schema: SchemaMetaFieldDef,
  __type: TypeMetaFieldDef,
};

/** A repeated field or fragment counts as an alias too, because validation compares each with all the others. */
export function countAliases(document: DocumentNode): number {
  let aliases = 0;
  const seen: Set<string>[] = [];
  const open = (): void => void seen.push(new Set());
  const close = (): void => void seen.pop();
  const note = (name: string, isAliased: boolean): void => {
    if (isAliased || seen.at(-1)?.has(name)) aliases++;
    seen.at(-1)?.add(name);
  };
  visit(document, {
    OperationDefinition: { enter: open, leave: close },
    FragmentDefinition: { enter: open, leave: close },
    FragmentSpread: () => note('...', false),
    Field: {
      enter({ name, alias }) {
        note(name.value, alias !== undefined);
        open();
      },
      leave: close,
    },
  });
  return aliases;
}

function multiplier(field: GraphQLField<unknown, unknown>, node: FieldNode, variables: Variables): number {
  const first = field.args.find(({ name }) => name === 'first');
  const given = node.arguments?.find(({ name }) => name.value === 'first');
  const pageSize = first && ((given && valueFromASTUntyped(given.value, variables)) ?? first.defaultValue);
  if (typeof pageSize === 'number') return Math.max(1, pageSize);
  if (!isListType(getNullableType(field.type))) return 1;
  return Number(field.extensions.listSize ?? (field.name === 'types' ? TYPES_IN_SCHEMA : A_FEW));
}

/** Measures a valid document. Each fragment is measured once, so the time is linear however they nest. */
export function measure(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  variables: Variables,
): Size {
  const fragments = new Map<string, FragmentDefinitionNode | Size>();
  for (const definition of document.definitions)
    if (definition.kind === Kind.FRAGMENT_DEFINITION) fragments.set(definition.name.value, definition);

  const ofField = (node: FieldNode, parent: GraphQLNamedType | null | undefined): Size => {
    const name = node.name.value;
    const field =
      META_FIELDS[name] ?? (isObjectType(parent) || isInterfaceType(parent) ? parent.getFields()[name] : undefined);
    const own = Math.ceil((node.alias?.value.length ?? 1) / ALIAS_LENGTH_PER_FIELD);
    if (!field) return { depth: 1, cost: own, fields: own };
    // Our own lists of scalars are short, and count as one field.
    if (!node.selectionSet)
      return { depth: 1, cost: isBuiltIn(field) ? own : own * multiplier(field, node, variables), fields: own };
    const { depth, cost, fields } = ofSelections(node.selectionSet, getNamedType(field.type));
    // Introspection is deep by nature, and graphql-js has a rule of its own against its cycles.
    return {
      depth: name in META_FIELDS ? 1 : depth + 1,
      cost: own + multiplier(field, node, variables) * cost,
      fields: own + fields,
    };
  };
  const ofFragment = (name: string): Size => {
    const fragment = fragments.get(name) ?? NOTHING;
    const size =
      'kind' in fragment
        ? ofSelections(fragment.selectionSet, schema.getType(fragment.typeCondition.name.value))
        : fragment;
    fragments.set(name, size);
    return size;
  };
  // The fragments for each type of a union are added up, although only one of them can apply to an item.
  const ofSelections = ({ selections }: SelectionSetNode, parent: GraphQLNamedType | null | undefined): Size =>
    selections.reduce((sum, node) => {
      let size: Size;
      if (node.kind === Kind.FIELD) size = ofField(node, parent);
      else if (node.kind === Kind.FRAGMENT_SPREAD) size = ofFragment(node.name.value);
      else
        size = ofSelections(
          node.selectionSet,
          node.typeCondition ? schema.getType(node.typeCondition.name.value) : parent,
        );
      return { depth: Math.max(sum.depth, size.depth), cost: sum.cost + size.cost, fields: sum.fields + size.fields };
    }, NOTHING);

  return ofSelections(operation.selectionSet, schema.getRootType(operation.operation));
}
