// A call's events as the wire gives them.
import type { Input } from '../../cti/messages/types.js';
import { enums } from '../../cti/values/index.js';
import { dataFields, type DataFields, eccFields } from './call-data.js';
import type { Call, Leg, RouterKey, World } from './world.js';

const { ConnectionDeviceIDType, DeviceIDType, EventCause, LocalConnectionState, PeripheralType, RTPDirection } = enums;
export type Cause = keyof typeof EventCause;

export const idTypeOf = (leg: Pick<Leg, 'isDynamic'>): number =>
  ConnectionDeviceIDType[leg.isDynamic ? 'CONNECTION_ID_DYNAMIC' : 'CONNECTION_ID_STATIC'];

export function deviceTypeOf(world: World, leg: Leg | undefined): number {
  if (!leg?.device) return DeviceIDType.DEVID_NONE;
  if (leg.kind === 'route point') return DeviceIDType.DEVID_ROUTE_POINT;
  if (leg.kind === 'dialer port') return DeviceIDType.DEVID_CTI_PORT;
  if (leg.kind === 'second line') return DeviceIDType.DEVID_NON_ACD_DEVICE_IDENTIFIER;
  if (world.has('external-device-types'))
    return DeviceIDType[leg.kind === 'phone' ? 'DEVID_DEVICE_IDENTIFIER' : 'DEVID_EXTERNAL'];
  return DeviceIDType[leg.kind === 'phone' ? 'DEVID_AGENT_DEVICE' : 'DEVID_DEVICE_IDENTIFIER'];
}

export const usualCause = (world: World, cause: Cause): Cause => (world.has('no-causes') ? 'CEC_NONE' : cause);
export const stateOf = (leg: Leg): number => LocalConnectionState[`LCS_${leg.state}`];

export interface ConnectionFields {
  readonly connectionCallId: number;
  readonly connectionDeviceIdType: number;
  readonly connectionDeviceId: string;
}

export const connectionOf = (leg: Leg): ConnectionFields => ({
  connectionCallId: leg.call.number,
  connectionDeviceIdType: idTypeOf(leg),
  connectionDeviceId: leg.id,
});

export const NO_LINE = { lineHandle: 0xffff, lineType: 0xffff };

export const newConnectionOf = (leg: Leg): Input<'MAKE_CALL_CONF'> & { newConnectionDeviceId: string } => ({
  ...NO_LINE,
  newConnectionCallId: leg.call.number,
  newConnectionDeviceIdType: idTypeOf(leg),
  newConnectionDeviceId: leg.id,
});

export const partiesOf = (call: Call): Input<'CALL_TRANSFERRED_EVENT'>['parties'] =>
  call.legs.map((leg) => ({
    connectedPartyCallId: call.number,
    connectedPartyDeviceIdType: idTypeOf(leg),
    connectedPartyDeviceId: leg.id,
  }));

/** The fields that name a consultation's held connection, while that connection exists. */
export function originOf({
  consultFor: held,
}: Call): Pick<
  Input<'SNAPSHOT_CALL_CONF'>,
  `coc${'ConnectionCallId' | 'CallConnectionDeviceIdType' | 'CallConnectionDeviceId'}`
> {
  if (!held?.call.legs.includes(held)) return {};
  return {
    cocConnectionCallId: held.call.number,
    cocCallConnectionDeviceIdType: idTypeOf(held),
    cocCallConnectionDeviceId: held.id,
  };
}

/** The fields that most call events have. The encoder takes those that the event at hand needs. */
export function eventFields(
  world: World,
  leg: Leg,
  cause: Cause = 'CEC_NONE',
): Input<'CALL_ESTABLISHED_EVENT'> & ConnectionFields {
  const skill = leg.call.skill ?? leg.call.bookedTo;
  return {
    ...connectionOf(leg),
    ...NO_LINE,
    peripheralId: world.peripheralId,
    peripheralType: PeripheralType.PT_ENTERPRISE_AGENT,
    skillGroupNumber: skill?.number,
    skillGroupId: skill?.id,
    lastRedirectDeviceType: DeviceIDType.DEVID_NONE,
    localConnectionState: leg.call.legs.includes(leg) ? stateOf(leg) : LocalConnectionState.LCS_NULL,
    eventCause: EventCause[cause],
  };
}

