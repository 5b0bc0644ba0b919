import {
  coerceInputValue,
  GraphQLError,
  type GraphQLInputType,
  type GraphQLSchema,
  type OperationDefinitionNode,
  typeFromAST,
  valueFromAST,
} from 'graphql';
import { redact } from './redact.js';

export type Variables = Readonly<Record<string, unknown>>;

/** As graphql-js does it, except that the error names the place and the reason, and leaves the value out. */
export function coerceVariables(
  schema: GraphQLSchema,
  operation: OperationDefinitionNode,
  given: Variables,
): Variables {
  const coerced: Record<string, unknown> = Object.create(null) as Record<string, unknown>;
  for (const definition of operation.variableDefinitions ?? []) {
    const name = definition.variable.name.value;
    const type = typeFromAST(schema, definition.type) as GraphQLInputType;
    const value = Object.hasOwn(given, name) ? given[name] : undefined;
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
    if (value !== undefined) coerced[name] = result;
  }
  return coerced;
}

/** Only root fields take lists, and a subscription's root field has done its work by the time that events come. */
export function withoutLists(value: unknown): unknown {
  if (Array.isArray(value)) return [];
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, withoutLists(inner)]));
}
