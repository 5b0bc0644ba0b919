import type { PrecisionQueue } from '../live/model/directory.js';
import { checkReady, visibleTeam } from '../resolvers/access.js';
import {
  loadedStore,
  membersOf,
  precisionQueues,
  skillGroupsOf,
  sorted,
  teams,
  visibleAgents,
} from '../resolvers/lists.js';
import { listOf, needs, oncePerBuilder } from './common/builder.js';
import { declareRefs } from './common/refs.js';

const NAME = { nullable: true, description: 'The configured name.' } as const;
const DESCRIPTION = { nullable: true, description: "The administrator's note on it." } as const;

const readsMany = needs('read', 100);

export const declareDirectory = oncePerBuilder((builder) => {
  const { AgentType, ConfiguredCallTypeType, MediaDomainType, SkillGroupType, TeamType } = declareRefs(builder);

  const PrecisionQueueType = builder.objectRef<PrecisionQueue>('PrecisionQueue').implement({
    description: 'A queue that picks agents by their attributes. Unified CCE makes a skill group for it.',
    fields: (t) => ({
      id: t.exposeID('id', { description: "Its ID in Unified CCE's database." }),
      name: t.exposeString('name', NAME),
      skillGroups: t.field({
        type: [SkillGroupType],
        description: 'The skill groups made for it.',
        resolve: (queue, _, context) => skillGroupsOf(context, queue),
      }),
    }),
  });

  SkillGroupType.implement({
    description: 'A group of agents to whom one kind of work is routed.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'The skill target ID.' }),
      number: t.expose('number', { type: 'UInt', description: 'Its number on the peripheral.' }),
      name: t.exposeString('name', NAME),
      description: t.exposeString('description', DESCRIPTION),
      mediaDomainId: t.exposeID('mediaDomainId', {
        nullable: true,
        description: 'The media domain of its work. Voice is 1.',
      }),
      precisionQueue: t.expose('precisionQueue', {
        type: PrecisionQueueType,
        nullable: true,
        description: 'The queue that it was made for. From protocol 22.',
      }),
    }),
  });

  TeamType.implement({
    description: 'Agents who share supervisors.',
    fields: (t) => ({
      id: t.exposeID('id', { description: "Its ID in Unified CCE's database." }),
      name: t.exposeString('name', { nullable: true, description: 'The configured name. From protocol 16.' }),
      agents: t.field({
        type: [AgentType],
        description: 'The members.',
        ...listOf(50),
        resolve: (team, _, context) => membersOf(context, team),
      }),
      supervisors: t.field({
        type: [AgentType],
        description: 'The primary and secondary supervisors, who need not be members.',
        resolve: ({ supervisorIds }, _, context) => visibleAgents(context, supervisorIds),
      }),
    }),
  });

  MediaDomainType.implement({
    description: 'A kind of work, such as voice, chat or email. Cisco calls it a media routing domain.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'Its MRDID. Voice is 1.' }),
      name: t.exposeString('name', NAME),
      description: t.exposeString('description', DESCRIPTION),
      maxTaskDuration: t.expose('maxTaskDuration', {
        type: 'UInt',
        nullable: true,
        description: 'The seconds that a task may last.',
      }),
      interruptible: t.exposeBoolean('interruptible', {
        nullable: true,
        description: 'Whether work in another domain may interrupt it.',
      }),
    }),
  });

  ConfiguredCallTypeType.implement({
    description: "One of the site's own categories of call, which selects a routing script.",
    fields: (t) => ({
      id: t.exposeID('id', { description: "Its ID in Unified CCE's database." }),
      name: t.exposeString('name', NAME),
      description: t.exposeString('description', DESCRIPTION),
      serviceLevelThreshold: t.expose('serviceLevelThreshold', {
        type: 'UInt',
        nullable: true,
        description: 'The seconds within which a call should be answered.',
      }),
    }),
  });

  builder.queryFields((t) => ({
    skillGroups: t.field({
      type: [SkillGroupType],
      description: 'All skill groups.',
      ...readsMany,
      resolve: (_, __, context) => sorted(loadedStore(context).skillGroups.all()),
    }),
    skillGroup: t.field({
      type: SkillGroupType,
      nullable: true,
      description: 'One skill group.',
      args: { id: t.arg.id({ required: true, description: 'The skill target ID.' }) },
      ...needs('read'),
      resolve: (_, { id }, context) => loadedStore(context).skillGroups.get(id),
    }),
    teams: t.field({
      type: [TeamType],
      description: 'All teams.',
      ...readsMany,
      resolve: (_, __, context) => teams(context),
    }),
    team: t.field({
      type: TeamType,
      nullable: true,
      description: 'One team.',
      args: { id: t.arg.id({ required: true, description: "The team's ID." }) },
      ...needs('read'),
      resolve(_, { id }, context) {
        checkReady(context);
        return visibleTeam(context, id);
      },
    }),
    precisionQueues: t.field({
      type: [PrecisionQueueType],
      description: 'All precision queues. From protocol 22.',
      ...readsMany,
      resolve: (_, __, context) => precisionQueues(context),
    }),
    mediaDomains: t.field({
      type: [MediaDomainType],
      description: 'All media domains. From protocol 20.',
      ...needs('read'),
      resolve: (_, __, context) => sorted(loadedStore(context).mediaDomains.all()),
    }),
    callTypes: t.field({
      type: [ConfiguredCallTypeType],
      description: 'All configured call types.',
      ...readsMany,
      resolve: (_, __, context) => sorted(loadedStore(context).callTypes.all()),
    }),
  }));
});
