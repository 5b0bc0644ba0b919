import { type CallData, NO_DATA, type RouterCallKey } from './call-data.js';
import type { CallType, ConnectionState, DeviceType } from './names.js';

/** One party's attachment to a call. `deviceId` is opaque, and says nothing about the device. */
export interface Connection {
  readonly callId: number;
  readonly deviceIdType: number;
  readonly deviceId?: string;
}

/** Who is at a phone. Filters and access rights are judged by it, so it is part of the record and not looked up. */
export interface Seat {
  readonly extension?: string;
  readonly agentId?: string;
  readonly teamId?: string;
}

export interface Party extends Seat {
  /** Unknown for a party that events have only mentioned, as they do the caller of an inbound call. */
  readonly connection?: Connection;
  readonly device?: string;
  readonly deviceType?: DeviceType;
  readonly state: ConnectionState;
}

/** `cleared` and `merged` calls are over, and their END_CALL_EVENT is still to come. */
export type CallPhase = 'routed' | 'live' | 'cleared' | 'merged' | 'ended';

export interface Call {
  readonly id: string;
  readonly phase: CallPhase;
  readonly connectionCallId?: number;
  /** Every connection that the call has had, oldest first. */
  readonly connections: readonly Connection[];
  readonly parties: readonly Party[];
  /** The connections that events have cleared. */
  readonly departures: readonly Connection[];
  /** The agent that the router chose, until the call rings there. */
  readonly routedTo?: Seat;
  /** Everyone who has been on the call. */
  readonly history: readonly Seat[];
  readonly type?: CallType;
  readonly ani?: string;
  readonly dnis?: string;
  readonly dialedNumber?: string;
  readonly routerCallKey?: RouterCallKey;
  readonly skillGroupId?: string;
  readonly callTypeId?: string;
  readonly data: CallData;
  /** The skill groups it waits in. A queue that names none is an empty string. */
  readonly queuedIn: readonly string[];
  readonly answered: boolean;
  readonly recording: boolean;
  /** The call that this one consults for. Null once that link has been broken. */
  readonly consultFor?: { readonly callId: string; readonly extension: string } | null;
  /** The extensions that hold this call and are talking on a consultation for it. */
  readonly joinableBy: readonly string[];
  /** The device that started the conference. */
  readonly controller?: string;
  readonly startedAt?: number;
  readonly answeredAt?: number;
  readonly endedAt?: number;
}

const NONE: readonly never[] = [];

export const newCall = (id: string, startedAt?: number): Call => ({
  id,
  phase: 'live',
  connectionCallId: undefined,
  connections: NONE,
  parties: NONE,
  departures: NONE,
  routedTo: undefined,
  history: NONE,
  type: undefined,
  ani: undefined,
  dnis: undefined,
  dialedNumber: undefined,
  routerCallKey: undefined,
  skillGroupId: undefined,
  data: NO_DATA,
  queuedIn: NONE,
  answered: false,
  recording: false,
  joinableBy: NONE,
  startedAt,
  answeredAt: undefined,
  endedAt: undefined,
});

export const isOver = (call: Call): boolean => call.phase !== 'live' && call.phase !== 'routed';

export const seatsOf = (call: Call): readonly Seat[] =>
  call.routedTo ? [...call.parties, call.routedTo] : call.parties;

export const sameConnection = (a: Connection | undefined, b: Connection | undefined): boolean =>
  a !== undefined && a.callId === b?.callId && a.deviceId === b.deviceId && a.deviceIdType === b.deviceIdType;

export const knowsConnection = (call: Call, connection: Connection): boolean =>
  call.connections.some((known) => sameConnection(known, connection));

/** A connection to name the call by in a request: one that is still on it, if there is one. */
export const anyConnection = (call: Call): Connection | undefined =>
  (call.parties.find((party) => party.agentId && party.connection) ?? call.parties.find((party) => party.connection))
    ?.connection ?? call.connections.at(-1);

const CONSULT_TYPES: readonly (CallType | undefined)[] = [
  'CONSULT',
  'CONSULT_OFFERRED',
  'CONSULT_CONFERENCE',
  'ASSIST',
  'EMERGENCY',
];
export const isConsultType = (type: CallType | undefined): boolean => CONSULT_TYPES.includes(type);
