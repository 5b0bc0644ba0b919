// Small edits to a call record, shared by the reducers for events and for snapshots.
import { type CallContext, dataOf, mergeData, routerCallKeyOf } from '../model/call-data.js';
import { isTalking } from '../model/call-state.js';
import {
  type Call,
  type CallPhase,
  type Connection,
  isConsultType,
  isOver,
  knowsConnection,
  type Party,
  sameConnection,
  type Seat,
  seatsOf,
} from '../model/call.js';
import type { CallChange, CallChangeKind } from '../model/changes.js';
import { callTypes, type ConnectionState, type DeviceType, deviceTypes } from '../model/names.js';
import type { Store } from '../model/store.js';

export interface Device {
  readonly device?: string;
  readonly deviceType?: DeviceType;
}

// Twice the parties that a call may have at one time.
const MAX_REMEMBERED = 32;
export const append = <T>(items: readonly T[], item: T): readonly T[] => [...items.slice(1 - MAX_REMEMBERED), item];

const PHONES: readonly (DeviceType | undefined)[] = [
  undefined,
  'DEVICE_IDENTIFIER',
  'AGENT_DEVICE',
  'CTI_PORT',
  'NON_ACD_DEVICE_IDENTIFIER',
  'SHARED_DEVICE_IDENTIFIER',
];

/** A trunk number is never an extension, whatever its digits. */
const extensionOf = ({ device, deviceType }: Device): string | undefined =>
  PHONES.includes(deviceType) ? device : undefined;

export const deviceOf = (device: string | undefined, type: number | undefined): Device =>
  device ? { device, deviceType: deviceTypes.name(type) } : {};

export const isAt = (party: Party, named: Device): boolean =>
  named.device !== undefined && party.device === named.device && party.extension === extensionOf(named);

export function makeParty(
  before: Party | undefined,
  named: Device,
  connection: Connection | undefined,
  state: ConnectionState,
): Party {
  const { device, deviceType } = named.device === undefined ? (before ?? named) : named;
  const extension = extensionOf({ device, deviceType });
  const seat = before?.extension === extension ? before : undefined;
  return {
    connection: connection ?? before?.connection,
    device,
    deviceType,
    state,
    extension,
    agentId: seat?.agentId,
    teamId: seat?.teamId,
  };
}

export function replaceParty(call: Call, before: Party | undefined, party: Party): Call {
  return {
    ...call,
    parties: before ? call.parties.map((other) => (other === before ? party : other)) : append(call.parties, party),
  };
}

export const partyOn = (call: Call, connection: Connection | undefined): Party | undefined =>
  call.parties.find((party) => sameConnection(party.connection, connection));

export const withConnection = (call: Call, connection: Connection): Call =>
  knowsConnection(call, connection)
    ? call
    : {
        ...call,
        connectionCallId: call.connectionCallId ?? connection.callId,
        connections: append(call.connections, connection),
      };

export function withContext(call: Call, context: CallContext): Call {
  return {
    ...call,
    type: callTypes.name(context.callType) ?? call.type,
    ani: context.ani || call.ani,
    dnis: context.dnis || call.dnis,
    dialedNumber: context.dialedNumber || call.dialedNumber,
    routerCallKey: routerCallKeyOf(context) ?? call.routerCallKey,
    data: mergeData(call.data, dataOf(context)),
  };
}

export function renumbered(call: Call, callId: number): Call {
  if (call.connectionCallId === callId) return call;
  const moved = (connection: Connection): Connection => ({ ...connection, callId });
  return {
    ...call,
    connectionCallId: callId,
    connections: call.connections.map(moved),
    departures: call.departures.map(moved),
    parties: call.parties.map((party) => ({ ...party, connection: party.connection && moved(party.connection) })),
  };
}

export function finished(call: Call, phase: CallPhase, now: number): Call {
  return {
    ...call,
    phase,
    parties: [],
    routedTo: undefined,
    queuedIn: [],
    joinableBy: [],
    recording: false,
    endedAt: call.endedAt ?? now,
  };
}

type Details = Pick<CallChange, 'device' | 'cause' | 'mergedCall' | 'mediaStream'>;

export function callChange(store: Store, kind: CallChangeKind, call: Call, details?: Details): CallChange {
  return { topic: 'call', kind, item: withLinks(store, call), previous: store.call(call.id), ...details };
}

export const callEnd = (store: Store, call: Call, now: number): CallChange =>
  callChange(store, 'ENDED', finished(call, 'ended', now));

/** Brings up to date what a call's record says of agents and of other calls. The same record if nothing differs. */
export function withLinks(store: Store, call: Call): Call {
  return isOver(call) ? call : withConsultation(store, withSeats(store, call));
}

const sameSeat = (a: Seat, b: Seat): boolean =>
  a.extension === b.extension && a.agentId === b.agentId && a.teamId === b.teamId;

function withSeats(store: Store, before: Call): Call {
  let call = before;
  for (const party of before.parties) {
    const agent = party.agentId ? undefined : store.agentAt(party.extension);
    if (agent) call = replaceParty(call, party, { ...party, agentId: agent.id, teamId: agent.teamId });
  }
  for (const { extension, agentId, teamId } of seatsOf(call)) {
    const seat = { extension, agentId, teamId };
    const isNew = (extension ?? agentId) !== undefined && !call.history.some((past) => sameSeat(past, seat));
    if (isNew) call = { ...call, history: append(call.history, seat) };
  }
  const { routedTo } = call;
  const hasArrived =
    routedTo && (call.answered || call.parties.some(({ extension }) => extension && extension === routedTo.extension));
  return hasArrived ? { ...call, routedTo: undefined } : call;
}

export const partyAt = (call: Call | undefined, extension: string | undefined): Party | undefined =>
  extension === undefined ? undefined : call?.parties.find((party) => party.extension === extension);

function withConsultation(store: Store, before: Call): Call {
  const consultFor = consultationOf(store, before);
  const call = consultFor === before.consultFor ? before : { ...before, consultFor };
  const joinableBy = store.calls.by('consultFor', call.id).flatMap((consult) => {
    const extension = consult.consultFor?.extension ?? '';
    return partyAt(call, extension)?.state === 'HOLD' && isTalking(consult, partyAt(consult, extension))
      ? extension
      : [];
  });
  return joinableBy.join() === call.joinableBy.join() ? call : { ...call, joinableBy };
}

function consultationOf(store: Store, call: Call): Call['consultFor'] {
  if (call.consultFor) {
    const { callId, extension } = call.consultFor;
    const hasLeft = !partyAt(call, extension) && call.history.some((seat) => seat.extension === extension);
    return hasLeft || !partyAt(store.calls.get(callId), extension) ? null : call.consultFor;
  }
  if (call.consultFor === null || !isConsultType(call.type)) return call.consultFor;

  // No event has named the first call, so it is the one that the consulting phone holds.
  const extension = call.parties[0]?.extension;
  const held = store.calls
    .by('extension', extension)
    .findLast(
      (other) =>
        other.id !== call.id && other.consultFor?.callId !== call.id && partyAt(other, extension)?.state === 'HOLD',
    );
  return held && extension ? { callId: held.id, extension } : undefined;
}
