import type { TaskCertainty, TaskState } from '../live/model/task.js';
import { checkReady, visibleAgent, visibleData, visibleTask } from '../resolvers/access.js';
import { tasks } from '../resolvers/lists.js';
import { declareCallData } from './calls/data.js';
import { needs, oncePerBuilder } from './common/builder.js';
import { enumType } from './common/enum-type.js';
import { declareEnums } from './common/enums.js';
import { declarePages } from './common/pages.js';
import { declareRefs } from './common/refs.js';
import { declareFilters } from './events/filters.js';

export const declareTasks = oncePerBuilder((builder) => {
  const { CallDataType } = declareCallData(builder);
  const { DispositionEnum } = declareEnums(builder);
  const { pageArgs, pageOf } = declarePages(builder);
  const { AgentType, MediaDomainType, SkillGroupType, TaskType } = declareRefs(builder);
  const { TaskFilterInput } = declareFilters(builder);

  const TaskStateEnum = enumType<TaskState>(
    builder,
    'TaskState',
    'Where a task stands. `Task.certainty` says how sure that is.',
    {
      NEW: 'Known, and neither queued nor routed. It needs a task layout.',
      QUEUED: 'Waiting for an agent. It needs a task layout.',
      ROUTED: 'The router has chosen an agent.',
      OFFERED: 'Shown to the agent.',
      ACTIVE: 'Being worked on.',
      PAUSED: 'Set aside by the agent.',
      WRAP_UP: 'Being wrapped up.',
      ENDED: 'Over, or given up on.',
    },
  );

  const TaskCertaintyEnum = enumType<TaskCertainty>(builder, 'TaskCertainty', "How the gateway knows a task's state.", {
    REPORTED: 'The server has said so, in a message about this task.',
    INFERRED: "It follows from the agent's state and task count.",
    UNCERTAIN:
      'The agent has had several tasks at once, or the gateway has missed events, so this one may be in another state, or over.',
  });

  TaskType.implement({
    description: 'A chat, an email or other work that is not a call.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'The router call key, written day_callId_sequence.' }),
      state: t.expose('state', { type: TaskStateEnum, description: 'Where it stands.' }),
      certainty: t.field({
        type: TaskCertaintyEnum,
        description: 'How sure its state is.',
        resolve: ({ certainty }) => certainty ?? 'UNCERTAIN',
      }),
      mediaDomainId: t.exposeID('mediaDomainId', { nullable: true, description: 'Its kind of work.' }),
      mediaDomain: t.field({
        type: MediaDomainType,
        nullable: true,
        description: 'The domain, if the configuration describes it.',
        resolve: ({ mediaDomainId }, _, { services }) => services.store.mediaDomains.get(mediaDomainId),
      }),
      agent: t.field({
        type: AgentType,
        nullable: true,
        description: 'The agent who has it.',
        resolve: ({ agentId }, _, context) => visibleAgent(context, agentId),
      }),
      skillGroup: t.field({
        type: SkillGroupType,
        nullable: true,
        description: 'The skill group that it was routed to.',
        resolve: ({ skillGroupId }, _, { services }) => services.store.skillGroups.get(skillGroupId),
      }),
      data: t.field({
        type: CallDataType,
        description: 'Its variables, as they were when it was routed. Later changes need a task layout.',
        resolve: ({ data }, _, context) => visibleData(context, data),
      }),
      disposition: t.expose('disposition', {
        type: DispositionEnum,
        nullable: true,
        description: 'How it ended. It needs a task layout, and is null without one.',
      }),
      createdAt: t.expose('createdAt', {
        type: 'DateTime',
        description:
          'When the gateway first heard of it. Its time in the queue needs a task layout; without one, this is `routedAt`.',
      }),
      routedAt: t.expose('routedAt', {
        type: 'DateTime',
        nullable: true,
        description: 'When it was given to its agent.',
      }),
      startedAt: t.expose('startedAt', {
        type: 'DateTime',
        nullable: true,
        description:
          'When the agent began on it. With several tasks at once it needs a task layout, and is otherwise null or a guess.',
      }),
      endedAt: t.expose('endedAt', {
        type: 'DateTime',
        nullable: true,
        description: 'When it ended, or when the gateway gave it up.',
      }),
    }),
  });

  const TaskPageType = pageOf(TaskType);

  builder.queryFields((t) => ({
    task: t.field({
      type: TaskType,
      nullable: true,
      description: 'One task, from the live model. An ended task is kept for two minutes.',
      args: { id: t.arg.id({ required: true, description: "The task's ID." }) },
      ...needs('read'),
      resolve(_, { id }, context) {
        checkReady(context, 'task');
        return visibleTask(context, id);
      },
    }),
    tasks: t.field({
      type: TaskPageType,
      description:
        "The tasks that the gateway has heard of and that have not ended. A task that it never saw routed is only in its agent's `numTasks`.",
      args: { filter: t.arg({ type: TaskFilterInput, description: 'Which tasks. Without it, all.' }), ...pageArgs },
      ...needs('read'),
      resolve: (_, args, context) => tasks(context, args),
    }),
  }));
});