/** `unlike` replaces the call's own data in this event. */
export function announceBegin(world: World, leg: Leg, unlike: DataFields = {}): void {
  const { call } = leg;
  world.emit('BEGIN_CALL_EVENT', {
    ...dataFields(call.data),
    ...unlike,
    ...call.key,
    ...eventFields(world, leg),
    callType: call.type,
  });
}

function callerAndCallee(world: World, leg: Leg): Input<'CALL_ESTABLISHED_EVENT'> {
  const caller = leg.call.legs[0] === leg ? undefined : leg.call.legs[0];
  return {
    callingDeviceId: caller?.device || undefined,
    callingDeviceType: deviceTypeOf(world, caller),
    calledDeviceId: leg.device,
    calledDeviceType: deviceTypeOf(world, leg),
  };
}

export function announceDelivered(world: World, leg: Leg, cause = usualCause(world, 'CEC_NEW_CALL')): void {
  const named = (world.has('delivered-on-caller') && leg.call.legs[0]) || leg;
  world.emit('CALL_DELIVERED_EVENT', {
    ...dataFields(leg.call.data),
    ...eventFields(world, named, cause),
    ...callerAndCallee(world, leg),
    localConnectionState: LocalConnectionState[named === leg ? 'LCS_ALERTING' : 'LCS_CONNECT'],
    alertingDeviceId: leg.device,
    alertingDeviceType: deviceTypeOf(world, leg),
  });
}

export function announceEstablished(world: World, leg: Leg, cause?: Cause): void {
  const answering = { answeringDeviceId: leg.device, answeringDeviceType: deviceTypeOf(world, leg) };
  world.emit('CALL_ESTABLISHED_EVENT', {
    ...eventFields(world, leg, cause),
    ...callerAndCallee(world, leg),
    ...answering,
  });
}

/** Sends only the fields that have changed, except for the ECC set, which is always sent whole. */
export function announceData(
  world: World,
  call: Call,
  changed: DataFields & Partial<RouterKey>,
  oldNumber: number = call.number,
): void {
  const leg = call.legs[0] ?? call.everLegs[0];
  if (!leg) return;
  world.emit('CALL_DATA_UPDATE_EVENT', {
    ...changed,
    ...eccFields(call.data),
    ...eventFields(world, leg),
    ...newConnectionOf(leg),
    connectionCallId: oldNumber,
    newConnectionCallId: call.number,
    callType: call.type,
  });
}

export function announceAudio(world: World, leg: Leg, type: 'RTP_STARTED_EVENT' | 'RTP_STOPPED_EVENT'): void {
  if (!leg.phone || !world.has('audio-events')) return;
  // 192.0.2.0/24 is reserved for examples.
  const stream = {
    ...eventFields(world, leg),
    agentInstrument: leg.device,
    sendingAddress: '192.0.2.10',
    sendingPort: 20_000,
    ...(!world.has('audio-after-answer') && { clientAddress: '192.0.2.20', clientPort: 24_000 }),
  };
  for (const direction of [RTPDirection.INPUT, RTPDirection.OUTPUT]) world.emit(type, { ...stream, direction });
}

/** The IVR's own calls, which an all-events session hears of under another peripheral. */
export function announceIvrCalls(world: World, ani: string | undefined): void {
  const ivr = { peripheralId: world.peripheralId + 4, peripheralType: PeripheralType.PT_VRU };
  for (const connectionCallId of [world.nextSerial(), world.nextSerial()]) {
    const connection = { ...ivr, connectionCallId, connectionDeviceId: '' };
    world.emit('BEGIN_CALL_EVENT', { ...connection, callType: enums.CallType.CALLTYPE_ACD_IN, ani });
    world.emit('END_CALL_EVENT', connection);
  }
}
