import type { Connection } from '../model/call.js';
import type { Change, TaskChangeKind } from '../model/changes.js';
import type { Store } from '../model/store.js';
import type { TaskCount, TaskCounts } from '../model/task-count.js';

/** What the session lets us know about tasks. */
export interface TaskSources {
  /** The kinds of change that come as messages which we can read. Those are never inferred. */
  readonly reportedKinds: ReadonlySet<TaskChangeKind>;
  /** False if the server refused to send the agent states that only tasks cause, such as ACTIVE and PAUSED. */
  readonly hasAgentStates: boolean;
}

/** All that a reducer may read. Reducers change nothing: they return what should change. */
export interface ReducerContext {
  readonly store: Store;
  readonly taskCounts: Pick<TaskCounts, 'get'>;
  readonly taskSources: TaskSources;
  readonly now: number;
  /** The monotonic clock. */
  readonly uptime: number;
  readonly peripheralId: number;
  readonly protocolVersion: number;
  readonly isPeripheralOffline: boolean;
  readonly newCallId: () => string;
}

/** Asks for a snapshot of a call, because its events were not enough to know its state. */
export interface SnapshotNeeded {
  readonly topic: 'snapshotNeeded';
  readonly connection: Connection;
  /** True if a CALL_CLEARED_EVENT has just come that may be for this call. */
  readonly mayHaveCleared?: boolean;
}

export interface TaskCountUpdate {
  readonly topic: 'taskCount';
  readonly item: TaskCount;
}

export type Effect = Change | SnapshotNeeded | TaskCountUpdate;
