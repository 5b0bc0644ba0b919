import { MAX_IDS } from '../../resolvers/history.js';
import { builder } from '../common/builder.js';

const RULE = `Everything that is given must match; within a list, any value may. A list may have ${MAX_IDS} items.`;
const WHO = {
  agentIds: { description: 'Login IDs.' },
  teamIds: { description: 'The team that the agent was in at the time.' },
};
const WHEN = {
  from: { type: 'DateTime', description: 'Records that ended at this time or later.' },
  to: { type: 'DateTime', description: 'Records that ended before this time.' },
} as const;

export const CallRecordFilterInput = builder.inputType('CallRecordFilter', {
  description: `Picks call records. ${RULE}`,
  fields: (t) => ({
    agentIds: t.idList(WHO.agentIds),
    teamIds: t.idList(WHO.teamIds),
    skillGroupIds: t.idList({ description: 'The skill group that the call was routed to.' }),
    callId: t.id({ description: "A record's `callId` or `contactId`, or the `id` of the customer's first call." }),
    customerNumber: t.string({
      description:
        "The whole number, in any form that can be dialled. It matches the customer's number, and the one that an agent dialled.",
    }),
    from: t.field(WHEN.from),
    to: t.field(WHEN.to),
  }),
});

export const AgentStateRecordFilterInput = builder.inputType('AgentStateRecordFilter', {
  description: `Picks records of agents' states. ${RULE}`,
  fields: (t) => ({
    agentIds: t.idList(WHO.agentIds),
    teamIds: t.idList(WHO.teamIds),
    from: t.field(WHEN.from),
    to: t.field(WHEN.to),
  }),
});
