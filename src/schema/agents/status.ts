import type { Fields } from '../../cti/messages/types.js';
import { enums, nameOf } from '../../cti/values/index.js';
import { agentStates, availabilities, idOf, known } from '../../live/model/names.js';
import { agentState } from '../../resolvers/round-trips.js';
import { needs, oncePerBuilder } from '../common/builder.js';
import { declareEnums } from '../common/enums.js';

type Answer = Fields<'QUERY_AGENT_STATE_CONF'>;

export const declareAgentStatus = oncePerBuilder((builder) => {
  const { AgentStateEnum, AvailabilityEnum } = declareEnums(builder);

  const SkillGroupStatusType = builder
    .objectRef<NonNullable<Answer['skillGroups']>[number]>('AgentSkillGroupStatus')
    .implement({
      description: "An agent's state in one skill group.",
      fields: (t) => ({
        id: t.id({
          nullable: true,
          description: "The skill group's ID.",
          deprecationReason: "Use skillGroupId. A normalised cache takes this for the ID of one agent's state.",
          resolve: (group) => idOf(group.skillGroupId),
        }),
        skillGroupId: t.id({
          nullable: true,
          description: "The skill group's ID.",
          resolve: (group) => idOf(group.skillGroupId),
        }),
        number: t.field({
          type: 'UInt',
          nullable: true,
          description: 'Its number on the peripheral.',
          resolve: (group) => known(group.skillGroupNumber),
        }),
        priority: t.exposeInt('skillGroupPriority', { nullable: true, description: 'Its priority, or 0 for none.' }),
        state: t.field({
          type: AgentStateEnum,
          description: 'It may differ from the overall state.',
          resolve: (group) => agentStates.name(group.skillGroupState) ?? 'UNKNOWN',
        }),
      }),
    });

  const AgentStatusType = builder.objectRef<Answer>('AgentStatus').implement({
    description: "The CTI Server's own answer about an agent.",
    fields: (t) => ({
      agentId: t.id({
        nullable: true,
        description: 'Null if nobody is signed in at the extension.',
        resolve: (answer) => answer.agentId || null,
      }),
      extension: t.string({
        nullable: true,
        description: "The agent's phone.",
        resolve: (answer) => answer.agentExtension || null,
      }),
      instrument: t.string({
        nullable: true,
        description: "The phone's instrument number.",
        resolve: (answer) => answer.agentInstrument || null,
      }),
      state: t.field({
        type: AgentStateEnum,
        description: 'The overall state in the media domain.',
        resolve: (answer) => agentStates.name(answer.agentState) ?? 'UNKNOWN',
      }),
      internalState: t.string({
        nullable: true,
        description: "The state as Cisco's own products see it, under Cisco's name. From protocol 19.",
        resolve: ({ internalAgentState = -1 }) => nameOf(enums.AgentInternalState, internalAgentState),
      }),
      mediaDomainId: t.exposeID('mrdId', { description: 'The media domain. Voice is 1.' }),
      numTasks: t.field({
        type: 'UInt',
        nullable: true,
        description: 'Tasks that are offered, active, paused or in wrap-up.',
        resolve: (answer) => known(answer.numTasks),
      }),
      maxTaskLimit: t.field({
        type: 'UInt',
        nullable: true,
        description: 'The most tasks that the agent is given at once.',
        resolve: (answer) => known(answer.maxTaskLimit),
      }),
      maxBeyondTaskLimit: t.field({
        type: 'UInt',
        nullable: true,
        description: 'How many are allowed past that. From protocol 22.',
        resolve: (answer) => known(answer.maxBeyondTaskLimit),
      }),
      routable: t.boolean({
        description: 'Whether the router chooses work for the agent.',
        resolve: (answer) => answer.agentMode === enums.AgentMode.ROUTABLE,
      }),
      availability: t.field({
        type: AvailabilityEnum,
        nullable: true,
        description: 'Whether the agent can be given more work.',
        resolve: (answer) => availabilities.name(answer.agentAvailabilityStatus),
      }),
      skillTargetId: t.id({
        nullable: true,
        description: "The agent's ID in Unified CCE's database (ICMAgentID).",
        resolve: (answer) => idOf(answer.icmAgentId),
      }),
      departmentId: t.id({
        nullable: true,
        description: "The agent's department. From protocol 19.",
        resolve: (answer) => idOf(answer.departmentId),
      }),
      skillGroups: t.field({
        type: [SkillGroupStatusType],
        description: 'The state in each skill group.',
        resolve: (answer) => answer.skillGroups ?? [],
      }),
    }),
  });

  builder.queryField('agentState', (t) =>
    t.field({
      type: AgentStatusType,
      nullable: true,
      description: 'Asks the CTI Server about an agent. Give `agentId` or `extension`.',
      args: {
        agentId: t.arg.id({ description: 'The login ID.' }),
        extension: t.arg.string({ description: 'A phone, to ask about whoever is signed in at it.' }),
        mediaDomainId: t.arg.id({ description: 'The media domain. Without it, voice.' }),
      },
      ...needs('read'),
      resolve: (_, args, context) => agentState(context, args),
    }),
  );
});
