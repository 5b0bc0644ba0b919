import { getNamedType, getNullableType, type GraphQLSchema, isListType, isNonNullType, isObjectType } from 'graphql';
import type { Context } from '../../resolvers/context.js';
import { apiError } from '../../resolvers/errors.js';

/**
 * Keeps a caller without `read` to the record that its command returns: a field that leads to another record gives it
 * nothing. Any type that a query can return counts as a record, so new fields are covered too.
 */
export function guardLinks(schema: GraphQLSchema): void {
  const typesUnder = (root: ReturnType<GraphQLSchema['getQueryType']>): Set<unknown> =>
    new Set([root, ...Object.values(root?.getFields() ?? {}).map(({ type }) => getNamedType(type))]);
  const records = typesUnder(schema.getQueryType());
  const entrances = new Set([
    schema.getQueryType(),
    ...typesUnder(schema.getMutationType()),
    ...typesUnder(schema.getSubscriptionType()),
  ]);

  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || (entrances.has(type) && (type === schema.getQueryType() || !records.has(type))))
      continue;
    for (const field of Object.values(type.getFields())) {
      const { resolve, name } = field;
      const target = getNamedType(field.type);
      if (!resolve || !isObjectType(target) || !records.has(target)) continue;
      field.resolve = (parent, args, context: Context, info): unknown => {
        if (context.caller.scopes.includes('read')) return resolve(parent, args, context, info);
        if (isListType(getNullableType(field.type))) return [];
        if (isNonNullType(field.type))
          throw apiError('FORBIDDEN', `${name} needs the "read" scope.`, { scope: 'read' });
        return null;
      };
    }
  }
}
