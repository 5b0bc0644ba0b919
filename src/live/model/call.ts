import { type CallData, NO_DATA, type RouterCallKey } from './call-data.js';
import type { CallType, ConnectionState, DeviceType, EventCause } from './names.js';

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
  readonly joinedAt?: number;
  /** When `state` began. */
  readonly since?: number;
  /**
   * The switch has put this phone on the call for its own purposes, so the call is not its agent's. False once the
   * phone has shown that the call is its own.
   */
  readonly passive?: boolean;
}

/** A seat that has been on a call. */
export interface Stay extends Seat {
  /** Its own connection, once it has left. */
  readonly connection?: Connection;
  /** True once it has taken part and left. False if it has since left another call, while this one went on. */
  readonly wrapsUp?: boolean;
}

export interface ConsultLink {
  readonly callId: string;
  readonly extension: string;
  /** The call that waits is a conference, which only another party may add to. */
  readonly isClosed?: true;
}

/** `cleared` and `merged` calls are over, and their END_CALL_EVENT is still to come. */
export type CallPhase = 'routed' | 'live' | 'cleared' | 'merged' | 'ended';

export type CallDirection = 'INBOUND' | 'OUTBOUND' | 'INTERNAL';

export const DIALER_MODES = [
  'PREDICTIVE',
  'PROGRESSIVE',
  'PREVIEW',
  'DIRECT_PREVIEW',
  'CALLBACK',
  'PERSONAL_CALLBACK',
] as const;
export type DialerMode = (typeof DIALER_MODES)[number];

/** Whom a call is with. It is settled early, because the call's type and numbers change with each transfer. */
export interface Contact {
  /** The ID of the customer's first call, which consultations, transfers and a dialer's two calls have in common. */
  readonly id: string;
  readonly direction?: CallDirection;
  readonly customerNumber?: string;
  readonly dialerMode?: DialerMode;
}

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
  /** Everyone whose call this is or has been. */
  readonly history: readonly Stay[];
  readonly type?: CallType;
  readonly contact?: Contact;
  readonly failureCause?: EventCause;
  readonly ani?: string;
  readonly dnis?: string;
  readonly dialedNumber?: string;
  /** The numbers of consultations that were merged in. The server may repeat them, and they are not the customer's. */
  readonly foreignNumbers?: readonly string[];
  readonly routerCallKey?: RouterCallKey;
  readonly skillGroupId?: string;
  readonly callTypeId?: string;
  readonly data: CallData;
  /** The skill groups it waits in. A queue that names none is an empty string. */
  readonly queuedIn: readonly string[];
  readonly hasRung?: boolean;
  readonly answered: boolean;
  readonly recording: boolean;
  /** The call that this one consults for. Null once that link has been broken. */
  readonly consultFor?: ConsultLink | null;
  /** The extensions that hold this call and are talking on a consultation for it. */
  readonly joinableBy: readonly string[];
  /** The device that started the conference. */
  readonly controller?: string;
  /** On a call that monitors or coaches an agent, the supervisor's extension. */
  readonly listener?: string;
  /** It did not end, but became part of this other call. */
  readonly mergedInto?: string;
  readonly startedAt?: number;
  readonly answeredAt?: number;
  readonly endedAt?: number;
}

export const NONE: readonly never[] = [];

/** Every field is here from the start, because Node 20 gives a hidden class of its own to each copy that gains one. */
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
  contact: undefined,
  failureCause: undefined,
  ani: undefined,
  dnis: undefined,
  dialedNumber: undefined,
  foreignNumbers: undefined,
  routerCallKey: undefined,
  skillGroupId: undefined,
  callTypeId: undefined,
  data: NO_DATA,
  queuedIn: NONE,
  hasRung: undefined,
  answered: false,
  recording: false,
  consultFor: undefined,
  joinableBy: NONE,
  controller: undefined,
  listener: undefined,
  mergedInto: undefined,
  startedAt,
  answeredAt: undefined,
  endedAt: undefined,
});

export const isOver = (call: Call): boolean => call.phase !== 'live' && call.phase !== 'routed';

/** Those whose call this is now. Lists, filters, access and commands all follow from it. */
export function seatsOf({ parties, routedTo }: Call): readonly Seat[] {
  const owners = parties.some(({ passive }) => passive) ? parties.filter(({ passive }) => !passive) : parties;
  return routedTo ? [...owners, routedTo] : owners;
}

export const partyAt = (call: Call | undefined, extension: string | undefined): Party | undefined =>
  extension === undefined ? undefined : call?.parties.find((party) => party.extension === extension);

export const partyOn = (call: Call, connection: Connection | undefined): Party | undefined =>
  call.parties.find((party) => sameConnection(party.connection, connection));

export const sameConnection = (a: Connection | undefined, b: Connection | undefined): boolean =>
  a !== undefined && a.callId === b?.callId && a.deviceId === b.deviceId && a.deviceIdType === b.deviceIdType;

export const knowsConnection = (call: Call, connection: Connection): boolean =>
  call.connections.some((known) => sameConnection(known, connection));

/** A connection to name the call by in a request: one that is still on it, if there is one. */
export const anyConnection = (call: Call): Connection | undefined =>
  (call.parties.find((party) => party.agentId && party.connection) ?? call.parties.find((party) => party.connection))
    ?.connection ?? call.connections.at(-1);

/** Withheld numbers, and a number that is on the call twice, are told apart by their order. */
export function partyId({ id, parties }: Call, party: Party): string {
  return `${id}/${party.device ?? ''}/${parties.filter(({ device }) => device === party.device).indexOf(party)}`;
}
