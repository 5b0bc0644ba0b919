// Messages about one task: the published pre-call event and its abort, and those that a site has layouts for.
import { z } from 'zod';
import type { Undecoded } from '../../cti/codec/codec.js';
import type { Layout } from '../../cti/messages/layout.js';
import type { LooseFields } from '../../cti/messages/types.js';
import { dataOf, mergeData, NO_DATA, routerCallKeyOf } from '../model/call-data.js';
import type { TaskChange, TaskChangeKind } from '../model/changes.js';
import { dispositions, idOf } from '../model/names.js';
import type { TaskCount } from '../model/task-count.js';
import { isAssigned, type Task, type TaskCertainty, type TaskState } from '../model/task.js';
import { agentIdIn } from './agents.js';
import type { Effect, ReducerContext } from './context.js';
import {
  isKnownLive,
  settle,
  surplusOf,
  tasksCountedBy,
  withEnded,
  withLive,
  without,
  withRouted,
} from './task-count.js';
import { inferStates, isNextStepReported, markUncertain, startOf, taskExpiry } from './task-state.js';

/** Cisco publishes these messages' numbers and not their bodies, so the name alone says what happened. */
export const TASK_EVENTS: ReadonlyMap<string, TaskChangeKind> = new Map([
  ['BEGIN_TASK_EVENT', 'BEGAN'],
  ['QUEUED_TASK_EVENT', 'QUEUED'],
  ['DEQUEUED_TASK_EVENT', 'DEQUEUED'],
  ['OFFER_TASK_EVENT', 'OFFERED'],
  ['START_TASK_EVENT', 'STARTED'],
  ['PAUSE_TASK_EVENT', 'PAUSED'],
  ['RESUME_TASK_EVENT', 'RESUMED'],
  ['WRAPUP_TASK_EVENT', 'WRAPPED_UP'],
  ['END_TASK_EVENT', 'ENDED'],
  ['TASK_DATA_UPDATE_EVENT', 'DATA_UPDATED'],
  ['MAX_TASK_LIFETIME_EXCEEDED_EVENT', 'EXPIRED'],
]);

const STATE_AFTER: Readonly<Record<TaskChangeKind, TaskState | undefined>> = {
  BEGAN: undefined,
  QUEUED: 'QUEUED',
  DEQUEUED: undefined,
  ROUTED: 'ROUTED',
  ROUTING_ABORTED: 'ENDED',
  OFFERED: 'OFFERED',
  STARTED: 'ACTIVE',
  PAUSED: 'PAUSED',
  RESUMED: 'ACTIVE',
  WRAPPED_UP: 'WRAP_UP',
  ENDED: 'ENDED',
  EXPIRED: 'ENDED',
  DATA_UPDATED: undefined,
};

// The layout is the site's own, so a field counts only if it has the expected type.
const number = z.number().optional().catch(undefined);
const text = z.string().optional().catch(undefined);
const taskFields = z.object({
  taskId: z
    .object({ taskGroupHigh: z.number(), taskGroupLow: z.number(), sequenceNumber: z.number() })
    .optional()
    .catch(undefined),
  mrdId: number,
  skillGroupId: number,
  disposition: number,
  agentId: text,
  icmAgentId: number,
  agentSkillTargetId: number,
  agentInstrument: text,
});

export function onRawTaskEvent({ type, body }: Undecoded): TaskChange[] {
  const kind = TASK_EVENTS.get(type);
  return kind ? [{ topic: 'task', kind, rawBody: body.toString('base64') }] : [];
}

/** The kinds of change whose messages have a layout that names the task. */
export function reportedKindsOf(layoutOf: (type: string) => Layout | undefined): Set<TaskChangeKind> {
  const namesTask = (layout: Layout | undefined): boolean =>
    ['taskId', 'routerCallKeyCallId'].some((field) => field in { ...layout?.fixed, ...layout?.floating });
  return new Set([...TASK_EVENTS].flatMap(([type, kind]) => (namesTask(layoutOf(type)) ? kind : [])));
}

export function onTaskEvent(context: ReducerContext, kind: TaskChangeKind, fields: LooseFields): Effect[] {
  const { store, now } = context;
  const { taskId, mrdId, skillGroupId, disposition, ...names } = taskFields.parse(fields);
  const id = idIn(taskId, fields);
  if (!id) return [{ topic: 'task', kind }];
  const previous = store.task(id);
  if (!previous && kind === 'ROUTING_ABORTED') return [];

  const before: Task = previous ?? { id, state: 'NEW', certainty: 'UNCERTAIN', data: NO_DATA, createdAt: now };
  const agent = store.agents.get(agentIdIn(store, names));
  const agentId = agent?.id ?? (names.agentId || before.agentId);
  const isSameAgent = agentId === before.agentId;
  // The task's own events may come before AGENT_PRE_CALL_EVENT, which must not set the state back.
  const isRepeat = kind === 'ROUTED' && isSameAgent && isStillAssigned(context, before);
  const isRouted = kind === 'ROUTED' && !isRepeat;
  const state = isRepeat ? before.state : stateAfter(before.state, kind);
  const givesState = previous ? !isRepeat && STATE_AFTER[kind] !== undefined : kind !== 'DATA_UPDATED';
  const item: Task = {
    ...before,
    state,
    certainty: givesState ? 'REPORTED' : before.certainty,
    mediaDomainId: idOf(mrdId) ?? before.mediaDomainId,
    skillGroupId: idOf(skillGroupId) ?? before.skillGroupId,
    agentId,
    teamId: isSameAgent ? before.teamId : agent?.teamId,
    data: mergeData(before.data, dataOf(fields)),
    disposition: dispositions.name(disposition) ?? before.disposition,
    routedAt: isSameAgent && !isRouted ? before.routedAt : now,
    startedAt: isRouted ? undefined : startOf(before, kind, now),
    endedAt: state === 'ENDED' ? (before.endedAt ?? now) : undefined,
  };
  const change: NamedChange = { topic: 'task', kind, item, previous };
  const effectsOfLeaving = previous ? leave(context, previous, item, kind) : [];
  if (isRouted) return [...route(context, change), ...effectsOfLeaving];
  return [change, ...(givesState || !previous ? confirm(context, change) : []), ...effectsOfLeaving];
}

