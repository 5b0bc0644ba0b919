import { type AgentMedia, requestableStates } from '../../live/model/agent.js';
import { checkReady, visibleAgent, visibleTeam } from '../../resolvers/access.js';
import { agents, callsOf, tasksOf } from '../../resolvers/lists.js';
import { needs, oncePerBuilder } from '../common/builder.js';
import { declareEnums } from '../common/enums.js';
import { declarePages } from '../common/pages.js';
import { declareRefs } from '../common/refs.js';
import { declareFilters } from '../events/filters.js';

const SINCE = 'When the state began. Null if it began before the gateway could see.';
const REASON = "The site's reason code, for NOT_READY and LOGOUT. Null if it was set before the gateway could see.";
const NEXT = 'The state that has been asked for during a call, and follows it.';

export const declareAgents = oncePerBuilder((builder) => {
  const { AgentStateEnum, AvailabilityEnum, RequestedAgentStateEnum } = declareEnums(builder);
  const { pageArgs, pageOf } = declarePages(builder);
  const { AgentType, CallType, MediaDomainType, SkillGroupType, TaskType, TeamType } = declareRefs(builder);
  const { AgentFilterInput } = declareFilters(builder);

  const AgentMediaType = builder.objectRef<AgentMedia>('AgentMedia').implement({
    description: "An agent's state in one media domain.",
    fields: (t) => ({
      mediaDomainId: t.exposeID('mediaDomainId', { description: 'The domain. Voice is 1.' }),
      mediaDomain: t.field({
        type: MediaDomainType,
        nullable: true,
        description: 'The domain, if the configuration describes it.',
        resolve: ({ mediaDomainId }, _, { services }) => services.store.mediaDomains.get(mediaDomainId),
      }),
      state: t.expose('state', { type: AgentStateEnum, description: 'The state in this domain.' }),
      stateSince: t.expose('since', { type: 'DateTime', nullable: true, description: SINCE }),
      reasonCode: t.exposeInt('reasonCode', { nullable: true, description: REASON }),
      numTasks: t.expose('numTasks', {
        type: 'UInt',
        nullable: true,
        description: 'Tasks that are offered, active, paused or in wrap-up.',
      }),
      maxTaskLimit: t.expose('maxTaskLimit', {
        type: 'UInt',
        nullable: true,
        description: 'The most tasks that the agent is given at once.',
      }),
      routable: t.exposeBoolean('routable', {
        nullable: true,
        description: 'Whether the router chooses work for the agent.',
      }),
      availability: t.expose('availability', {
        type: AvailabilityEnum,
        nullable: true,
        description: 'Whether the agent can be given more.',
      }),
    }),
  });

  AgentType.implement({
    description: 'A person who takes calls or tasks.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'The login ID (AgentID on the wire). Leading zeros matter.' }),
      loginName: t.exposeString('loginName', {
        nullable: true,
        description: 'The user name, which need not equal the ID.',
      }),
      firstName: t.exposeString('firstName', {
        nullable: true,
        description: 'The first name, from the configuration.',
      }),
      lastName: t.exposeString('lastName', { nullable: true, description: 'The last name, from the configuration.' }),
      isSupervisor: t.exposeBoolean('isSupervisor', {
        description: 'Whether the agent is configured as a supervisor.',
      }),
      extension: t.exposeString('extension', {
        nullable: true,
        description: 'The phone at which the agent is signed in.',
      }),
      state: t.field({ type: AgentStateEnum, description: 'The voice state.', resolve: ({ voice }) => voice.state }),
      stateSince: t.field({
        type: 'DateTime',
        nullable: true,
        description: SINCE,
        resolve: ({ voice }) => voice.since,
      }),
      reasonCode: t.int({ nullable: true, description: REASON, resolve: ({ voice }) => voice.reasonCode }),
      nextState: t.field({
        type: AgentStateEnum,
        nullable: true,
        description: NEXT,
        resolve: ({ voice }) => voice.nextState,
      }),
      requestableStates: t.field({
        type: [RequestedAgentStateEnum],
        description: 'What `setAgentState` may ask for now.',
        resolve: requestableStates,
      }),
      media: t.field({
        type: [AgentMediaType],
        description: 'The state in each media domain that the server has reported on, voice first.',
        resolve: ({ voice, otherMedia }) => [voice, ...otherMedia],
      }),
      skillGroups: t.field({
        type: [SkillGroupType],
        description: 'The skill groups that the agent is in.',
        resolve: ({ skillGroupIds }, _, { services }) =>
          skillGroupIds.flatMap((id) => services.store.skillGroups.get(id) ?? []),
      }),
      team: t.field({
        type: TeamType,
        nullable: true,
        description: 'The team that the agent is a member of.',
        resolve: ({ teamId }, _, context) => visibleTeam(context, teamId),
      }),
      calls: t.field({
        type: [CallType],
        description: 'The calls that the agent is on, or that have been routed to the agent.',
        extensions: { listSize: 2 },
        resolve: (agent, _, context) => callsOf(context, agent),
      }),
      tasks: t.field({
        type: [TaskType],
        description: 'The tasks that the agent has.',
        resolve: (agent, _, context) => tasksOf(context, agent),
      }),
    }),
  });

  builder.queryFields((t) => ({
    agent: t.field({
      type: AgentType,
      nullable: true,
      description: 'One agent, from the live model.',
      args: { id: t.arg.id({ required: true, description: 'The login ID.' }) },
      ...needs('read'),
      resolve(_, { id }, context) {
        checkReady(context);
        return visibleAgent(context, id);
      },
    }),
    agents: t.field({
      type: AgentPageType,
      description: 'Agents, signed in or not, from the live model.',
      args: { filter: t.arg({ type: AgentFilterInput, description: 'Which agents. Without it, all.' }), ...pageArgs },
      ...needs('read'),
      resolve: (_, args, context) => agents(context, args),
    }),
  }));

  const AgentPageType = pageOf(AgentType);
});
