import type { Connection } from '../model/call.js';
import type { Change } from '../model/changes.js';
import type { Store } from '../model/store.js';

/** All that a reducer may read. Reducers change nothing: they return what should change. */
export interface ReducerContext {
  readonly store: Store;
  readonly now: number;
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

export type Effect = Change | SnapshotNeeded;
