import { oncePerBuilder } from '../common/builder.js';
import { declareEnums } from '../common/enums.js';

const RULE = 'Every list that is given must match; within a list, any value may. An empty list matches nothing.';

export const declareFilters = oncePerBuilder((builder) => {
  const { AgentStateEnum } = declareEnums(builder);

  const AgentFilterInput = builder.inputType('AgentFilter', {
    description: `Picks agents. ${RULE}`,
    fields: (t) => ({
      agentIds: t.idList({ description: 'Login IDs.' }),
      teamIds: t.idList({ description: 'Teams that the agent is a member of.' }),
      skillGroupIds: t.idList({ description: 'Skill groups that the agent is in.' }),
      states: t.field({ type: [AgentStateEnum], description: 'Voice states.' }),
    }),
  });

  const CallFilterInput = builder.inputType('CallFilter', {
    description: `Picks calls. ${RULE} Whoever has left a call still gets the events of its end, with \`matches: false\`.`,
    fields: (t) => ({
      agentIds: t.idList({ description: 'Agents who are on the call, or to whom it has been routed.' }),
      teamIds: t.idList({
        description: 'The teams of the agents on the call. A call goes with an agent who changes team.',
      }),
      extensions: t.stringList({ description: 'Phones that are on the call. Leading zeros matter.' }),
      callIds: t.idList({ description: 'The calls themselves.' }),
      skillGroupIds: t.idList({ description: 'The skill group that the call was routed to.' }),
    }),
  });

  const TaskFilterInput = builder.inputType('TaskFilter', {
    description: `Picks tasks. ${RULE}`,
    fields: (t) => ({
      agentIds: t.idList({ description: 'The agent who has the task.' }),
      teamIds: t.idList({ description: "The agent's team. A task goes with an agent who changes team." }),
      mediaDomainIds: t.idList({ description: "The task's media domain." }),
    }),
  });

  return { AgentFilterInput, CallFilterInput, TaskFilterInput };
});
