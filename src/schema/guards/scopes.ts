import type { GraphQLFieldResolver } from 'graphql';
import type { Scope } from '../../resolvers/caller.js';
import { audit } from '../../resolvers/commands/run.js';
import { ownContext } from '../../resolvers/context.js';
import { apiError } from '../../resolvers/errors.js';

export type Resolver = GraphQLFieldResolver<unknown, object, object>;

/** What the guards need to know of a field. */
export interface Field {
  readonly parentType: string;
  readonly name: string;
  /** The name and the kind of the type that it gives, inside any lists. */
  readonly type: string;
  readonly kind: string;
  readonly listDepth: number;
  readonly isNullable: boolean;
  /** The scope that `needs` has given it. */
  readonly scope?: Scope;
}

/** Refuses a caller who lacks the scope that `needs` has given the field. */
export function needingScope(resolve: Resolver, { parentType, name, scope }: Field): Resolver {
  if (!scope) return resolve;
  return (parent, args, shared, info) => {
    const context = ownContext(shared);
    if (context.caller.scopes.includes(scope)) return resolve(parent, args, shared, info);
    const error = apiError('FORBIDDEN', `${name} needs the "${scope}" scope.`, { scope });
    // A refused command never reaches its resolver, and must leave its audit line all the same.
    if (parentType === 'Mutation') audit(context, name, {}, { sent: false, error });
    throw error;
  };
}

/** Gives a caller without `read` nothing. An error would erase the result of a command that has already run. */
export const needingRead =
  (resolve: Resolver, { name, listDepth, isNullable }: Field): Resolver =>
  (parent, args, context, info) => {
    if (ownContext(context).caller.scopes.includes('read')) return resolve(parent, args, context, info);
    if (listDepth) return [];
    if (isNullable) return null;
    throw apiError('FORBIDDEN', `${name} needs the "read" scope.`, { scope: 'read' });
  };
