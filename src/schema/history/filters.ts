import type { CallOutcome } from '../../history/records.js';
import { MAX_IDS } from '../../resolvers/history-filter.js';
import { declareCalls } from '../calls/calls.js';
import { oncePerBuilder } from '../common/builder.js';
import { enumType } from '../common/enum-type.js';

const RULE = `Everything that is given must match; within a list, any value may. A list may have ${MAX_IDS} items.`;
const WHO = {
  agentIds: { description: 'Login IDs.' },
  teamIds: { description: 'The team that the agent was in at the time.' },
};
const WHEN = {
  from: { type: 'DateTime', description: 'Records that ended at this time or later.' },
  to: { type: 'DateTime', description: 'Records that ended before this time.' },
} as const;

export const declareHistoryFilters = oncePerBuilder((builder) => {
  const { CallDirectionEnum } = declareCalls(builder);

  const CallOutcomeEnum = enumType<CallOutcome>(builder, 'CallOutcome', "How an agent's part in a call ended.", {
    HANDLED: 'The agent talked, and the call ended or went on among others.',
    TRANSFERRED: 'The agent transferred it.',
    NOT_ANSWERED: 'The agent did not answer, or the number that the agent dialled did not.',
    ABANDONED_RINGING: "The caller hung up while it rang at the agent's phone.",
    ABANDONED_ON_HOLD: 'The other party hung up while the agent held the call.',
    FAILED: 'The number that the agent dialled was busy or could not be reached.',
    UNKNOWN: 'The gateway did not see the end.',
  });

  const RouterCallKeyInput = builder.inputType('RouterCallKeyInput', {
    description:
      "The key of a routed call in Unified CCE's reports. It is the same on every peripheral that the call reaches.",
    fields: (t) => ({
      day: t.field({ type: 'UInt', required: true, description: 'RouterCallKeyDay.' }),
      callId: t.field({ type: 'UInt', required: true, description: 'RouterCallKey.' }),
    }),
  });

  const CallDataMatchInput = builder.inputType('CallDataMatch', {
    description: 'A variable, and the value that it must have.',
    fields: (t) => ({
      name: t.string({
        required: true,
        description:
          'As --history-search writes it: variable3, customerAccountNumber, or an ECC name such as user.caseId.',
      }),
      value: t.string({
        required: true,
        description: 'The whole value, in the same letter case. In an ECC array, any element may have it.',
      }),
    }),
  });

  const CallRecordFilterInput = builder.inputType('CallRecordFilter', {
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
      outcomes: t.field({ type: [CallOutcomeEnum], description: 'How it ended for the agent.' }),
      directions: t.field({ type: [CallDirectionEnum], description: 'Which way it went.' }),
      routerCallKey: t.field({
        type: RouterCallKeyInput,
        description: 'The records with this key, whatever their sequence number.',
      }),
      data: t.field({
        type: CallDataMatchInput,
        description: 'An exact value of a variable that --history-search names.',
      }),
      from: t.field(WHEN.from),
      to: t.field(WHEN.to),
    }),
  });

  const AgentStateRecordFilterInput = builder.inputType('AgentStateRecordFilter', {
    description: `Picks records of agents' states. ${RULE}`,
    fields: (t) => ({
      agentIds: t.idList(WHO.agentIds),
      teamIds: t.idList(WHO.teamIds),
      from: t.field(WHEN.from),
      to: t.field(WHEN.to),
    }),
  });

  return { CallOutcomeEnum, CallRecordFilterInput, AgentStateRecordFilterInput };
});
