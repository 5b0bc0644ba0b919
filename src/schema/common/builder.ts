import SchemaBuilder from '@pothos/core';
import type { GraphQLSchema } from 'graphql';
import { type Scope, SCOPES } from '../../resolvers/caller.js';
import type { Context } from '../../resolvers/context.js';
import { GUARDS_PLUGIN } from '../guards/plugin.js';

export interface Types {
  Context: Context;
  DefaultFieldNullability: false;
  Scalars: {
    ID: { Input: string; Output: string | number };
    DateTime: { Input: number; Output: number | Date };
    UInt: { Input: number; Output: number };
  };
}

export type Builder = PothosSchemaTypes.SchemaBuilder<PothosSchemaTypes.ExtendDefaultTypes<Types>>;

/** Makes a part of the schema declare itself once for each builder, however many other parts ask for its types. */
export function oncePerBuilder<Refs>(declare: (builder: Builder) => Refs): (builder: Builder) => Refs {
  const declared = new WeakMap<Builder, Refs>();
  return (builder) => {
    if (!declared.has(builder)) declared.set(builder, declare(builder));
    return declared.get(builder) as Refs;
  };
}

/** Pass the schema that has no extension if the builder is for one, so that the extension's fields can be told apart. */
export function createBuilder(builtInSchema?: GraphQLSchema): Builder {
  const builder = new SchemaBuilder<Types>({
    plugins: [GUARDS_PLUGIN],
    builtInSchema,
    defaultFieldNullability: false,
  });

  builder.queryType({
    description:
      'Some fields are a round trip to the CTI Server, and are nullable so that one refusal leaves the others intact. ' +
      'The rest are answered from the live model, and fail with CTI_UNAVAILABLE until it is loaded.',
  });
  builder.mutationType({
    description:
      'Commands. Each is sent at most once, then waits up to 2 s for the event that shows its effect. ' +
      'Payloads are nullable, so that one failure does not erase the result of a command that has already run.',
  });
  builder.subscriptionType({
    description:
      'To keep a list, fold its stream: on RESET forget everything; on an event with an item, store the item if ' +
      '`matches` and drop it if not. The result equals the list query with the same filter.',
  });
  return builder;
}

export interface Needs {
  readonly extensions: { readonly scope: Scope; readonly listSize?: number };
}

/** Every root field needs one of these. `listSize` is as in `listOf`. */
export function needs(scope: Scope, listSize?: number): Needs {
  if (!SCOPES.includes(scope)) throw new Error(`needs() takes one of ${SCOPES.join(', ')}, and not "${scope}".`);
  return { extensions: { scope, listSize } };
}

/** How many items the query cost assumes for a list, where that is more than a few. */
export const listOf = (listSize: number): { extensions: { listSize: number } } => ({ extensions: { listSize } });
