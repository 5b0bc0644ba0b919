// What is stored. Times are milliseconds since 1970.
import type { Reach } from '../live/events/selections.js';
import type { CallData, RouterCallKey } from '../live/model/call-data.js';
import type { CallDirection } from '../live/model/call.js';
import type { AgentState } from '../live/model/names.js';

export type CallOutcome =
  'HANDLED' | 'TRANSFERRED' | 'NOT_ANSWERED' | 'ABANDONED_RINGING' | 'ABANDONED_ON_HOLD' | 'FAILED' | 'UNKNOWN';

interface Interval {
  /** It comes from the log's cursor, so every replica gives the same record the same ID. */
  readonly id: string;
  readonly agentId: string;
  readonly teamId: string | null;
  readonly startedAt: number;
  readonly endedAt: number;
  readonly partial: boolean;
}

export interface CallRecord extends Interval {
  readonly callId: string;
  readonly contactId: string | null;
  readonly skillGroupId: string | null;
  readonly direction: CallDirection | null;
  readonly customerNumber: string | null;
  readonly dialedNumber: string | null;
  readonly routerCallKey: RouterCallKey | null;
  readonly data: CallData;
  readonly outcome: CallOutcome;
  /** The router or the dialer sent it to this agent. */
  readonly routed: boolean;
  readonly ringMs: number;
  readonly talkMs: number;
  readonly holdMs: number;
  readonly wrapUpMs: number;
  readonly holds: number;
}

export interface AgentStateRecord extends Interval {
  readonly state: AgentState;
  readonly reasonCode: number | null;
}

export type Write =
  | { readonly kind: 'call'; readonly record: CallRecord }
  | { readonly kind: 'state'; readonly record: AgentStateRecord }
  | { readonly kind: 'data'; readonly id: string; readonly data: CallData; readonly at: number };

type Maybe<T> = T | null | undefined;

/** A caller's filter and reach. `from` and `to` are about when a record ended. */
export interface RecordFilter {
  readonly reach?: Reach;
  readonly agentIds?: Maybe<readonly string[]>;
  readonly teamIds?: Maybe<readonly string[]>;
  readonly skillGroupIds?: Maybe<readonly string[]>;
  readonly callId?: Maybe<string>;
  readonly customerNumber?: Maybe<string>;
  readonly from?: Maybe<number>;
  readonly to?: Maybe<number>;
}

export interface RecordPage<T> {
  readonly nodes: readonly T[];
  readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor?: string };
}

export interface RecordEvent {
  readonly cursor: string;
  /** Its place in the order of storing. */
  readonly seq: number;
  readonly record: CallRecord;
}

/** In place of a cursor. */
export const OLDEST = 'oldest';

/** A number as people write it, without the spaces and punctuation that the switch leaves out. */
export const bareNumber = (number: string): string =>
  /[a-z@]/i.test(number) ? number : number.normalize('NFKC').replace(/[^\d+*#]/g, '');
