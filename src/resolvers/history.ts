// Queries of the history. Each is limited to its caller's reach before it gets to the database.
import type { GraphQLError } from 'graphql';
import type { PageRequest } from '../history/database/reads.js';
import type { History } from '../history/history.js';
import { formsOf } from '../history/number-forms.js';
import {
  type AgentStateRecord,
  bytesOf,
  type CallRecord,
  type RecordEvent,
  type RecordFilter,
  type RecordPage,
} from '../history/records.js';
import { DAY_MS } from '../history/summary/periods.js';
import type { Grouping, Summary } from '../history/summary/summary.js';
import type { Stream } from '../live/events/stream.js';
import { hasRoom, shareOf } from './caller.js';
import type { Context } from './context.js';
import { apiError, badInput, rethrowAsApiError } from './errors.js';
import type { Maybe } from './input.js';
import { DEFAULT_PAGE_SIZE } from './lists.js';
import { MAX_NUMBER_LENGTH } from './numbers.js';
import { checkedZone } from './time-zones.js';

interface Args {
  readonly filter?: Maybe<Omit<RecordFilter, 'reach' | 'numbers'> & { readonly customerNumber?: Maybe<string> }>;
  readonly first?: Maybe<number>;
  readonly after?: Maybe<string>;
}

export const MAX_PAGE_SIZE = 1_000;
export const MAX_IDS = 5_000;
export const MAX_SUMMARY_DAYS = 366;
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

function filterOf({ caller, services }: Context, filter: Args['filter']): RecordFilter {
  for (const [name, value] of Object.entries(filter ?? {})) {
    const values = [value].flat();
    if (values.length > MAX_IDS) throw badInput(`filter.${name}`, `must have at most ${MAX_IDS} items`);
    if (values.some((each) => typeof each === 'string' && each.includes('\0')))
      throw badInput(`filter.${name}`, 'must not contain a NUL character');
  }
  if ((filter?.from ?? -Infinity) > (filter?.to ?? Infinity))
    throw badInput('filter.to', 'must not be before filter.from');
  const { customerNumber: number, ...rest } = filter ?? {};
  if (typeof number !== 'string') return { ...rest, reach: caller.reach };
  if (number.length > MAX_NUMBER_LENGTH) throw badInput('filter.customerNumber', 'is too long for a number');
  return { ...rest, numbers: formsOf(number, services.site), reach: caller.reach };
}

/** Reads once per operation. After a failure graphql-js runs the operation again, and must not repeat the read. */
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

function pageRequest(context: Context, { filter, first, after }: Args): PageRequest {
  const size = first ?? DEFAULT_PAGE_SIZE;
  if (size < 0 || size > MAX_PAGE_SIZE) throw badInput('first', `must be from 0 to ${MAX_PAGE_SIZE}`);
  return { filter: filterOf(context, filter), first: size, after };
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
  const filter = filterOf(context, args.filter);
  const to = filter.to ?? Math.max(Date.now() + 1, filter.from ?? 0);
  const from = filter.from ?? to - DAY_MS;
  if (from < 0 || to - from > MAX_SUMMARY_DAYS * DAY_MS)
    throw badInput('filter.from', `must be after 1969, and at most ${MAX_SUMMARY_DAYS} days before filter.to`);
  const request = { filter: { ...filter, from, to }, by: args.by, timeZone: checkedZone(args.timeZone ?? 'UTC') };
  return read(context, ['summary', args], async (history) => {
    const rows = await history.summary(request);
    context.meter?.reserve(rows.length * BYTES_PER_SUMMARY);
    return rows;
  });
}

export function callRecordAdded(context: Context, { filter, after }: Args): Promise<Stream<RecordEvent>> {
  const { caller, services, extensions, meter } = context;
  const inTurn = <T>(read: () => Promise<T>): Promise<T> => services.historyQueue.run(caller.id, read);
  const history = historyOf(context);
  const checked = filterOf(context, filter);
  return inTurn(() => history.follow(checked, extensions.lastEventId ?? after, { meter, inTurn })).catch(
    rethrowAsApiError,
  );
}
