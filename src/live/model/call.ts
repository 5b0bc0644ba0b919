import { type CallData, NO_DATA, type RouterCallKey } from './call-data.js';
import type { CallType, ConnectionState, DeviceType, EventCause } from './names.js';

/** One party's attachment to a call. `deviceId` is opaque, and says nothing about the device. */
export interface Connection {
  readonly callId: number;
  readonly deviceIdType: number;
  readonly deviceId?: string;
}

/**
 * A phone, and the agent who is signed in at it. Records store it, so that filters and access checks need no look-up.
 */
export interface Seat {
  readonly extension?: string;
  readonly agentId?: string;
  readonly teamId?: string;
}

/** Anyone who is on a call now: an agent's phone, a customer, or a device such as a route point. */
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
   * True if the switch added this phone for its own purposes, as for a monitored agent, so that the call is not its
   * agent's. False if the phone has shown that the call is its own. Undefined if nothing has said either way.
   */
  readonly passive?: boolean;
  /** True if the router chose this phone for the call. */
  readonly isRouted?: boolean;
  /** True if this phone made the call to consult about another. */
  readonly isConsulting?: boolean;
}

/** A seat that has been on a call. */
export interface Stay extends Seat {
  /** Its own connection, once it has left. */
  readonly connection?: Connection;
}

export interface ConsultLink {
  readonly callId: string;
  readonly extension: string;
  /** True if the held call is a conference that another party started, so that this one may not add to it. */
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

/** One customer's whole visit, which consultations, transfers and a call that is offered again have in common. */
export interface Contact {
  readonly id: string;
  /** The ID of the call on which the visit began. Earlier releases used that as `id`, and lack this field. */
  readonly firstCallId?: string;
  /**
   * True if the call has taken this contact over from another call, or has been merged. The contact is then final, and is
   * not worked out again from the call's own type and numbers, which describe only the latest leg.
   */
  readonly isFixed?: boolean;
  /** The agent who dialled the customer and is still on the call, and so needs no screen pop. */
  readonly dialledBy?: string;
  readonly direction?: CallDirection;
  readonly customerNumber?: string;
  /** True if that number was taken from the call data `customerPhoneNumber`, and so is as sensitive as that. */
  readonly isNumberFromData?: boolean;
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
  /** Every agent's phone that is on the call, or has been. Those agents may still read it and write its note. */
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
  /** The skill groups in whose queues the call waits. An empty string stands for a queue that names none. */
  readonly queuedIn: readonly string[];
  readonly hasRung?: boolean;
  readonly answered: boolean;
  readonly recording: boolean;
  /**
   * The held call that this one is a consultation for. It is undefined if there has never been one. It is null once the
   * consulting agent has left either call, so that the link is not made again. Replicas store it in this form.
   */
  readonly consultFor?: ConsultLink | null;
  /** Set once `consultFor` is null. It is true until the customer joins this call, and false from then on. */
  readonly wasConsultation?: boolean;
  /** The extensions that hold this call while they talk on a consultation for it, and so can join the two. */
  readonly joinableBy: readonly string[];
  /** The device that started the conference. */
  readonly controller?: string;
  /** On a call that monitors or coaches an agent, the supervisor's extension. */
  readonly listener?: string;
  /** The ID of the call that this one became part of, in a transfer or conference. */
  readonly mergedInto?: string;
  readonly startedAt?: number;
  readonly answeredAt?: number;
  readonly endedAt?: number;
}

export const NONE: readonly never[] = [];

/**
 * Every field is set from the start. Node 20 gives a new hidden class to each copy that gains a field, which costs
 * memory and slows every reader.
 */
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
  wasConsultation: undefined,
  joinableBy: NONE,
  controller: undefined,
  listener: undefined,
  mergedInto: undefined,
  startedAt,
  answeredAt: undefined,
  endedAt: undefined,
});

/** All the calls of one routed contact have this in common. */
export const routerKeyOf = ({ routerCallKey: key }: Pick<Call, 'routerCallKey'>): string | undefined =>
  key?.callId ? `${key.day}_${key.callId}` : undefined;

/** Puts the oldest call first. IDs sort by age. */
export const byAge = (a: Call, b: Call): number => (a.id < b.id ? -1 : 1);

export const isOver = (call: Call): boolean => call.phase !== 'live' && call.phase !== 'routed';

/** The seats that the call belongs to now. Lists, filters, access checks and commands all use this. */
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

/** A connection by which a request can name the call. A current party's is preferred. */
export const anyConnection = (call: Call): Connection | undefined =>
  (call.parties.find((party) => party.agentId && party.connection) ?? call.parties.find((party) => party.connection))
    ?.connection ?? call.connections.at(-1);

/** A party's ID. It ends in a count, since two parties can have the same number, or both have withheld theirs. */
export function partyId({ id, parties }: Call, party: Party): string {
  return `${id}/${party.device ?? ''}/${parties.filter(({ device }) => device === party.device).indexOf(party)}`;
}
