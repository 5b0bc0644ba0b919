// The tables' rows, and their conversion to and from records. SQLite has no booleans, so both databases get numbers.
import type { Kysely, Selectable } from 'kysely';
import type { CallData, RouterCallKey } from '../../live/model/call-data.js';
import type { AgentStateRecord, CallRecord } from '../records.js';

type Stored<R, Changed> = Omit<R, keyof Changed | 'partial'> & Changed & { seq: number; partial: number };

export interface Tables {
  /** This table has one row. Writers lock it, so `seq` follows the order of their commits. */
  ctiHistory: { id: string; version: number; lastSeq: number; expiredSeq: number };
  ctiCalls: Stored<CallRecord, { routerCallKey: string | null; data: string; dataAt: number; routed: number }>;
  ctiAgentStates: Stored<AgentStateRecord, unknown>;
  /** The IDs of erased records. Without them, a replica that is behind would store those records again. */
  ctiErased: { id: string; endedAt: number };
  ctiWebhooks: { name: string; state: string };
  /** The additions to the schema that have been made. */
  ctiAdditions: { name: string };
}

export type Db = Kysely<Tables>;

export interface Database {
  readonly kind: 'sqlite' | 'postgres';
  /** The connection for writes, and for the short reads that follow them. */
  readonly main: Db;
  /** The connections for callers' queries, which can take long and must not delay writes. */
  readonly queries: Db;
  close(): Promise<void>;
}

export const callRow = (record: CallRecord, seq: number): Tables['ctiCalls'] =>
  Object.assign({}, record, {
    seq,
    routerCallKey: record.routerCallKey && JSON.stringify(record.routerCallKey),
    data: JSON.stringify(record.data),
    dataAt: record.endedAt,
    routed: Number(record.routed),
    partial: Number(record.partial),
  });

export const callFromRow = (row: Selectable<Tables['ctiCalls']>): CallRecord => ({
  ...row,
  routerCallKey: JSON.parse(row.routerCallKey ?? 'null') as RouterCallKey | null,
  data: JSON.parse(row.data) as CallData,
  routed: row.routed === 1,
  partial: row.partial === 1,
});

export const stateRow = (record: AgentStateRecord, seq: number): Tables['ctiAgentStates'] =>
  Object.assign({}, record, { seq, partial: Number(record.partial) });

export const stateFromRow = (row: Selectable<Tables['ctiAgentStates']>): AgentStateRecord => ({
  ...row,
  partial: row.partial === 1,
});
