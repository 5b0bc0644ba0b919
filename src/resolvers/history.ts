// Queries of the history. Each waits for its turn, and is charged to its caller.
import type { GraphQLError } from 'graphql';
import type { PageRequest } from '../history/database/reads.js';
import type { History } from '../history/history.js';
import {
  type AgentStateRecord,
  bytesOf,
  type CallRecord,
  type RecordEvent,
  type RecordPage,
} from '../history/records.js';
import type { StateSummary } from '../history/summary/state-summary.js';
import type { Grouping, Summary } from '../history/summary/summary.js';
import type { Stream } from '../live/events/stream.js';
import { hiddenFrom } from './access.js';
import { hasRoom, shareOf } from './caller.js';
import type { Context } from './context.js';
import { apiError, badInput, rethrowAsApiError } from './errors.js';
import { filterOf, type FilterInput, rangeOf } from './history-filter.js';
import type { Maybe } from './input.js';
import { DEFAULT_PAGE_SIZE } from './lists.js';
import { checkedZone } from './time-zones.js';

interface Args {
  readonly filter?: Maybe<FilterInput>;
  readonly first?: Maybe<number>;
  readonly after?: Maybe<string>;
}

export const MAX_PAGE_SIZE = 1_000;
/** The most queries that may wait for the database. One caller may have its --caller-share of them. */
const MAX_WAITING = 50;
const BYTES_PER_SUMMARY = 500;

export const historyIsOff = (): GraphQLError =>
  apiError(
    'HISTORY_DISABLED',
    'This gateway keeps no history. Start it with --history FILE, or with --history postgres://….',
    {
      option: 'history',
    },
  );

function historyOf({ services: { history } }: Context): History {
  if (!history) throw historyIsOff();
  return history;
}

/** Reads once per operation. graphql-js may run the operation after the JSON writer, and must not repeat the read. */
function read<T>(context: Context, key: unknown[], ask: (history: History) => Promise<T>): Promise<T> {
  const { caller, services } = context;
  const { historyReads: reads, limits } = services;
  const history = historyOf(context);
  const readNow = async (): Promise<T> => {
    if (!hasRoom(reads.of(caller.id), reads.total, MAX_WAITING, shareOf(caller, limits)))
      throw apiError('RATE_LIMITED', "Too many reads are waiting for the history's database. It is safe to try again.");
    reads.add(caller.id, 1);
    return services.historyQueue.run(caller.id, () => ask(history)).finally(() => reads.add(caller.id, -1));
  };
  return context.loaders.once(
    JSON.stringify(key),
    () => (context.lastHistoryRead = (context.lastHistoryRead ?? Promise.resolve()).then(readNow, readNow)),
  );
}

function charged<R extends CallRecord | AgentStateRecord>({ meter }: Context, page: RecordPage<R>): RecordPage<R> {
  meter?.reserve(bytesOf(page.nodes));
  return page;
}

function chargedRows<Row>({ meter }: Context, rows: Row[]): Row[] {
  meter?.reserve(rows.length * BYTES_PER_SUMMARY);
  return rows;
}

function pageRequest(context: Context, { filter, first, after }: Args): PageRequest {
  const size = first ?? DEFAULT_PAGE_SIZE;
  if (size < 0 || size > MAX_PAGE_SIZE) throw badInput('first', `must be from 0 to ${MAX_PAGE_SIZE}`);
  return { filter: filterOf(context, historyOf(context), filter), first: size, after };
}

export function callRecords(context: Context, args: Args): Promise<RecordPage<CallRecord>> {
  const request = pageRequest(context, args);
  return read(context, ['calls', args], async (history) => charged(context, await history.callRecords(request)));
}

export function agentStateRecords(context: Context, args: Args): Promise<RecordPage<AgentStateRecord>> {
  const request = pageRequest(context, args);
  return read(context, ['states', args], async (history) => charged(context, await history.agentStateRecords(request)));
}

export function callSummary(
  context: Context,
  args: Pick<Args, 'filter'> & { by?: Maybe<Grouping>; timeZone?: Maybe<string> },
): Promise<Summary[]> {
  const request = {
    filter: rangeOf(filterOf(context, historyOf(context), args.filter)),
    by: args.by,
    timeZone: checkedZone(args.timeZone ?? 'UTC'),
    hidesNotes: hiddenFrom(context).has('wrapUp'),
  };
  return read(context, ['summary', args], async (history) => chargedRows(context, await history.summary(request)));
}

export function agentStateSummary(
  context: Context,
  args: Pick<Args, 'filter'> & { byAgent?: Maybe<boolean> },
): Promise<StateSummary[]> {
  const request = {
    filter: rangeOf(filterOf(context, historyOf(context), args.filter)),
    byAgent: args.byAgent ?? false,
  };
  return read(context, ['state summary', args], async (history) =>
    chargedRows(context, await history.stateSummary(request)),
  );
}

export function callRecordAdded(context: Context, { filter, after }: Args): Promise<Stream<RecordEvent>> {
  const { caller, services, extensions, meter } = context;
  const inTurn = <T>(read: () => Promise<T>): Promise<T> => services.historyQueue.run(caller.id, read);
  const history = historyOf(context);
  const checked = filterOf(context, history, filter);
  return inTurn(() => history.follow(checked, extensions.lastEventId ?? after, { meter, inTurn })).catch(
    rethrowAsApiError,
  );
}
