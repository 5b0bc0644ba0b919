import type { GraphQLSchema } from 'graphql';
import './agent-mutations.js';
import './agent-status.js';
import './agents.js';
import { builder } from './builder.js';
import './call-mutations.js';
import './calls.js';
import './directory.js';
import './events.js';
import { guardLinks } from './links.js';
import './notices.js';
import './scalars.js';
import './settings.js';
import './simulation-mutations.js';
import './snapshots.js';
import './statistics.js';
import './status.js';
import './supervisor-mutations.js';
import './tasks.js';

/** Deny by default: a root field without a rule would be open to every caller, so it stops the start instead. */
export function checkRules(schema: GraphQLSchema): GraphQLSchema {
  for (const root of [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()]) {
    const open = Object.values(root?.getFields() ?? {}).find(({ extensions }) => !extensions.scope);
    if (open) throw new Error(`${root?.name}.${open.name} has no access rule. Give it one with needs().`);
  }
  return schema;
}

export const schema: GraphQLSchema = checkRules(builder.toSchema());
guardLinks(schema);
