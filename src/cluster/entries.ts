// The entries of the Redis stream. This is a stored format: a change to it, or to the records in it, needs a new
// FORMAT_VERSION unless every release can read both forms.
import type { Change } from '../live/model/changes.js';
import type { Store } from '../live/model/store.js';
import type { Table } from '../live/model/table.js';
import type { Task } from '../live/model/task.js';
import type { Status } from '../live/status.js';
import { withWrapUpMarks } from './wrap-up-marks.js';

const TABLES = [
  'agents',
  'calls',
  'endedCalls',
  'tasks',
  'endedTasks',
  'skillGroups',
  'teams',
  'callTypes',
  'mediaDomains',
  'terminals',
  'routedContacts',
  'lastCalls',
] as const;
type AnyRecord = { readonly id: string };
/** The tables are optional, because an earlier release writes fewer of them. */
export type Records = Partial<Record<(typeof TABLES)[number], readonly AnyRecord[]>>;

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

const tableOf = (store: Store, name: keyof Records): Table<AnyRecord> => store[name] as unknown as Table<AnyRecord>;

export const recordsOf = (store: Store): Records => ({
  ...Object.fromEntries(TABLES.map((name) => [name, tableOf(store, name).all()])),
  calls: store.calls.all().map((call) => withWrapUpMarks(store, call)),
  endedCalls: store.endedCalls.all().map((call) => withWrapUpMarks(store, call)),
});

export function restore(store: Store, records: Records): void {
  for (const name of TABLES) {
    const table = tableOf(store, name);
    for (const { id } of table.all()) table.delete(id);
    for (const record of records[name] ?? []) table.put(record);
  }
}

export const withoutCertainty = (task: Task): Task => ({ ...task, certainty: undefined });

/** Every replica already has the previous record, so sending it would only double the stream. */
export const withoutPrevious = (change: Change): Change =>
  'previous' in change ? { ...change, previous: undefined } : change;

export function withPrevious(store: Store, change: Change): Change {
  if (change.topic === 'agent') return { ...change, previous: store.agents.get(change.item.id) };
  if (change.topic === 'call') return { ...change, previous: store.call(change.item.id) };
  return change.topic === 'task' ? { ...change, previous: store.task(change.item?.id) } : change;
}
