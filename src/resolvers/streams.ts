import { Feed, type FeedOptions } from '../live/events/feed.js';
import {
  type AgentFilter,
  type CallFilter,
  selectAgents,
  selectCalls,
  selectTasks,
  type TaskFilter,
} from '../live/events/selections.js';
import { QueueStream, type Stream } from '../live/events/stream.js';
import type { AgentChange, CallChange, Notice, TaskChange } from '../live/model/changes.js';
import type { Status } from '../live/status.js';
import { mayReach } from './access.js';
import type { Context } from './context.js';
import { type Maybe, numericId } from './input.js';
import { tooManyRequests } from './loaders.js';
import type { SkillGroupFigures } from './statistics.js';

type FeedArgs<F> = FeedOptions & { readonly filter?: Maybe<F> };

export const agentEvents = ({ services, caller }: Context, args: FeedArgs<AgentFilter>): Feed<AgentChange> =>
  new Feed(services, selectAgents(args.filter ?? {}, caller.reach), args, services.limits.maxLag);

export const callEvents = ({ services, caller }: Context, args: FeedArgs<CallFilter>): Feed<CallChange> =>
  new Feed(services, selectCalls(args.filter ?? {}, caller.reach), args, services.limits.maxLag);

export const taskEvents = ({ services, caller }: Context, args: FeedArgs<TaskFilter>): Feed<TaskChange> =>
  new Feed(services, selectTasks(args.filter ?? {}, caller.reach), args, services.limits.maxLag);

export function statusChanges({ services: { health, limits } }: Context): Stream<Status> {
  return new QueueStream(limits.maxLag, (emit) => {
    let last: string | undefined;
    const report = (): void => {
      const status = health.status();
      // The counters move all the time, and are no change of status.
      const gist = JSON.stringify([
        status.ready,
        status.problem,
        status.active,
        status.sessions,
        status.peripheralOnline,
        status.pgStatus,
      ]);
      if (gist !== last) emit(status);
      last = gist;
    };
    report();
    return health.onStatus(report);
  });
}

export type TimedNotice = Notice & { readonly at: number };

export function notices(context: Context, kinds: Maybe<readonly Notice['kind'][]>): Stream<TimedNotice> {
  const { log, limits } = context.services;
  const isForEveryone = ({ kind, device, text }: Notice): boolean => kind === 'SYSTEM' && !device && !text;
  return new QueueStream(limits.maxLag, (emit) =>
    log.listen(['notice'], {
      onGap: () => undefined,
      onEntry({ change, at }) {
        if (change.topic !== 'notice' || kinds?.includes(change.kind) === false) return;
        if (isForEveryone(change) || mayReach(context, change)) emit({ ...change, at });
      },
    }),
  );
}

export function skillGroupStatisticsUpdates(
  context: Context,
  skillGroupIds: readonly string[],
): Stream<SkillGroupFigures> {
  const { statistics, limits } = context.services;
  const ids = [...new Set(skillGroupIds.map((id) => numericId('skillGroupIds', id)))];
  if (ids.length > limits.maxCtiRequests) throw tooManyRequests(context);
  return new QueueStream(limits.maxLag + ids.length, (emit, fail) => {
    const stops = ids.map((id) =>
      statistics.watch(id, (figures) => (figures instanceof Error ? fail(figures) : emit(figures))),
    );
    return () => stops.forEach((stop) => stop());
  });
}
