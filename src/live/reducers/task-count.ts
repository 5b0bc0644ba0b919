// Which of an agent's tasks are live. The published messages give only each task's routing and the agent's count.
import type { AgentMedia } from '../model/agent.js';
import type { Store } from '../model/store.js';
import { type AwaitedTask, numTasksIn, type TaskCount } from '../model/task-count.js';
import { hasStarted, isAssigned, type Task } from '../model/task.js';
import type { Effect, ReducerContext } from './context.js';
import { inferStates, taskEnd, taskExpiry } from './task-state.js';

/** A task's pre-call event and the rise of its agent's count come in either order, and about this close together. */
const TOGETHER_MS = 1_000;
/** An application may be slow to offer a routed task, so it is awaited this long while nothing else happens. */
const LONGEST_WAIT_MS = 60_000;

/** One report of an agent's state, compared with the last. */
interface Report {
  readonly numTasks: number;
  /** By how much the count has risen, beyond the ends that we know of. It is negative for a fall. */
  readonly rise: number;
  /** False if the state and the count are as they were, as in the events for an agent's other skill groups. */
  readonly isChange: boolean;
  readonly isAnswer: boolean;
  /** True if one task may have taken another's place since the last report, with no event. */
  readonly mayHideSwap: boolean;
}

/** An agent's tasks in one domain, with the oldest first. */
export const tasksCountedBy = (store: Store, { agentId, mediaDomainId }: TaskCount): Task[] =>
  store.tasks
    .by('agent', agentId)
    .filter((task) => task.mediaDomainId === mediaDomainId && isAssigned(task))
    .sort((a, b) => (a.routedAt ?? 0) - (b.routedAt ?? 0));

const idsOf = (items: readonly { readonly id: string }[]): string[] => items.map(({ id }) => id);

/** Follows an agent's state outside voice, from an event or from the answer to a query. */
export function onTaskCount(
  context: ReducerContext,
  agentId: string,
  media: AgentMedia,
  source: 'event' | 'answer',
): Effect[] {
  const { store, now, uptime } = context;
  const before = context.taskCounts.get(agentId, media.mediaDomainId);
  const tasks = tasksCountedBy(store, before);
  const numTasks = numTasksIn(media);
  if (numTasks === undefined) return settle(context, { ...before, report: media }, tasks);

  const infersEnds = !context.taskSources.reportedKinds.has('ENDED');
  const counted = tasks.filter(({ id }) => !idsOf(before.awaited).includes(id));
  const replaced = infersEnds ? replacedByOffer(before, media, counted) : [];
  const lastNumTasks = (numTasksIn(before.report) ?? counted.length) - replaced.length - before.knownEnds;
  const isChange = before.report?.state !== media.state || numTasksIn(before.report) !== numTasks;
  const report: Report = {
    numTasks,
    rise: isChange ? numTasks - Math.max(0, lastNumTasks) : 0,
    isChange,
    isAnswer: source === 'answer',
    mayHideSwap: !before.reportsEachChange && lastNumTasks > 0,
  };
  const { arrived, missed, awaited } = sortAwaited(before, report, media, uptime);
  const ended = infersEnds && numTasks === 0 ? counted : replaced;
  const rest = tasks.filter((task) => !ended.includes(task));

  const wereLive = idsOf(rest).filter((id) => before.liveIds.includes(id));
  const isTooFew = wereLive.length + arrived.length > numTasks;
  // Where a layout reports ends, an event for the count may be just ahead of the task's own. An answer is not.
  const mayHaveEnded = infersEnds ? isTooFew || hidesAnEnd(before, report, missed) : isTooFew && report.isAnswer;
  const count: TaskCount = {
    ...before,
    report: media,
    awaited,
    liveIds: [...(mayHaveEnded ? [] : wereLive), ...idsOf(arrived)],
    knownEnds: isChange ? 0 : before.knownEnds,
    roseAt: isChange ? timeOfUnclaimedRise(report, arrived, uptime) : before.roseAt,
    reportsEachChange: before.reportsEachChange || (!report.isAnswer && changesOnlyCount(before.report, media)),
  };
  // A task that the count never rose for goes before any other. At the limit, though, its routing means that one ended.
  const isSwap = report.mayHideSwap && numTasks === media.maxTaskLimit;
  const givenUp = surplusOf(rest, count, isSwap ? [] : idsOf(missed));
  return [
    ...ended.map((task) => taskEnd(task, now)),
    ...givenUp.map((task) => taskExpiry(task, now)),
    ...settle(
      context,
      count,
      rest.filter((task) => !givenUp.includes(task)),
    ),
  ];
}

/** Stores the count, and gives its tasks the states that follow from it. */
export const settle = (context: ReducerContext, count: TaskCount, tasks: readonly Task[]): Effect[] => [
  { topic: 'taskCount', item: count },
  ...inferStates(context, count, tasks),
];

/**
 * RESERVED means that no task has been accepted, so the started ones are over. A count with room for them as well
 * shows a server that means something else by it.
 */
function replacedByOffer(before: TaskCount, { state, numTasks = 0 }: AgentMedia, counted: readonly Task[]): Task[] {
  if (state !== 'RESERVED' || before.report?.state === 'RESERVED') return [];
  const started = counted.filter(hasStarted);
  const unstarted = counted.length - started.length + before.awaited.length;
  return numTasks <= Math.max(1, unstarted) ? started : [];
}

