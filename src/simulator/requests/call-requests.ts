import type { Fields, Input } from '../../cti/messages/types.js';
import { combine, enums, masks, nameOf, nulls } from '../../cti/values/index.js';

import { dataFields } from '../centre/call-data.js';
import { deviceTypeOf, idTypeOf, newConnectionOf, originOf, partiesOf, stateOf } from '../centre/call-events.js';
import { answer, deflect, hold, makeCall, makePredictiveCall, retrieve, setData } from '../centre/calls.js';
import { joinDirectly } from '../centre/blind-transfers.js';
import { consult, type Join, joinConsulted } from '../centre/consultations.js';
import { clearCall, hangUp, isListeningIn, isTalking, unindexCall } from '../centre/legs.js';
import type { Leg, World } from '../centre/world.js';
import { Refusal } from '../refusal.js';
import { callOn, connectionIn, type Handlers, legOn, hasConnection, phoneAt } from './handler.js';

const { CallControlMask, TransferConferenceSetupMask: Setups } = masks;

const activeLeg = (
  world: World,
  request: Fields<
    'CONSULTATION_CALL_REQ' | 'ALTERNATE_CALL_REQ' | 'RECONNECT_CALL_REQ' | 'TRANSFER_CALL_REQ' | 'CONFERENCE_CALL_REQ'
  >,
): Leg =>
  legOn(world, [
    request.activeConnectionCallId,
    request.activeConnectionDeviceIdType,
    request.activeConnectionDeviceId,
  ]);

const heldLeg = (
  world: World,
  request: Fields<'RETRIEVE_CALL_REQ' | 'RECONNECT_CALL_REQ' | 'TRANSFER_CALL_REQ' | 'CONFERENCE_CALL_REQ'>,
): Leg =>
  legOn(world, [request.heldConnectionCallId, request.heldConnectionDeviceIdType, request.heldConnectionDeviceId]);

const snapshotOf = (
  leg: Leg,
): { callConnectionCallId: number; callConnectionDeviceIdType: number; callConnectionDeviceId: string } => ({
  callConnectionCallId: leg.call.number,
  callConnectionDeviceIdType: idTypeOf(leg),
  callConnectionDeviceId: leg.id,
});

function monitorRoleOf(world: World, { call, passiveAt, sideCalls }: Leg): 'INITIATOR' | 'TARGET' | 'NONE' {
  if (isListeningIn(call)) return passiveAt ? 'TARGET' : 'INITIATOR';
  const isHeard = sideCalls.some((side) => isListeningIn(side) && side.legs.length > 0);
  return isHeard && world.has('supervisor-alone') ? 'TARGET' : 'NONE';
}

const joining =
  (join: Join) =>
  (world: World, request: Fields<'TRANSFER_CALL_REQ' | 'CONFERENCE_CALL_REQ'>): Input<'TRANSFER_CALL_CONF'> => {
    const { heldConnectionDeviceId, dialedNumber = '' } = request;
    if (heldConnectionDeviceId === undefined && !dialedNumber) throw Refusal.status('E_CTI_REQUIRED_DATA_MISSING');
    const active = activeLeg(world, request);
    const call =
      heldConnectionDeviceId === undefined
        ? joinDirectly(world, join, active, dialedNumber)
        : joinConsulted(world, join, heldLeg(world, request), active);
    return { ...(call.legs[0] && newConnectionOf(call.legs[0])), parties: partiesOf(call) };
  };

