// Small edits to a call record, shared by the reducers for events and for snapshots.
import { type CallContext, dataOf, mergeData, type RouterCallKey, routerCallKeyOf } from '../model/call-data.js';
import { callTypeOf, isListeningType } from '../model/call-types.js';
import { type Call, type CallPhase, type Connection, knowsConnection, NONE, type Party } from '../model/call.js';
import { type ConnectionState, type DeviceType, deviceTypes } from '../model/names.js';

export interface Device {
  readonly device?: string;
  readonly deviceType?: DeviceType;
}

/** The bound on a call's lists, which is twice the number of parties that it may have at one time. */
const MAX_REMEMBERED = 32;
/** Uses `concat`, which makes an array of the exact size. A spread would leave room for 16 more items. */
export const append = <T>(items: readonly T[], item: T): readonly T[] => items.slice(1 - MAX_REMEMBERED).concat([item]);

const PHONES: readonly (DeviceType | undefined)[] = [
  undefined,
  'DEVICE_IDENTIFIER',
  'AGENT_DEVICE',
  'CTI_PORT',
  'NON_ACD_DEVICE_IDENTIFIER',
  'SHARED_DEVICE_IDENTIFIER',
];

/** A trunk number is never an extension, whatever its digits. A phone's second line is named `extension.line`. */
export function extensionOf({ device, deviceType }: Device): string | undefined {
  if (deviceType === 'NON_ACD_DEVICE_IDENTIFIER') return device?.replace(/^(\d+)\.\d+$/, '$1');
  return PHONES.includes(deviceType) ? device : undefined;
}

export const deviceOf = (device: string | undefined, type: number | undefined): Device =>
  device ? { device, deviceType: deviceTypes.name(type) } : {};

export const isAt = (party: Party, named: Device): boolean =>
  named.device !== undefined &&
  party.extension === extensionOf(named) &&
  (party.extension !== undefined || party.device === named.device);

export function makeParty(
  before: Party | undefined,
  named: Device,
  connection: Connection | undefined,
  state: ConnectionState,
): Party {
  const device = named.device ?? before?.device;
  const deviceType = named.deviceType ?? (device === before?.device ? before?.deviceType : undefined);
  const extension = extensionOf({ device, deviceType });
  const seat = before?.extension === extension ? before : undefined;
  return {
    connection: connection ?? before?.connection,
    device,
    deviceType,
    state,
    joinedAt: before?.joinedAt,
    since: before?.state === state ? before.since : undefined,
    extension,
    agentId: seat?.agentId,
    teamId: seat?.teamId,
    passive: seat?.passive,
    isRouted: seat?.isRouted,
    isConsulting: seat?.isConsulting,
  };
}

/** Sets the times of the parties that an event has changed. Snapshots skip this, since they carry no times. */
export function withTimes(call: Call, before: readonly Party[], now: number): Call {
  const dated = (party: Party): Party => {
    if (before.includes(party)) return party;
    const known = before.find(({ device }) => device === party.device);
    const since = known?.state === party.state ? known.since : now;
    return { ...party, joinedAt: known ? known.joinedAt : call.startedAt && now, since };
  };
  return call.parties === before ? call : { ...call, parties: call.parties.map(dated) };
}

export const asActiveParty = (party: Party): Party => ({ ...party, passive: false });

export function replaceParty(call: Call, before: Party | undefined, party: Party): Call {
  return {
    ...call,
    parties: before ? call.parties.map((other) => (other === before ? party : other)) : append(call.parties, party),
  };
}

/** A connection with no device ID holds only the call's number, so it is kept only while the call has no other. */
export const withConnection = (call: Call, connection: Connection): Call =>
  knowsConnection(call, connection) || (!connection.deviceId && call.connections.length > 0)
    ? call
    : {
        ...call,
        connectionCallId: call.connectionCallId ?? connection.callId,
        connections: append(call.connections, connection),
      };

/** Takes the newer key. A snapshot's key has no sequence number, so it does not replace the same key with one. */
function newerKey(known: RouterCallKey | undefined, reported: RouterCallKey | undefined): RouterCallKey | undefined {
  const saysLess =
    reported?.sequenceNumber === undefined && reported?.day === known?.day && reported?.callId === known?.callId;
  return saysLess ? known : (reported ?? known);
}

export function withType(call: Call, type: Call['type']): Call {
  if (type === undefined || type === call.type) return call;
  const stopsListening = isListeningType(call.type) && !isListeningType(type);
  return stopsListening
    ? { ...call, type, listener: undefined, parties: call.parties.map(asActiveParty) }
    : { ...call, type };
}

export function withContext(
  call: Call,
  context: CallContext,
  protocolVersion: number,
  foreignNumbers = call.foreignNumbers,
): Call {
  const own = (number: string | undefined): string | undefined =>
    number && !foreignNumbers?.includes(number) ? number : undefined;
  return {
    ...withType(call, callTypeOf(context.callType, protocolVersion)),
    ani: own(context.ani) ?? call.ani,
    dnis: own(context.dnis) ?? call.dnis,
    dialedNumber: own(context.dialedNumber) ?? call.dialedNumber,
    routerCallKey: newerKey(call.routerCallKey, routerCallKeyOf(context)),
    data: mergeData(call.data, dataOf(context)),
  };
}

export const numbersOf = ({ ani, dnis, dialedNumber }: Call): string[] =>
  [ani, dnis, dialedNumber].filter((number) => number !== undefined);

/** Fills in the fields that `call` lacks from `other`. */
export const fillMissingFrom = (call: Call, other: Call): Call => ({
  ...call,
  ani: call.ani ?? other.ani,
  dnis: call.dnis ?? other.dnis,
  dialedNumber: call.dialedNumber ?? other.dialedNumber,
  routerCallKey: call.routerCallKey ?? other.routerCallKey,
  skillGroupId: call.skillGroupId ?? other.skillGroupId,
  callTypeId: call.callTypeId ?? other.callTypeId,
  data: mergeData(other.data, call.data),
});

export function renumbered(call: Call, callId: number): Call {
  if (call.connectionCallId === callId) return call;
  const moved = (connection: Connection): Connection => ({ ...connection, callId });
  return {
    ...call,
    connectionCallId: callId,
    connections: call.connections.map(moved),
    departures: call.departures.map(moved),
    parties: call.parties.map((party) => ({ ...party, connection: party.connection && moved(party.connection) })),
    history: call.history.map((stay) => (stay.connection ? { ...stay, connection: moved(stay.connection) } : stay)),
  };
}

export function finished(call: Call, phase: CallPhase, now: number): Call {
  return {
    ...call,
    phase,
    parties: NONE,
    routedTo: undefined,
    queuedIn: NONE,
    joinableBy: NONE,
    recording: false,
    endedAt: call.endedAt ?? now,
  };
}
