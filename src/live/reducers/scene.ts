import type { Connection } from '../model/call.js';
import type { Change } from '../model/changes.js';
import type { Store } from '../model/store.js';

/** All that a reducer may read. Reducers change nothing: they return what should change. */
export interface Scene {
  readonly store: Store;
  readonly now: number;
  readonly peripheralId: number;
  readonly protocolVersion: number;
  readonly isPeripheralOffline: boolean;
  readonly newCallId: () => string;
}

/** The events did not tell the whole story of this call, so the server should be asked. */
export interface Doubt {
  readonly topic: 'doubt';
  readonly connection: Connection;
}

export type Effect = Change | Doubt;
