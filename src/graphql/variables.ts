import {
  coerceInputValue,
  getNullableType,
  GraphQLError,
  type GraphQLInputType,
  GraphQLNonNull,
  type GraphQLSchema,
  type OperationDefinitionNode,
  typeFromAST,
  valueFromAST,
} from 'graphql';
import { redact } from './redact.js';

export type Variables = Readonly<Record<string, unknown>>;

/** A request's variables in their two forms. A scalar such as DateTime cannot be coerced a second time. */
export interface VariableValues {
  /** As the client sent them, less any that the operation does not declare. graphql-js coerces these itself. */
  readonly sent: Variables;
  /** As resolvers get them, for all code that takes the place of graphql-js. */
  readonly coerced: Variables;
}

/**
 * Coerces as graphql-js does, except that the error names the place and the reason, and leaves the value out. The
 * variables in `conditions` must not be null, which their declared type allows if they have a default.
 */
export function readVariables(
  schema: GraphQLSchema,
  operation: OperationDefinitionNode,
  given: Variables,
  conditions: ReadonlySet<string>,
): VariableValues {
  const sent = Object.create(null) as Record<string, unknown>;
  const coerced = Object.create(null) as Record<string, unknown>;
  for (const definition of operation.variableDefinitions ?? []) {
    const name = definition.variable.name.value;
    const declared = typeFromAST(schema, definition.type) as GraphQLInputType;
    const value = Object.hasOwn(given, name) ? given[name] : undefined;
    const type = value === null && conditions.has(name) ? new GraphQLNonNull(getNullableType(declared)) : declared;
    if (value === undefined && definition.defaultValue) {
      coerced[name] = valueFromAST(definition.defaultValue, type);
      continue;
    }
    const result = coerceInputValue(value, type, (path, _, error) => {
      const field = [name, ...path].join('.');
      const problem =
        value === undefined ? `of type ${String(type)} is required.` : `is invalid: ${redact(error.message)}`;
      throw new GraphQLError(`Variable $${field} ${problem}`, {
        nodes: definition,
        extensions: { code: 'BAD_USER_INPUT', field },
      });
    });
    if (value === undefined) continue;
    sent[name] = value;
    coerced[name] = result;
  }
  return { sent, coerced };
}

/** Saves the memory of a subscription's lists. Only its root field takes any, and that is done once events come. */
export const withoutLists = ({ sent, coerced }: VariableValues): VariableValues => ({
  sent: emptyLists(sent) as Variables,
  coerced: emptyLists(coerced) as Variables,
});

function emptyLists(value: unknown): unknown {
  if (Array.isArray(value)) return [];
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, emptyLists(inner)]));
}
