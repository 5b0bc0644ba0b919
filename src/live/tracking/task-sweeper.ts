import { numTasksIn, type TaskCount } from '../model/task-count.js';
import type { Task } from '../model/task.js';
import type { Effect, ReducerContext } from '../reducers/context.js';
import { onLongWait, tasksCountedBy } from '../reducers/task-count.js';
import { countOf, giveUp } from '../reducers/tasks.js';
import type { Model } from './model.js';

/** How long a task may be missing from its agent's count before the server is asked for that count. */
const UNCOUNTED_MS = 5_000;
/** How often the server is asked about a task that is in doubt and has had no change. */
const SILENT_TASK_MS = 120_000;
/** The limit for a task in a domain with no stated limit. */
const LONGEST_LIFE_MS = 8 * 3_600_000;
/** The most tasks in the model. It is many times what Cisco designs for. */
const MAX_TASKS = 100_000;

/** Asks for the task counts that the server may have failed to send, and gives up the tasks that nothing will end. */
export class TaskSweeper {
  /** By the monotonic clock, when each record was first seen, and when the server was last asked about it. */
  private readonly times = new WeakMap<Task, { since: number; askedAt?: number }>();

  constructor(private readonly model: Model) {}

  sweep(): void {
    const toAskFor = new Map<string, TaskCount>();
    this.model.update((context) => this.overdue(context, toAskFor));
    for (const count of toAskFor.values()) this.model.taskCountsNeeded.notify(count);
  }

  private *overdue(context: ReducerContext, toAskFor: Map<string, TaskCount>): Generator<Effect> {
    const { store, uptime } = context;
    for (const { id } of store.tasks.all()) {
      const task = store.tasks.get(id);
      if (!task) continue;
      const times = this.times.get(task) ?? { since: uptime };
      this.times.set(task, times);
      const longestLifeMs = (store.mediaDomains.get(task.mediaDomainId)?.maxTaskDuration ?? 0) * 1000;
      const count = countOf(context, task);
      if (store.tasks.size > MAX_TASKS || uptime - times.since >= (longestLifeMs || LONGEST_LIFE_MS)) {
        yield* giveUp(context, task);
      } else if (count) {
        if (uptime - (times.askedAt ?? times.since) >= pauseBeforeAsking(context, count, task, times.askedAt)) {
          times.askedAt = uptime;
          toAskFor.set(`${count.mediaDomainId} ${count.agentId}`, count);
        }
        yield* onLongWait(context, count);
      }
    }
  }
}

function pauseBeforeAsking({ store }: ReducerContext, count: TaskCount, task: Task, askedAt?: number): number {
  const isAwaited = count.awaited.some(({ id }) => id === task.id);
  const isUncounted = isAwaited || tasksCountedBy(store, count).length > (numTasksIn(count.report) ?? 0);
  if (isUncounted && askedAt === undefined) return UNCOUNTED_MS;
  return isUncounted || task.certainty === 'UNCERTAIN' ? SILENT_TASK_MS : Infinity;
}
