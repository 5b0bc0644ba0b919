import { enums } from '../../cti/values/index.js';
import { Refusal } from '../refusal.js';
import { newVisit } from './account.js';
import { syncAgentState } from './agents.js';
import { dataWith } from './call-data.js';
import { eventFields, announceBegin, announceDelivered, announceEstablished, deviceTypeOf } from './call-events.js';
import { dial } from './calls.js';
import { announceJoin, checkRoomFor, consult, currentConnection } from './consultations.js';
import { addLeg, addPassiveLeg, clearCall, createCall, hangUp, isListeningIn, isTalking } from './legs.js';
import { count } from './statistics.js';
import type { Agent, Leg, Phone, World } from './world.js';

const { CallType, SupervisoryAction } = enums;

export function supervise(world: World, action: number, phone: Phone, target: Leg): void {
  const supervisor = phone.agent;
  const agent = target.phone?.agent;
  if (!supervisor) throw Refusal.status('E_CTI_AGENT_NOT_LOGGED_ON');
  if (!agent || agent === supervisor || !agent.team?.supervisorIds.includes(supervisor.id)) {
    throw Refusal.control('CF_PRIVILEGE_VIOLATION_ON_SPECIFIED_DEVICE');
  }
  const own = [...phone.legs].find(({ call }) => call === target.call || target.sideCalls.includes(call));
  if (action === SupervisoryAction.SUPERVISOR_CLEAR) {
    if (!own) throw Refusal.control('CF_NO_CONNECTION_TO_CLEAR', 13044);
    return hangUp(world, own, 'CEC_SUPERVISOR_CLEAR');
  }
  if (!isTalking(target)) throw Refusal.control('CF_NO_ACTIVE_CALL', 20009);
  if (!own && (phone.legs.size || supervisor.state !== 'NOT_READY')) throw Refusal.control('CF_RESOURCE_BUSY', 20007);

  const isOnCall = own !== undefined && !isListeningIn(own.call);
  if (action === SupervisoryAction.SUPERVISOR_INTERCEPT) {
    if (!isOnCall) bargeIn(world, phone, target, own);
    count(world, supervisor, 'interceptCalls');
    return hangUp(world, target, 'CEC_SUPERVISOR_INTERCEPT');
  }
  if (isOnCall) throw Refusal.control('CF_INVALID_OBJECT_STATE', 20009);
  if (action === SupervisoryAction.SUPERVISOR_BARGE_IN) {
    count(world, supervisor, 'bargeInCalls');
    return bargeIn(world, phone, target, own);
  }
  const whispers = action === SupervisoryAction.SUPERVISOR_WHISPER;
  if (!whispers && action !== SupervisoryAction.SUPERVISOR_MONITOR)
    throw Refusal.status('E_CTI_INVALID_SUPERVISORY_ACTION');
  if (own) clearCall(world, own.call);
  count(world, supervisor, whispers ? 'whisperCalls' : 'monitorCalls');
  listen(world, phone, target, whispers);
}

/** Listening in is a call of its own, from the supervisor to the agent's phone, which answers by itself. */
function listen(world: World, phone: Phone, target: Leg, whispers: boolean): void {
  const type = whispers ? CallType.CALLTYPE_SUPERVISOR_WHISPER : CallType.CALLTYPE_SUPERVISOR_MONITOR;
  const data = dataWith(world, { ani: phone.extension, dialedNumber: target.phone?.extension });
  const call = createCall(world, { type, data, answered: true });
  let answering = addLeg(world, call, phone.extension, 'CONNECT');
  target.sideCalls.push(call);
  announceBegin(world, answering);
  if (target.phone && !world.has('supervisor-alone')) {
    const calling = { callingDeviceId: answering.device, callingDeviceType: deviceTypeOf(world, answering) };
    world.emit('CALL_ORIGINATED_EVENT', {
      ...eventFields(world, answering),
      ...calling,
      calledDeviceId: target.device,
    });
    answering = addPassiveLeg(world, call, target.phone, 'CONNECT');
    announceDelivered(world, answering);
  }
  announceEstablished(world, answering, whispers ? 'CEC_SUPERVISOR_WHISPER' : 'CEC_SUPERVISOR_MONITOR');
  syncAgentState(world, phone);
}

function bargeIn(world: World, phone: Phone, target: Leg, listening: Leg | undefined): void {
  const { call } = target;
  checkRoomFor(call, 1);
  if (listening) clearCall(world, listening.call);
  const leg = addLeg(world, call, phone.extension, 'CONNECT');
  call.controller ??= target.phone;
  announceJoin(world, {
    join: 'conference',
    survivor: call,
    primary: currentConnection(target),
    actor: target,
    newcomer: leg,
    cause: 'CEC_SUPERVISOR_BARGE_IN',
  });
  announceEstablished(world, leg, 'CEC_SUPERVISOR_BARGE_IN');
  syncAgentState(world, phone);
}

/** Calls the team's supervisor, as a consultation if the agent is on a call. Returns the agent's leg of the new call. */
export function callSupervisor(
  world: World,
  agent: Agent,
  leg: Leg | undefined,
  isEmergency: boolean,
  clientId: string,
): Leg {
  const { phone } = agent;
  if (!phone) throw Refusal.status('E_CTI_AGENT_NOT_LOGGED_ON');
  if (isEmergency) {
    const call = leg ? eventFields(world, leg) : { peripheralId: world.peripheralId, connectionCallId: 0xffffffff };
    world.emit('EMERGENCY_CALL_EVENT', { ...call, clientId, agentId: agent.id, agentExtension: phone.extension });
    count(world, agent, 'emergencyCalls');
  }
  const phones = agent.team?.supervisorIds.map((id) => world.agents.get(id)?.phone);
  const to = phones?.find((other) => other && other !== phone && !other.legs.size);
  if (!to) throw Refusal.status('E_CTI_SUPERVISOR_NOT_FOUND');

  const type = isEmergency ? CallType.CALLTYPE_EMERGENCY : CallType.CALLTYPE_ASSIST;
  if (leg) return consult(world, leg, to.extension, {}, type);
  if (phone.legs.size) throw Refusal.control('CF_RESOURCE_BUSY', 20007);
  return dial(
    world,
    createCall(world, {
      type,
      data: dataWith(world, { ani: phone.extension, dialedNumber: to.extension }),
      visit: newVisit(world, 'INTERNAL'),
    }),
    phone,
    to.extension,
  );
}

export function record(world: World, leg: Leg, recording: boolean): void {
  if (!isTalking(leg) || leg.call.recording === recording) throw Refusal.control('CF_INVALID_OBJECT_STATE', 20009);
  leg.call.recording = recording;
  const device = { recordingDeviceId: leg.device, recordingDeviceType: deviceTypeOf(world, leg) };
  world.emit(recording ? 'NETWORK_RECORDING_STARTED_EVENT' : 'NETWORK_RECORDING_ENDED_EVENT', {
    ...eventFields(world, leg),
    ...device,
  });
}
