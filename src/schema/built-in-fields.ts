// Our own fields only read, so they may be run twice or for several callers at once. An extension's may not.
import { type GraphQLField, type GraphQLFieldResolver, type GraphQLSchema, isObjectType } from 'graphql';

type Field = GraphQLField<unknown, unknown>;

const resolvers = new WeakMap<Field, GraphQLFieldResolver<unknown, unknown> | undefined>();

export function noteBuiltInFields(schema: GraphQLSchema, builtInSchema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap())) {
    const builtIn = builtInSchema.getType(type.name);
    if (!isObjectType(type) || !isObjectType(builtIn)) continue;
    for (const field of Object.values(type.getFields()))
      if (field.name in builtIn.getFields()) resolvers.set(field, field.resolve);
  }
}

export const isBuiltIn = (field: Field): boolean => resolvers.has(field);

/** A built-in field's resolver, as it was before any plugin wrapped it. Undefined if it only reads a property. */
export const originalResolverOf = (field: Field): Field['resolve'] => resolvers.get(field);
