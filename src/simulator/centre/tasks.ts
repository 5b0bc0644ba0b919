// Chat and email. The announcements and the agent's states are as published; messages 191 to 200 use our own layouts.
import type { unpublished } from '../../cti/messages/unpublished.js';
import { enums } from '../../cti/values/index.js';
import { noteTask } from './account.js';
import { announceAgent, isInterrupted, stateIn, tasksIn } from './agent-reports.js';
import { dataFields, type DataFields, dataWith } from './call-data.js';
import { announceRouting } from './pre-call.js';
import type { Skill } from './roster.js';
import type { Agent, Task, World } from './world.js';

type TaskMessage = keyof typeof unpublished;

/**
 * What becomes of a task. The agent finishes it, with or without a pause or a wrap-up, or lets its offer time out. The
 * router may also abort it, and an application may start one that was never routed.
 */
export const TASK_COURSES = ['finished', 'paused', 'no-wrap-up', 'timed-out', 'aborted', 'unrouted'] as const;
export type TaskCourse = (typeof TASK_COURSES)[number];

export interface NewTask {
  readonly agent: Agent;
  readonly skill: Skill;
  readonly data: DataFields;
  readonly course: TaskCourse;
  readonly durationMs: number;
}

const { Disposition } = enums;
const INTERRUPTION_CHECK_MS = 500;

export const taskIdOf = ({ key }: Task): string =>
  `${key.routerCallKeyDay}_${key.routerCallKeyCallId}_${key.routerCallKeySequenceNumber}`;

function announce(world: World, type: TaskMessage, task: Task, disposition?: number): void {
  const { key, skill, agent, data, state } = task;
  const taskId = {
    taskGroupHigh: key.routerCallKeyDay,
    taskGroupLow: key.routerCallKeyCallId,
    sequenceNumber: key.routerCallKeySequenceNumber,
  };
  const agentId = state === 'QUEUED' ? undefined : agent.id;
  world.outbox.push({
    type,
    fields: { ...dataFields(data), taskId, mrdId: skill.domain.id, skillGroupId: skill.id, agentId, disposition },
  });
}

/** Moves a task to a state, and sends both the task's own message and its agent's state. */
function enter(world: World, task: Task, state: Task['state'], type: TaskMessage, disposition?: number): void {
  const { agent, skill } = task;
  const agentStateBefore = stateIn(world, agent, skill.domain);
  task.state = state;
  for (const tasks of [world.tasks, agent.tasks]) {
    if (state === 'ENDED') tasks.delete(task);
    else tasks.add(task);
  }
  noteTask(world, task);

  const isStateFirst = world.has('agent-state-before-task-event');
  const isUnreported = world.has('no-count-events') && stateIn(world, agent, skill.domain) === agentStateBefore;
  if (!isStateFirst) announce(world, type, task, disposition);
  if (!isUnreported) announceAgent(world, agent, skill.domain);
  if (isStateFirst) announce(world, type, task, disposition);
}

export const canTake = (world: World, agent: Agent, { domain }: Skill): boolean =>
  agent.phone !== undefined && tasksIn(agent, domain).length < world.taskLimit(domain) && !isInterrupted(world, agent);

/** Gives an agent a task, which then runs its course by itself. */
export function beginTask(world: World, { agent, skill, data, course, durationMs }: NewTask): Task {
  const task: Task = {
    key: world.nextRouterKey(),
    skill,
    agent,
    data: dataWith(world, data),
    state: 'QUEUED',
    isRouted: course !== 'unrouted',
    wasAlone: true,
    states: [],
  };
  announce(world, 'BEGIN_TASK_EVENT', task);
  if (task.isRouted)
    for (const type of ['QUEUED_TASK_EVENT', 'DEQUEUED_TASK_EVENT'] as const) announce(world, type, task);
  if (course === 'aborted') {
    abortRouting(world, task);
    return task;
  }

  const isOffered = course === 'timed-out' || (task.isRouted && !world.has('no-offers'));
  const isCountFirst = world.has('count-before-pre-call');
  if (task.isRouted && !isCountFirst) announceRouting(world, task);
  if (isOffered) enter(world, task, 'OFFERED', 'OFFER_TASK_EVENT');
  else enter(world, task, 'ACTIVE', 'START_TASK_EVENT');
  if (task.isRouted && isCountFirst) announceRouting(world, task);

  if (course === 'timed-out') timeOut(world, task, durationMs);
  else takeSteps(world, task, stepsOf(world, task, course), durationMs);
  return task;
}

function abortRouting(world: World, task: Task): void {
  const { agent, key, skill } = task;
  announceRouting(world, task);
  world.emit('AGENT_PRE_CALL_ABORT_EVENT', { ...key, mrdId: skill.domain.id, agentInstrument: agent.phone?.extension });
  task.state = 'ENDED';
  noteTask(world, task);
}

function timeOut(world: World, task: Task, afterMs: number): void {
  world.scheduler.after(afterMs, () => {
    if (world.tasks.has(task)) endTask(world, task, Disposition.TASK_ABANDONED_WHILE_OFFERED);
  });
}

/** An action, and the share of the task's duration after which it happens. */
type Step = readonly [share: number, action: () => void];

/** The steps stand in for the chat or email application, which is what moves a task on in a real contact centre. */
function stepsOf(world: World, task: Task, course: TaskCourse): Step[] {
  const steps: Step[] = [];
  if (task.state === 'OFFERED') steps.push([0.1, () => enter(world, task, 'ACTIVE', 'START_TASK_EVENT')]);
  if (course === 'paused') {
    steps.push([0.4, () => enter(world, task, 'PAUSED', 'PAUSE_TASK_EVENT')]);
    steps.push([0.6, () => enter(world, task, 'ACTIVE', 'RESUME_TASK_EVENT')]);
  }
  if (course !== 'no-wrap-up') {
    steps.push([0.85, () => enter(world, task, 'WRAP_UP', 'WRAPUP_TASK_EVENT')]);
    steps.push([0.9, () => writeNote(world, task)]);
  }
  return [...steps, [1, () => finish(world, task)]];
}

/** Takes each step in its turn. A step waits while the agent is interrupted, and so delays those after it. */
function takeSteps(world: World, task: Task, [step, ...rest]: readonly Step[], durationMs: number, done = 0): void {
  if (!step) return;
  const [share, action] = step;
  const attempt = (): void => {
    if (!world.tasks.has(task)) return;
    if (isInterrupted(world, task.agent)) return world.scheduler.after(INTERRUPTION_CHECK_MS, attempt);
    action();
    takeSteps(world, task, rest, durationMs, share);
  };
  world.scheduler.after(durationMs * (share - done), attempt);
}

function writeNote(world: World, task: Task): void {
  task.data = dataWith(world, { callWrapupData: 'Resolved' }, task.data);
  announce(world, 'TASK_DATA_UPDATE_EVENT', task);
}

function finish(world: World, task: Task): void {
  for (const counters of world.groups.get(task.skill)?.periods ?? []) counters.add('handledCalls', 1, world.now);
  endTask(world, task, Disposition.NORMAL_END_TASK);
}

const endTask = (world: World, task: Task, disposition: number): void =>
  enter(world, task, 'ENDED', 'END_TASK_EVENT', disposition);

export function abandonTasks(world: World, tasks: Iterable<Task>): void {
  for (const task of tasks) endTask(world, task, Disposition.AGENT_LOGGED_OUT_DURING_TASK);
}
