// The entries of the Redis stream. This is a stored format: a change to it, or to the records in it, needs a new
// FORMAT_VERSION unless every release can read both forms.
import type { AgentChange, CallChange, Change, TaskChange } from '../live/model/changes.js';
import { Store } from '../live/model/store.js';
import type { Table } from '../live/model/table.js';
import type { Task } from '../live/model/task.js';
import type { Status } from '../live/status.js';
import { shareWith } from './sharing.js';
import { withWrapUpMarks } from './wrap-up-marks.js';

/** The ended calls come last, since the other tables say which of them must be kept. */
const TABLES = [
  'agents',
  'calls',
  'tasks',
  'endedTasks',
  'skillGroups',
  'teams',
  'callTypes',
  'mediaDomains',
  'terminals',
  'routedContacts',
  'lastCalls',
  'endedCalls',
] as const;
type TableName = (typeof TABLES)[number];
export type AnyRecord = { readonly id: string };
/** The tables are optional, because an earlier release writes fewer of them. */
export type Records = Partial<Record<TableName, readonly AnyRecord[]>>;
export type Tables = Partial<Record<TableName, Iterable<AnyRecord>>>;

export interface Entry {
  /** The term of the leader that wrote it, which is also the first part of every cursor in that term. */
  readonly term: string;
  /** The entry's number within its term, by which a reader detects a gap. */
  readonly index: number;
  readonly changes?: readonly (readonly [at: number, change: Change])[];
  readonly status?: Status;
  /** The whole model after `sequence` changes. A term begins with one, and the stream is only ever cut at one. */
  readonly checkpoint?: {
    readonly sequence: number;
    readonly records: Records;
    /** Absent from a leader of an earlier release, which copies a task's certainty and never updates it. */
    readonly infersTasks?: true;
  };
}

const tableOf = (store: Store, name: TableName): Table<AnyRecord> => store[name] as unknown as Table<AnyRecord>;

export const recordsOf = (store: Store): Records => ({
  ...Object.fromEntries(TABLES.map((name) => [name, tableOf(store, name).all()])),
  calls: store.calls.all().map((call) => withWrapUpMarks(store, call)),
  endedCalls: store.endedCalls.all().map((call) => withWrapUpMarks(store, call)),
});

/** Gives a store of its own with the same records. */
export function copyOf(source: Store): Store {
  const store = new Store(source.maxEndedBytes);
  for (const name of TABLES) for (const record of tableOf(source, name).values()) tableOf(store, name).put(record);
  return store;
}

/** Replaces the store's contents with a checkpoint's. `leading` is as in `linked`. */
export function restore(store: Store, tables: Tables, leading?: Store): void {
  for (const name of TABLES) for (const { id } of tableOf(store, name).all()) tableOf(store, name).delete(id);
  for (const name of TABLES) {
    for (const record of tables[name] ?? []) {
      tableOf(store, name).put(shareWith(leading && tableOf(leading, name).get(record.id), record));
      // A leader of an earlier release may have kept more than there is room for. At time 0 nothing is too old.
      store.prune(0);
    }
  }
}

export const withoutCertainty = (task: Task): Task => ({ ...task, certainty: undefined });

/** Every replica already has the previous record, so sending it would only double the stream. */
export const withoutPrevious = (change: Change): Change =>
  'previous' in change ? { ...change, previous: undefined } : change;

type RecordChange = AgentChange | CallChange | TaskChange;

function recordIn(store: Store | undefined, { topic, item }: RecordChange): RecordChange['item'] {
  if (topic === 'agent') return store?.agents.get(item.id);
  return topic === 'call' ? store?.call(item.id) : store?.task(item?.id);
}

/**
 * Gives a parsed change its previous record, with which it then shares what is equal. On the leader, a new record
 * shares with the one in `leading`, the tracker's store, so that the process does not hold everything twice.
 */
export function linked(change: Change, store: Store, leading?: Store): Change {
  if (change.topic !== 'agent' && change.topic !== 'call' && change.topic !== 'task') return change;
  const previous = recordIn(store, change);
  return Object.assign(change, { item: shareWith(previous ?? recordIn(leading, change), change.item), previous });
}
