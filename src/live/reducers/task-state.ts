// What state a task is in, and how sure that is, when no message about the task says so.
import type { TaskChange, TaskChangeKind } from '../model/changes.js';
import type { AgentState } from '../model/names.js';
import { numTasksIn, type TaskCount } from '../model/task-count.js';
import { hasStarted, type Task, type TaskCertainty, type TaskState } from '../model/task.js';
import type { ReducerContext, TaskSources } from './context.js';

/** Finesse's guide defines an agent's state outside voice by the agent's tasks. With one task, it is that task's. */
const STATE_OF_LONE_TASK: Partial<Record<AgentState, TaskState>> = {
  RESERVED: 'OFFERED',
  ACTIVE: 'ACTIVE',
  PAUSED: 'PAUSED',
  WORK_READY: 'WRAP_UP',
  WORK_NOT_READY: 'WRAP_UP',
};

/** Only these two states are defined as true of every task that the agent has. */
const STATE_OF_EVERY_TASK: Partial<Record<AgentState, TaskState>> = { RESERVED: 'OFFERED', PAUSED: 'PAUSED' };

const KINDS_THAT_MAY_FOLLOW: Partial<Record<TaskState, readonly TaskChangeKind[]>> = {
  ROUTED: ['OFFERED', 'STARTED', 'ENDED'],
  OFFERED: ['STARTED', 'ENDED'],
  ACTIVE: ['PAUSED', 'WRAPPED_UP', 'ENDED'],
  PAUSED: ['RESUMED', 'WRAPPED_UP', 'ENDED'],
  WRAP_UP: ['RESUMED', 'ENDED'],
};

/** Whether a message will tell us when the task leaves its state, whichever way it goes. */
export const isNextStepReported = ({ reportedKinds }: TaskSources, { state }: Task): boolean =>
  KINDS_THAT_MAY_FOLLOW[state]?.every((kind) => reportedKinds.has(kind)) ?? true;

const inferredChange = (kind: TaskChangeKind, previous: Task, fields: Partial<Task>): TaskChange => ({
  topic: 'task',
  kind,
  item: { ...previous, ...fields },
  previous,
  inferred: true,
});

/** The task is over for certain. */
export const taskEnd = (task: Task, now: number): TaskChange =>
  inferredChange('ENDED', task, { state: 'ENDED', certainty: 'INFERRED', endedAt: now });

/** The gateway gives the task up, although it may be live. */
export const taskExpiry = (task: Task, now: number): TaskChange =>
  inferredChange('EXPIRED', task, { state: 'ENDED', certainty: 'UNCERTAIN', endedAt: now });

/** A new certainty is sent as DATA_UPDATED, a kind that every released client already folds into its list. */
const withCertainty = (task: Task, certainty: TaskCertainty): TaskChange[] =>
  task.certainty === certainty ? [] : [inferredChange('DATA_UPDATED', task, { certainty })];

export const markUncertain = (task: Task): TaskChange[] => withCertainty(task, 'UNCERTAIN');

/** Gives the changes that bring all of one agent's tasks in one domain into line with the agent's last report. */
export function inferStates(context: ReducerContext, count: TaskCount, tasks: readonly Task[]): TaskChange[] {
  const { taskSources } = context;
  const state = sharedState(count, tasks);
  return tasks.flatMap((task) => {
    const awaited = count.awaited.find(({ id }) => id === task.id);
    const isLive = count.liveIds.includes(task.id);
    if ((awaited || isLive) && task.certainty !== 'UNCERTAIN' && isNextStepReported(taskSources, task)) return [];
    if (awaited) return awaited.mayHaveArrived || !taskSources.hasAgentStates ? markUncertain(task) : [];
    if (!isLive || !taskSources.hasAgentStates) return guessState(task, state, context.now);
    if (state) return moveTo(context, task, state);
    return isInterruptedAlone(count, task) ? [] : markUncertain(task);
  });
}

/** The state that each counted task must be in, if the report implies one. */
function sharedState(count: TaskCount, tasks: readonly Task[]): TaskState | undefined {
  const { report, awaited } = count;
  if (!report || awaited.some(({ mayHaveArrived }) => mayHaveArrived)) return undefined;
  if (numTasksIn(report) === 1) return STATE_OF_LONE_TASK[report.state];
  // One of several tasks can end and leave the agent's state as it is, so only an event for the count would show it.
  const knowsEveryTask = tasks.length - awaited.length === numTasksIn(report);
  return count.reportsEachChange && knowsEveryTask ? STATE_OF_EVERY_TASK[report.state] : undefined;
}

/** Work in another domain hides the task's state for a while, and does not change it. */
const isInterruptedAlone = ({ report, awaited }: TaskCount, task: Task): boolean =>
  report?.state === 'INTERRUPTED' &&
  numTasksIn(report) === 1 &&
  task.state !== 'ROUTED' &&
  !awaited.some(({ mayHaveArrived }) => mayHaveArrived);

function moveTo({ taskSources, now }: ReducerContext, task: Task, state: TaskState): TaskChange[] {
  if (state === task.state) return task.certainty === 'REPORTED' ? [] : withCertainty(task, 'INFERRED');
  const kind = kindOfMove(task, state);
  if (!kind) return markUncertain(task);
  if (taskSources.reportedKinds.has(kind)) return [];
  return [inferredChange(kind, task, { state, certainty: 'INFERRED', startedAt: startOf(task, kind, now) })];
}

/** A task that may be over gets the state that it would have if it were live, but no event that claims a step. */
function guessState(task: Task, state: TaskState | undefined, now: number): TaskChange[] {
  const kind = state && state !== task.state ? kindOfMove(task, state) : undefined;
  if (!kind) return markUncertain(task);
  return [inferredChange('DATA_UPDATED', task, { state, certainty: 'UNCERTAIN', startedAt: startOf(task, kind, now) })];
}

/** Gives undefined for a move that no task makes. */
function kindOfMove(task: Task, state: TaskState): TaskChangeKind | undefined {
  if (state === 'OFFERED') return hasStarted(task) ? undefined : 'OFFERED';
  if (state === 'ACTIVE') return hasStarted(task) ? 'RESUMED' : 'STARTED';
  return state === 'PAUSED' ? 'PAUSED' : 'WRAPPED_UP';
}

export const startOf = (
  { startedAt }: Pick<Task, 'startedAt'>,
  kind: TaskChangeKind,
  now: number,
): number | undefined => startedAt ?? (kind === 'STARTED' ? now : undefined);
