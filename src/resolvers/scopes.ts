import type { GraphQLError, GraphQLResolveInfo } from 'graphql';
import { audit } from './commands/run.js';
import type { Context } from './context.js';
import { apiError } from './errors.js';

/** A command that is refused for its scope never reaches its resolver, and must leave its audit line all the same. */
export function refuseScope(context: Context, { parentType, fieldName, schema }: GraphQLResolveInfo): GraphQLError {
  const scope = String(parentType.getFields()[fieldName]?.extensions.scope);
  const error = apiError('FORBIDDEN', `${fieldName} needs the "${scope}" scope.`, { scope });
  if (parentType === schema.getMutationType()) audit(context, fieldName, {}, { sent: false, error });
  return error;
}
