// The tables' rows, and their conversion to and from records. SQLite has no booleans, so both databases get numbers.
import type { Generated, Kysely, Selectable } from 'kysely';
import type { CallData, RouterCallKey } from '../../live/model/call-data.js';
import type { AgentStateRecord, CallRecord, OpenRow, Writer } from '../records.js';

type Stored<R, Changed> = Omit<R, keyof Changed | 'partial'> & Changed & { seq: number; partial: number };

export interface Tables {
  /** This table has one row. Writers lock it, so `seq` follows the order of their commits. */
  ctiHistory: { id: string; version: number; lastSeq: number; expiredSeq: number; seqOrigin: number };
  ctiCalls: Stored<
    CallRecord,
    {
      routerCallKey: string | null;
      data: string;
      dataAt: number;
      routed: number;
      leftAt: number | null;
      isNumberFromData: number | null;
      wasCustomerElsewhere: number | null;
    }
  >;
  ctiOpenCalls: OpenRow;
  ctiWriters: Writer;
  ctiAgentStates: Stored<AgentStateRecord, unknown>;
  /** The IDs of erased records. Without them, a replica that is behind would store those records again. */
  ctiErased: { id: string; endedAt: number };
  /** Only the leader writes `state`. Any replica may count expired records, or ask for a replay. */
  ctiWebhooks: { name: string; state: string; expired: Generated<number>; replay: string | null };
  ctiSearchEntries: { hash: string; callEndedAt: number; callSeq: number };
  /** The variables that are indexed, each with the position up to which that has been done. */
  ctiSearchKeys: { key: string; indexedSeq: number };
  /** The records whose entries are out of date. */
  ctiChangedCalls: { seq: number };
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
  /** The connection for changes to the schema, which may take longer than any other statement. */
  readonly migrations: Db;
  /** Runs a caller's read on `queries`, under the database's time limit if it has one. */
  ask<T>(read: (db: Db) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

/** JSON with every other character escaped, so that a database of any encoding stores it whole. */
export const asciiJson = (value: unknown): string =>
  JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** The fields are in a fixed order, since a search goes by the beginning of this text. */
export const routerKeyText = ({ day, callId, sequenceNumber }: RouterCallKey): string =>
  JSON.stringify({ day, callId, sequenceNumber });

export const callRow = (record: CallRecord, seq: number): Tables['ctiCalls'] =>
  Object.assign({}, record, {
    seq,
    routerCallKey: record.routerCallKey && routerKeyText(record.routerCallKey),
    data: asciiJson(record.data),
    leftAt: record.leftAt ?? null,
    isNumberFromData: record.isNumberFromData === undefined ? null : Number(record.isNumberFromData),
    wasCustomerElsewhere: record.wasCustomerElsewhere ? 1 : null,
    agentName: record.agentName ?? null,
    teamName: record.teamName ?? null,
    skillGroupName: record.skillGroupName ?? null,
    dataAt: record.endedAt,
    routed: Number(record.routed),
    partial: Number(record.partial),
  });

export const callFromRow = (row: Selectable<Tables['ctiCalls']>): CallRecord => ({
  ...row,
  routerCallKey: JSON.parse(row.routerCallKey ?? 'null') as RouterCallKey | null,
  data: JSON.parse(row.data) as CallData,
  leftAt: row.leftAt ?? undefined,
  isNumberFromData: typeof row.isNumberFromData === 'number' ? row.isNumberFromData === 1 : undefined,
  wasCustomerElsewhere: row.wasCustomerElsewhere === 1 || undefined,
  routed: row.routed === 1,
  partial: row.partial === 1,
});

export const stateRow = (record: AgentStateRecord, seq: number): Tables['ctiAgentStates'] =>
  Object.assign({}, record, { seq, partial: Number(record.partial) });

export const stateFromRow = (row: Selectable<Tables['ctiAgentStates']>): AgentStateRecord => ({
  ...row,
  partial: row.partial === 1,
});
