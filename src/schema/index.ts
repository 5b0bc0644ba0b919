import type { GraphQLSchema } from 'graphql';
import './agents/agents.js';
import './agents/desk.js';
import './agents/mutations.js';
import './agents/settings.js';
import './agents/status.js';
import './calls/calls.js';
import './calls/mutations.js';
import './calls/snapshots.js';
import './calls/supervision.js';
import { builder } from './common/builder.js';
import { guardLinks } from './common/links.js';
import './common/scalars.js';
import './directory.js';
import './events/events.js';
import './events/notices.js';
import './history/records.js';
import './history/state-summary.js';
import './history/summary.js';
import './history/webhooks.js';
import './simulation.js';
import './statistics/statistics.js';
import './status.js';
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
