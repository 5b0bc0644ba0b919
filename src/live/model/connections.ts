// Connections as messages name them, and the calls that they belong to.
import type { Fields } from '../../cti/messages/types.js';
import { nulls } from '../../cti/values/index.js';
import { type Call, type Connection, knowsConnection } from './call.js';
import { connectionStates, silentMonitorRoles } from './names.js';
import type { Store } from './store.js';

export interface ConnectionFields {
  readonly connectionCallId: number;
  readonly connectionDeviceIdType: number;
  readonly connectionDeviceId?: string;
}

export const connectionOf = (callId: number, deviceIdType = 0, deviceId?: string): Connection => ({
  callId,
  deviceIdType,
  deviceId,
});

export const connectionIn = (fields: ConnectionFields): Connection =>
  connectionOf(fields.connectionCallId, fields.connectionDeviceIdType, fields.connectionDeviceId);

export const connectionFields = ({ callId, deviceIdType, deviceId = '' }: Connection): Required<ConnectionFields> => ({
  connectionCallId: callId,
  connectionDeviceIdType: deviceIdType,
  connectionDeviceId: deviceId,
});

export const isCallNumber = (callId: number | undefined): callId is number =>
  callId !== undefined && callId !== 0 && callId !== nulls.NULL_CALL_ID;

export const findCallWithConnection = (calls: Call[], connection: Connection): Call | undefined =>
  calls.findLast((call) => knowsConnection(call, connection));

/** The live calls that have this connection. There are several only if the model has missed an event. */
export const liveCallsOn = (store: Store, connection: Connection): Call[] =>
  store.calls.by('number', connection.callId).filter((call) => knowsConnection(call, connection));

export const liveCallOn = (store: Store, connection: Connection): Call | undefined =>
  liveCallsOn(store, connection).at(-1);

export const endedCallOn = (store: Store, connection: Connection): Call | undefined =>
  findCallWithConnection(store.endedCalls.by('number', connection.callId), connection);

export interface PhoneCall {
  readonly connection: Connection;
  readonly state: ReturnType<typeof connectionStates.name>;
  readonly role: ReturnType<typeof silentMonitorRoles.name>;
}

export const phoneCallsIn = ({ calls = [] }: Fields<'SNAPSHOT_DEVICE_CONF'>): PhoneCall[] =>
  calls.flatMap(({ callConnectionCallId: callId, ...entry }) => {
    const state = connectionStates.name(entry.callState);
    if (!isCallNumber(callId) || state === 'NULL') return [];
    const connection = connectionOf(callId, entry.callConnectionDeviceIdType, entry.callConnectionDeviceId);
    return { connection, state, role: silentMonitorRoles.name(entry.silentMonitorStatus) };
  });