export const callRequests: Handlers = {
  MAKE_CALL_REQ: (world, request) =>
    newConnectionOf(makeCall(world, phoneAt(world, request.agentInstrument), request.dialedNumber ?? '', request)),
  MAKE_PREDICTIVE_CALL_REQ: (world, request) =>
    newConnectionOf(
      makePredictiveCall(world, phoneAt(world, request.originatingDeviceId), request.dialedNumber ?? '', request),
    ),
  CONSULTATION_CALL_REQ: (world, request) =>
    newConnectionOf(consult(world, activeLeg(world, request), request.dialedNumber ?? '', request)),
  TRANSFER_CALL_REQ: joining('transfer'),
  CONFERENCE_CALL_REQ: joining('conference'),
  HOLD_CALL_REQ: (world, request) => hold(world, legOn(world, connectionIn(request))),
  RETRIEVE_CALL_REQ: (world, request) => retrieve(world, heldLeg(world, request)),
  DEFLECT_CALL_REQ: (world, request) =>
    deflect(world, legOn(world, connectionIn(request)), request.calledDeviceId ?? ''),
  CLEAR_CALL_REQ(world, request) {
    const leg = legOn(world, connectionIn(request), 13044);
    clearCall(world, leg.call, leg);
  },
  CLEAR_CONNECTION_REQ(world, request) {
    const leg = legOn(world, connectionIn(request), 13044);
    if (leg.state === 'ALERTING' && !leg.call.onResponse) throw Refusal.control('CF_INVALID_OBJECT_STATE', 20009);
    hangUp(world, leg);
  },
  ANSWER_CALL_REQ(world, request) {
    const ringing =
      request.connectionCallId === nulls.NULL_CALL_ID
        ? [...phoneAt(world, request.agentInstrument).legs].find(({ state }) => state === 'ALERTING')
        : legOn(world, connectionIn(request));
    if (!ringing) throw Refusal.control('CF_NO_CALL_TO_ANSWER', 20010);
    if (ringing.phone?.agent?.desk.mobile?.isNailed === false) throw Refusal.control('CF_INVALID_OBJECT_STATE');
    answer(world, ringing);
  },
  ALTERNATE_CALL_REQ(world, request) {
    const active = activeLeg(world, request);
    const other = legOn(world, [
      request.otherConnectionCallId,
      request.otherConnectionDeviceIdType,
      request.otherConnectionDeviceId,
    ]);
    if (!isTalking(active) || active.phone !== other.phone) throw Refusal.control('CF_NO_ACTIVE_CALL', 13082);
    if (other.state === 'ALERTING') answer(world, other);
    else retrieve(world, other, 'CEC_ALTERNATE');
  },
  RECONNECT_CALL_REQ(world, request) {
    const active = activeLeg(world, request);
    const held = heldLeg(world, request);
    if (held.state !== 'HOLD' || active === held || active.phone !== held.phone)
      throw Refusal.control('CF_NO_HELD_CALL', 13091);
    hangUp(world, active);
    retrieve(world, held);
  },
  SEND_DTMF_SIGNAL_REQ(world, request) {
    if (!isTalking(legOn(world, connectionIn(request), 13093))) throw Refusal.control('CF_INVALID_OBJECT_STATE', 20009);
    if (!/^[\d*#A-D]+$/.test(request.dtmfString ?? '')) throw Refusal.status('E_CTI_INVALID_DIGITS');
  },

  SET_CALL_DATA_REQ(world, request) {
    if (request.callType !== nulls.NULL_CALLTYPE && !nameOf(enums.CallType, request.callType))
      throw Refusal.status('E_CTI_INVALID_CALL_TYPE');
    const connection = connectionIn(request);
    const call = callOn(world, connection);
    setData(world, call, request);
    // A phone can have one connection twice on a call, and its note is then not for the time that it only rang.
    const legs = call.everLegs.filter((leg) => leg.part && hasConnection(leg, connection));
    const author = legs.findLast(({ state }) => state !== 'ALERTING') ?? legs.at(-1);
    if (author?.part) author.part.note = request.callWrapupData ?? author.part.note;
  },
  RELEASE_CALL_REQ(world, request) {
    const call = callOn(world, connectionIn(request));
    if (!world.calls.has(call)) unindexCall(world, call);
  },
  BAD_CALL_REQ(world, request) {
    const connection = connectionIn(request);
    const { phone } = callOn(world, connection).everLegs.find((leg) => hasConnection(leg, connection)) ?? {};
    if (!phone || (phone.agent && request.agentId && phone.agent.id !== request.agentId))
      throw Refusal.status('E_CTI_NOT_CALL_PARTY');
  },

  SNAPSHOT_CALL_REQ(world, request) {
    const call = callOn(world, connectionIn(request));
    if (!world.calls.has(call)) throw Refusal.status('E_CTI_INVALID_CALLID');
    return {
      ...dataFields(call.data),
      ...call.key,
      routerCallKeySequenceNumber: undefined,
      ...originOf(call),
      callType: call.type,
      devices: call.legs.map((leg) => ({
        ...snapshotOf(leg),
        callDeviceType: deviceTypeOf(world, leg),
        callDeviceId: leg.device || undefined,
        callDeviceConnectionState: stateOf(leg),
      })),
    };
  },
  SNAPSHOT_DEVICE_REQ(world, { agentInstrument }) {
    const { legs, passiveLegs } = phoneAt(world, agentInstrument);
    return {
      calls: [...legs, ...passiveLegs].map((leg) => ({
        ...snapshotOf(leg),
        callState: stateOf(leg),
        silentMonitorStatus: enums.SilentMonitorStatus[`SILENT_MONITOR_${monitorRoleOf(world, leg)}`],
      })),
    };
  },
  QUERY_DEVICE_INFO_REQ(world, { agentInstrument }) {
    phoneAt(world, agentInstrument);
    return {
      peripheralType: enums.PeripheralType.PT_ENTERPRISE_AGENT,
      typeOfDevice: enums.TypeOfDevice.DEVT_STATION,
      classOfDevice: masks.ClassOfDevice.DEVC_VOICE,
      maxActiveCalls: 1,
      maxHeldCalls: 0xffff,
      maxDevicesInConference: 16,
      makeCallSetup: masks.AgentStateMask.AGENT_NOT_READY_MASK,
      transferConferenceSetup:
        Setups.CONF_SETUP_CONSULT_ANY | Setups.CONF_SETUP_ANY_SINGLE_CALL | Setups.TRANS_SETUP_ANY_SINGLE_CALL,
      callEventsSupported: combine(Object.values(masks.CallMsgMask)),
      callControlSupported: combine(Object.values(CallControlMask)),
      otherFeaturesSupported: world.has('shared-call-ids') ? 0 : masks.OtherFeatureMask.FEATURE_UNIQUE_CONSULT_CALLID,
      lines: [{ lineHandle: 0, lineType: enums.LineType.LINETYPE_INBOUND_ACD }],
    };
  },
};