type NamedChange = TaskChange & { readonly item: Task };

function idIn(taskId: z.infer<typeof taskFields>['taskId'], fields: LooseFields): string | undefined {
  if (taskId) return [taskId.taskGroupHigh, taskId.taskGroupLow, taskId.sequenceNumber].map((n) => n >>> 0).join('_');
  const key = routerCallKeyOf(fields);
  return key && `${key.day}_${key.callId}_${key.sequenceNumber ?? 0}`;
}

function stateAfter(state: TaskState, kind: TaskChangeKind): TaskState {
  if (kind === 'DEQUEUED' && state === 'QUEUED') return 'NEW';
  return STATE_AFTER[kind] ?? state;
}

/** The count that the task belongs to, if it is with an agent. */
export function countOf({ taskCounts }: ReducerContext, task: Task): TaskCount | undefined {
  const { agentId, mediaDomainId } = task;
  return agentId && mediaDomainId && isAssigned(task) ? taskCounts.get(agentId, mediaDomainId) : undefined;
}

function isStillAssigned(context: ReducerContext, task: Task): boolean {
  const count = countOf(context, task);
  return count ? isKnownLive(count, task.id) : isAssigned(task) && task.certainty === 'REPORTED';
}

const neighboursOf = ({ store }: ReducerContext, count: TaskCount, { id }: Task): Task[] =>
  tasksCountedBy(store, count).filter((task) => task.id !== id);

/** Adds a routed task to its agent's count. Its ROUTED event has the certainty that follows from that count. */
function route(context: ReducerContext, change: NamedChange): Effect[] {
  const routedAs = (certainty: TaskCertainty | undefined): NamedChange => ({
    ...change,
    item: { ...change.item, certainty },
  });
  const { item } = change;
  const before = countOf(context, item);
  if (!before) return [routedAs(isNextStepReported(context.taskSources, item) ? 'REPORTED' : 'UNCERTAIN')];

  const neighbours = neighboursOf(context, before, item);
  const count = withRouted(before, item.id, neighbours.length, context.uptime);
  const inferred = inferStates(context, count, [...neighbours, item]);
  const own = inferred.find(({ kind, previous }) => kind === 'DATA_UPDATED' && previous === item);
  return [
    own ? routedAs(own.item?.certainty) : change,
    { topic: 'taskCount', item: count },
    ...inferred.filter((other) => other !== own),
  ];
}

/** Notes that a message has shown the task to be with its agent. */
function confirm(context: ReducerContext, { kind, item, previous }: NamedChange): Effect[] {
  const before = countOf(context, item);
  if (!before) return [];
  const count = withLive(before, item.id);
  // A task from a gap in the events is in the count already, in a place that we had given to another.
  const mayBeNew = (kind === 'OFFERED' || kind === 'STARTED') && !context.taskSources.reportedKinds.has('BEGAN');
  const isFromGap = (!previous || previous.state === 'ENDED') && !mayBeNew;
  const displaced = isFromGap ? surplusOf([...neighboursOf(context, count, item), item], count) : [];
  return [{ topic: 'taskCount', item: count }, ...displaced.map((task) => taskExpiry(task, context.now))];
}

/** Takes a task out of the count that it was in, if it has ended or has gone to another agent. */
function leave(context: ReducerContext, previous: Task, item: Task, kind: TaskChangeKind): Effect[] {
  const before = countOf(context, previous);
  const hasStayed =
    isAssigned(item) && item.agentId === previous.agentId && item.mediaDomainId === previous.mediaDomainId;
  if (!before || hasStayed) return [];
  // The count may have fallen already for an end that a layout reports, and then no later fall needs explaining.
  if (kind === 'ENDED') return [{ topic: 'taskCount', item: without(before, item.id) }];
  return settle(context, withEnded(before, item.id, context.uptime), neighboursOf(context, before, item));
}

/** Gives up a task that may be live. Its agent's count may go on including it. */
export function giveUp(context: ReducerContext, task: Task): Effect[] {
  const count = countOf(context, task);
  const update: Effect[] = count ? [{ topic: 'taskCount', item: without(count, task.id) }] : [];
  return [taskExpiry(task, context.now), ...update];
}

/**
 * Events have been missed, and no published message lists an agent's tasks. Even a lone task may have given way to
 * another that leaves its agent's state and count just as they were.
 */
export const onTaskGap = ({ store }: ReducerContext): TaskChange[] => store.tasks.all().flatMap(markUncertain);
