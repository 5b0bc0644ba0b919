// Chat and email. The announcements and the agent's states are as published; messages 191 to 200 use our own layouts.
import type { unpublished } from '../../cti/messages/unpublished.js';
import { enums } from '../../cti/values/index.js';
import { announceAgent, tasksIn } from './agent-reports.js';
import { dataFields, type DataFields, dataWith } from './call-data.js';
import { announceRouting } from './pre-call.js';
import type { Skill } from './roster.js';
import type { Agent, Task, World } from './world.js';

export const taskIdOf = ({ key }: Task): string =>
  `${key.routerCallKeyDay}_${key.routerCallKeyCallId}_${key.routerCallKeySequenceNumber}`;

function announce(world: World, type: keyof typeof unpublished, task: Task, disposition?: number): void {
  const { key, skill, agent, data } = task;
  const taskId = {
    taskGroupHigh: key.routerCallKeyDay,
    taskGroupLow: key.routerCallKeyCallId,
    sequenceNumber: key.routerCallKeySequenceNumber,
  };
  world.outbox.push({
    type,
    fields: {
      ...dataFields(data),
      taskId,
      mrdId: skill.domain.id,
      skillGroupId: skill.id,
      agentId: agent?.id,
      disposition,
    },
  });
  if (agent) announceAgent(world, agent, skill.domain);
}

export const canTake = (agent: Agent, { domain }: Skill): boolean =>
  agent.phone !== undefined && tasksIn(agent, domain) < domain.maxTasks;

export function routeTask(world: World, agent: Agent, skill: Skill, fields: DataFields): Task {
  const task: Task = { key: world.nextRouterKey(), skill, data: dataWith(world, fields), state: 'QUEUED' };
  world.tasks.add(task);
  for (const type of ['BEGIN_TASK_EVENT', 'QUEUED_TASK_EVENT', 'DEQUEUED_TASK_EVENT'] as const)
    announce(world, type, task);
  announceRouting(world, { ...task, agent });
  task.agent = agent;
  task.state = 'OFFERED';
  agent.tasks.add(task);
  announce(world, 'OFFER_TASK_EVENT', task);
  return task;
}

const STEPS = {
  start: ['START_TASK_EVENT', 'ACTIVE'],
  pause: ['PAUSE_TASK_EVENT', 'PAUSED'],
  resume: ['RESUME_TASK_EVENT', 'ACTIVE'],
  wrapUp: ['WRAPUP_TASK_EVENT', 'WRAP_UP'],
} as const;

/** Stands in for the chat or email application, which is what moves a task on in a real contact centre. */
export function workOnTask(world: World, task: Task, durationMs: number, pauses: boolean): void {
  const at = (share: number, action: () => void): void =>
    world.scheduler.after(durationMs * share, () => world.tasks.has(task) && action());
  const step = (name: keyof typeof STEPS) => (): void => {
    task.state = STEPS[name][1];
    announce(world, STEPS[name][0], task);
  };
  at(0.1, step('start'));
  if (pauses) {
    at(0.4, step('pause'));
    at(0.6, step('resume'));
  }
  at(0.85, step('wrapUp'));
  at(0.9, () => {
    task.data = dataWith(world, { callWrapupData: 'Resolved' }, task.data);
    announce(world, 'TASK_DATA_UPDATE_EVENT', task);
  });
  at(1, () => {
    const group = world.groups.get(task.skill);
    for (const counters of group?.periods ?? []) counters.add('handledCalls', 1, world.now);
    endTask(world, task, enums.Disposition.NORMAL_END_TASK);
  });
}

function endTask(world: World, task: Task, disposition: number): void {
  world.tasks.delete(task);
  task.agent?.tasks.delete(task);
  announce(world, 'END_TASK_EVENT', task, disposition);
}

export function abandonTasks(world: World, agent: Agent): void {
  for (const task of agent.tasks) endTask(world, task, enums.Disposition.AGENT_LOGGED_OUT_DURING_TASK);
}
