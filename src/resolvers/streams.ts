import { Feed, type FeedOptions, type ItemChange } from '../live/events/feed.js';
import {
  type AgentFilter,
  type CallFilter,
  AgentSelection,
  CallSelection,
  type Selection,
  TaskSelection,
  type TaskFilter,
} from '../live/events/selections.js';
import { QueueStream, type Stream } from '../live/events/stream.js';
import type { AgentChange, CallChange, Notice, TaskChange } from '../live/model/changes.js';
import type { Status } from '../live/status.js';
import { mayReach } from './access.js';
import type { Context } from './context.js';
import { limitExceeded } from './errors.js';
import { type Maybe, numericId } from './input.js';
import { tooManyRequests } from './loaders.js';
import type { GroupStatistics } from './statistics.js';

const BYTES_PER_WATCHED_GROUP = 500;

type FeedArgs<F> = FeedOptions & { readonly filter?: Maybe<F> };

async function openFeed<C extends ItemChange>(
  { services, meter, extensions }: Context,
  selection: Selection<NonNullable<C['item']>, C>,
  { kinds, snapshot, after, progress }: FeedOptions,
): Promise<Feed<C>> {
  const { lastEventId, reportCaughtUp } = extensions;
  const options = { kinds, snapshot, after: lastEventId ?? after, progress, reportCaughtUp };
  // A feed without a cursor or snapshot must not wait, since it would miss the events that came meanwhile.
  if (options.after || options.snapshot) await services.catchUp();
  return new Feed(services, selection, options, services.limits.maxLag, meter);
}

export const agentEvents = (context: Context, args: FeedArgs<AgentFilter>): Promise<Feed<AgentChange>> =>
  openFeed(context, new AgentSelection(args.filter ?? {}, context.caller.reach), args);

export const callEvents = (context: Context, args: FeedArgs<CallFilter>): Promise<Feed<CallChange>> =>
  openFeed(context, new CallSelection(args.filter ?? {}, context.caller.reach), args);

export const taskEvents = (context: Context, args: FeedArgs<TaskFilter>): Promise<Feed<TaskChange>> =>
  openFeed(context, new TaskSelection(args.filter ?? {}, context.caller.reach), args);

export function statusChanges({ services: { health, limits } }: Context): Stream<Status> {
  return new QueueStream(limits.maxLag, (emit) => {
    let last: string | undefined;
    const report = (): void => {
      const status = health.status();
      // The counters are left out, because they change all the time.
      const summary = JSON.stringify([
        status.ready,
        status.problem,
        status.active,
        status.sessions,
        status.peripheralOnline,
        status.pgStatus,
      ]);
      if (summary !== last) emit(status);
      last = summary;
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
): Stream<GroupStatistics> {
  const { statistics, limits } = context.services;
  const ids = [...new Set(skillGroupIds.map((id) => numericId('skillGroupIds', id)))];
  if (ids.length > limits.maxCtiRequests) throw tooManyRequests(context);
  const refusal = statistics.refusalOf(ids);
  if (refusal) throw refusal;
  if (context.meter?.change(ids.length * BYTES_PER_WATCHED_GROUP) === false)
    throw limitExceeded('max-caller-bytes', limits.maxCallerBytes, 'This caller watches too many skill groups.');
  return new QueueStream(limits.maxLag + ids.length, (emit, fail) => {
    const stops = ids.map((id) =>
      statistics.watch(id, (figures) => {
        // Before the model has loaded, or without a configuration, only the polls show that no group is known.
        const lateRefusal = figures.measuredAt ? undefined : statistics.refusalOf(ids, { isWatching: true });
        if (lateRefusal) queueMicrotask(() => fail(lateRefusal));
        else emit(figures);
      }),
    );
    return () => stops.forEach((stop) => stop());
  });
}
