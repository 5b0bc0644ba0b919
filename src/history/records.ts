// What is stored. Times are milliseconds since 1970.
import type { Reach } from '../live/events/selections.js';
import type { CallData, RouterCallKey } from '../live/model/call-data.js';
import type { CallDirection } from '../live/model/call.js';
import type { AgentState } from '../live/model/names.js';

export type CallOutcome =
  'HANDLED' | 'TRANSFERRED' | 'NOT_ANSWERED' | 'ABANDONED_RINGING' | 'ABANDONED_ON_HOLD' | 'FAILED' | 'UNKNOWN';

interface Interval {
  /** The ID comes from the log's cursor where it can, so that every replica gives the same record the same one. */
  readonly id: string;
  readonly agentId: string;
  readonly teamId: string | null;
  readonly startedAt: number;
  readonly endedAt: number;
  readonly partial: boolean;
}

export interface CallRecord extends Interval {
  readonly callId: string;
  /** The call on which the customer's contact began, if that was another. Earlier releases put it in `contactId`. */
  readonly firstCallId: string | null;
  readonly contactId: string | null;
  readonly skillGroupId: string | null;
  readonly direction: CallDirection | null;
  readonly customerNumber: string | null;
  /** Whether that number was taken from `customerPhoneNumber`. Earlier releases did not store this. */
  readonly isNumberFromData?: boolean;
  readonly dialedNumber: string | null;
  readonly routerCallKey: RouterCallKey | null;
  readonly data: CallData;
  readonly outcome: CallOutcome;
  /**
   * The call stopped ringing while its customer was with another agent, as a consultation through a queue does when it
   * is withdrawn. That the customer is offered again then says nothing of why it stopped.
   */
  readonly wasCustomerElsewhere?: boolean;
  /** The router or the dialer sent it to this agent. */
  readonly routed: boolean;
  readonly ringMs: number;
  readonly talkMs: number;
  readonly holdMs: number;
  readonly wrapUpMs: number;
  readonly holds: number;
  /** The agent had left the call by this time. Earlier releases did not store it. */
  readonly leftAt?: number;
  /** The names as they were at the time. Earlier releases did not store them. */
  readonly agentName?: string | null;
  readonly teamName?: string | null;
  readonly skillGroupName?: string | null;
}

export interface AgentStateRecord extends Interval {
  readonly state: AgentState;
  readonly reasonCode: number | null;
}

/** An open record, with the columns by which `erase` finds it. */
export interface OpenRow extends Pick<
  CallRecord,
  'id' | 'contactId' | 'customerNumber' | 'dialedNumber' | 'direction'
> {
  readonly writer: string;
  /** A `SavedRecord` as JSON. */
  readonly state: string;
}

/** A process that keeps its open records' rows current. */
export interface Writer {
  readonly id: string;
  readonly cluster: string;
  readonly name: string;
  readonly seenAt: number;
  readonly stopped: number;
}

export type Write =
  | { readonly kind: 'open'; readonly row: OpenRow }
  | { readonly kind: 'closed'; readonly id: string }
  | { readonly kind: 'heartbeat'; readonly writer: Writer }
  | { readonly kind: 'call'; readonly record: CallRecord }
  | { readonly kind: 'state'; readonly record: AgentStateRecord }
  | { readonly kind: 'offeredAgain'; readonly contactId: string; readonly at: number }
  | { readonly kind: 'data'; readonly id: string; readonly data: CallData; readonly at: number };

type Maybe<T> = T | null | undefined;

export interface DataMatch {
  /** The variable, as `keysOf` gives it. */
  readonly key: string;
  readonly value: string;
}

/** A caller's filter and reach. `from` and `to` apply to the time at which a record ended. */
export interface RecordFilter {
  readonly reach?: Reach;
  readonly agentIds?: Maybe<readonly string[]>;
  readonly teamIds?: Maybe<readonly string[]>;
  readonly skillGroupIds?: Maybe<readonly string[]>;
  readonly callId?: Maybe<string>;
  /** The forms of one customer's number. */
  readonly numbers?: readonly string[];
  /** True if `customerPhoneNumber` is hidden from the caller, so that `numbers` must not find what came from it. */
  readonly hidesNumbers?: boolean;
  readonly outcomes?: Maybe<readonly CallOutcome[]>;
  readonly directions?: Maybe<readonly CallDirection[]>;
  readonly routerCallKey?: Maybe<Pick<RouterCallKey, 'day' | 'callId'>>;
  readonly data?: DataMatch;
  readonly from?: Maybe<number>;
  readonly to?: Maybe<number>;
}

export interface RecordPage<T> {
  readonly nodes: readonly T[];
  readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor?: string };
}

export interface RecordEvent {
  readonly cursor: string;
  /** The record's position in the order of storing. */
  readonly seq: number;
  readonly record: CallRecord;
}

const BYTES_PER_RECORD = 1_200;
const BYTES_PER_VARIABLE = 100;

/** An estimate of the memory that records take, on the high side. */
export function bytesOf(records: readonly (CallRecord | AgentStateRecord)[]): number {
  let bytes = records.length * BYTES_PER_RECORD;
  for (const record of records)
    for (const { value } of 'data' in record ? [...record.data.variables, ...record.data.namedVariables] : [])
      bytes += BYTES_PER_VARIABLE + 2 * value.length;
  return bytes;
}

export const MAX_WRAP_UP_GROUPS = 100;
/** The key of a summary's row for all other notes. A note's own key is JSON, and so begins with a quote. */
export const OTHER_NOTES = 'other';

/** A value for `after` that starts a stream at the oldest record. */
export const OLDEST = 'oldest';