/** Sorts the awaited tasks into those that the count now includes, those that it has missed, and the rest. */
function sortAwaited(
  before: TaskCount,
  { rise, isChange, mayHideSwap }: Report,
  media: AgentMedia,
  uptime: number,
): Record<'arrived' | 'missed' | 'awaited', readonly AwaitedTask[]> {
  if (rise >= before.awaited.length) return { arrived: before.awaited, missed: [], awaited: [] };
  const isPassedOver = isChange && rise <= 0;
  const isMissed = ({ routedAt, isLate }: AwaitedTask): boolean => {
    const age = uptime - routedAt;
    // Another task's end can come between a pre-call event and its rise, so a new task is passed over once.
    if (age < TOGETHER_MS) return isLate && isPassedOver;
    return isChange || isLate || mayHideSwap || age >= LONGEST_WAIT_MS;
  };
  const missed = before.awaited.filter(isMissed);
  const rest = before.awaited.filter((task) => !isMissed(task));
  if (rise >= rest.length) return { arrived: rest, missed, awaited: [] };

  const mayHaveArrived = rise > 0 || mayRiseUnseen({ ...before, report: media });
  const awaited = rest.map((task) => ({
    ...task,
    isLate: task.isLate || isPassedOver,
    mayHaveArrived: task.mayHaveArrived || mayHaveArrived,
  }));
  return { arrived: [], missed, awaited };
}

/** Whether a counted task may have ended, with nothing to say which. */
function hidesAnEnd(before: TaskCount, report: Report, missed: readonly AwaitedTask[]): boolean {
  if (report.rise < 0) return true;
  if (missed.length && report.mayHideSwap) return true;
  // An answer that differs from the last event shows that something has happened without one.
  return report.isAnswer && report.isChange && before.report !== undefined && !before.awaited.length;
}

const timeOfUnclaimedRise = (
  { rise, isAnswer }: Report,
  arrived: readonly AwaitedTask[],
  uptime: number,
): number | undefined => (!isAnswer && rise > arrived.length ? uptime : undefined);

/** A change of availability may be an event's real cause, as when the agent reaches the limit. */
const changesOnlyCount = (before: AgentMedia | undefined, after: AgentMedia): boolean =>
  before?.state === after.state &&
  before.availability === after.availability &&
  before.routable === after.routable &&
  Boolean(before.numTasks && after.numTasks) &&
  before.numTasks !== after.numTasks;

/** The tasks for which the count has no room. Only those that may be over are given up, and the oldest go first. */
export function surplusOf(tasks: readonly Task[], count: TaskCount, firstIds: readonly string[] = []): Task[] {
  const counted = tasks.filter(({ id }) => !idsOf(count.awaited).includes(id));
  const inDoubt = counted.filter(({ id }) => !count.liveIds.includes(id));
  const inOrder = new Set([...inDoubt.filter(({ id }) => firstIds.includes(id)), ...inDoubt]);
  return [...inOrder].slice(0, Math.max(0, counted.length - (numTasksIn(count.report) ?? Infinity)));
}

/** Whether the agent can get another task, and stay in the same state, with no event. */
const mayRiseUnseen = ({ report, reportsEachChange }: TaskCount): boolean =>
  !reportsEachChange && (numTasksIn(report) ?? 0) > 0 && report?.maxTaskLimit !== 1;

const hasJustRisen = ({ roseAt }: TaskCount, uptime: number): boolean =>
  roseAt !== undefined && uptime - roseAt < TOGETHER_MS;

/** Adds a task that has just been routed. `others` is how many tasks we know beside it. */
export function withRouted(count: TaskCount, id: string, others: number, uptime: number): TaskCount {
  const hasFreePlace = (numTasksIn(count.report) ?? 0) > others - count.awaited.length + count.knownEnds;
  if (hasFreePlace && hasJustRisen(count, uptime)) return withLive(count, id);
  const awaited = { id, routedAt: uptime, isLate: false, mayHaveArrived: mayRiseUnseen(count) };
  return { ...count, awaited: [...count.awaited, awaited] };
}

/** Adds a task that the count is known to include. */
export function withLive(count: TaskCount, id: string): TaskCount {
  const rest = without(count, id);
  return { ...rest, liveIds: [...rest.liveIds, id] };
}

/** Removes a task that a message has taken from its agent. */
export function withEnded(count: TaskCount, id: string, uptime: number): TaskCount {
  // A task that is aborted just after a rise may only have been mistaken for that rise's cause.
  const willLowerCount = count.liveIds.includes(id) && !hasJustRisen(count, uptime);
  return { ...without(count, id), knownEnds: count.knownEnds + Number(willLowerCount) };
}

export const without = (count: TaskCount, id: string): TaskCount => ({
  ...count,
  awaited: count.awaited.filter((task) => task.id !== id),
  liveIds: count.liveIds.filter((liveId) => liveId !== id),
});

export const isKnownLive = ({ awaited, liveIds }: TaskCount, id: string): boolean =>
  liveIds.includes(id) || idsOf(awaited).includes(id);

/** Gives up the tasks that have been awaited for too long. */
export function onLongWait(context: ReducerContext, { agentId, awaited, report }: TaskCount): Effect[] {
  const isOverdue = awaited.some(({ routedAt }) => context.uptime - routedAt >= LONGEST_WAIT_MS);
  return isOverdue && report ? onTaskCount(context, agentId, report, 'event') : [];
}
