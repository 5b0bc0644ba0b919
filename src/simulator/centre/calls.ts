// Calls between two parties: dialling, answering, holding.
import { enums } from '../../cti/values/index.js';
import { Refusal } from '../refusal.js';
import { newVisit } from './account.js';
import { syncAgentState, goOffHook } from './agents.js';
import { type DataFields, dataWith, textsIn } from './call-data.js';
import {
  eventFields,
  announceAudio,
  announceBegin,
  announceData,
  announceEstablished,
  type Cause,
  deviceTypeOf,
  originOf,
} from './call-events.js';
import { greet, GREETING_RECORDER } from './greetings.js';
import {
  addLeg,
  clearCall,
  createCall,
  dropLeg,
  holdOthers,
  isAt,
  isTalking,
  putOnHold,
  renumber,
  ring,
  setLegState,
} from './legs.js';
import { routeFor, routeFromAgent, routeOn, skillAt } from './routing.js';
import type { Call, Leg, Phone, Work, World } from './world.js';

const { CallType } = enums;
const RELEASE_12_5 = 23;
const REORDER_TONE_MS = 5_000;

export function checkDialable(to: string): void {
  if (!/^\+?[\d*#]+$/.test(to)) throw Refusal.control('CF_INVALID_CALLED_DEVICE');
  if (/^\+?1?900\d{7}$/.test(to)) throw Refusal.control('CF_PRIVILEGE_VIOLATION_ON_CALLED_DEVICE', 10109);
}

/** Gives the cause with which a call to this number would fail. `beside` is a call that the new party is to join. */
export function failureCauseFor(
  world: World,
  to: string,
  beside: Call,
): 'CEC_BUSY' | 'CEC_DEST_NOT_OBTAINABLE' | undefined {
  if (skillAt(world, to)) return routeFor(world, to, beside) ? undefined : 'CEC_BUSY';
  const phone = world.phones.get(to);
  if (!phone && to.length < 5) return 'CEC_DEST_NOT_OBTAINABLE';
  const isBusy = phone ? phone.legs.size >= 2 : to.endsWith('5550186');
  return isBusy || beside.legs.some((leg) => isAt(leg, to)) ? 'CEC_BUSY' : undefined;
}

/** The flow from dial tone to ringing, for a new call or a consultation. Returns the caller's leg. */
export function dial(world: World, call: Call, from: Phone, to: string): Leg {
  const leg = addLeg(world, call, from.extension, 'INITIATE', { isRouted: call.data.ecc.has('BAStatus') });
  const startsInternal = call.type === CallType.CALLTYPE_OUT && world.has('dialled-calls-start-internal');
  if (startsInternal) call.type = CallType.CALLTYPE_AGENT_INSIDE;
  const calling = { callingDeviceId: leg.device, callingDeviceType: deviceTypeOf(world, leg), calledDeviceId: to };
  announceBegin(world, leg, startsInternal ? { dnis: undefined, dialedNumber: undefined } : {});
  world.emit('CALL_SERVICE_INITIATED_EVENT', { ...eventFields(world, leg), ...calling, ...originOf(call) });
  syncAgentState(world, from);
  if (world.has('originated-connected')) leg.state = 'CONNECT';
  world.emit('CALL_ORIGINATED_EVENT', { ...eventFields(world, leg), ...calling });
  leg.state = 'CONNECT';
  if (startsInternal || (call.consultFor && skillAt(world, to) && world.has('consult-becomes-out'))) {
    call.type = CallType.CALLTYPE_OUT;
    announceData(world, call, { dialedNumber: to });
  }

  const beside = call.consultFor?.call ?? call;
  const failure = failureCauseFor(world, to, beside);
  const route = routeFor(world, to, beside);
  if (route) routeFromAgent(world, leg, route);
  else if (!failure) ring(world, addLeg(world, call, to, 'ALERTING'));
  else {
    leg.state = 'FAIL';
    world.emit('CALL_FAILED_EVENT', {
      ...eventFields(world, leg, failure),
      calledDeviceId: to,
      failingDeviceId: leg.device,
    });
    world.scheduler.after(REORDER_TONE_MS, () => clearCall(world, call));
  }
  return leg;
}

function typeOfCallTo(world: World, to: string): number {
  if (to === GREETING_RECORDER) return CallType.CALLTYPE_RECORD_AGENT_GREETING;
  if (!world.phones.has(to)) return CallType.CALLTYPE_OUT;
  return world.has('colleagues-as-other-in') ? CallType.CALLTYPE_OTHER_IN : CallType.CALLTYPE_AGENT_INSIDE;
}

export function newDialledCall(world: World, from: Phone, to: string, fields: DataFields): Call {
  const data = dataWith(world, { ...fields, ani: from.extension, dnis: to, dialedNumber: to });
  const type = typeOfCallTo(world, to);
  const isOutside = type === CallType.CALLTYPE_OUT && !skillAt(world, to);
  const visit = isOutside ? newVisit(world, 'OUTBOUND', to) : newVisit(world, 'INTERNAL');
  return createCall(world, { type, data, visit, key: skillAt(world, to) && world.nextRouterKey() });
}

export function makeCall(world: World, from: Phone, to: string, fields: DataFields): Leg {
  const state = from.agent?.state ?? 'NOT_READY';
  if (state === 'RESERVED') throw Refusal.control('CF_INVALID_OBJECT_STATE', 10106);
  if (from.legs.size) throw Refusal.control('CF_RESOURCE_BUSY', 20007);
  const mayDialWhenReady = (world.options.maxVersion ?? Infinity) >= RELEASE_12_5;
  if (state !== 'NOT_READY' && !(state === 'AVAILABLE' && mayDialWhenReady))
    throw Refusal.control('CF_INVALID_OBJECT_STATE', 10103);
  checkDialable(to);
  const call = newDialledCall(world, from, to, fields);
  if (from.agent && state === 'AVAILABLE') goOffHook(world, from.agent);
  return dial(world, call, from, to);
}

/** Dials the far end first. The originator's phone rings once that has answered. */
export function makePredictiveCall(world: World, from: Phone, to: string, fields: DataFields): Leg {
  checkDialable(to);
  if (world.phones.has(to) || to.length < 5) throw Refusal.control('CF_INVALID_DESTINATION');
  const call = createCall(world, {
    type: CallType.CALLTYPE_AUTO_OUT,
    data: dataWith(world, { ...fields, dialedNumber: to }),
    visit: newVisit(world, 'OUTBOUND', to),
  });
  const leg = addLeg(world, call, to, 'ALERTING');
  call.onAnswer = () => ring(world, addLeg(world, call, from.extension, 'ALERTING'));
  announceBegin(world, leg);
  ring(world, leg);
  return leg;
}

function workKind({ call }: Leg, isCaller: boolean): Work['kind'] {
  if (call.legs.every((leg) => leg.phone)) return isCaller ? 'internalOut' : 'internalIn';
  if (call.type === CallType.CALLTYPE_AUTO_OUT || call.data.ecc.has('BAStatus')) return 'predictive';
  return isCaller ? 'outbound' : 'inbound';
}

export function answer(world: World, leg: Leg): void {
  if (leg.state !== 'ALERTING' || leg.call.onResponse) throw Refusal.control('CF_NO_CALL_TO_ANSWER', 20010);
  const { call } = leg;
  const isFirstAnswer = !call.answered;
  holdOthers(world, leg);
  leg.state = 'CONNECT';
  call.answered = true;
  const isAudioLate = world.has('audio-after-answer');
  if (isAudioLate) announceEstablished(world, leg);
  for (const party of isFirstAnswer ? call.legs : [leg]) {
    party.work ??= { kind: workKind(party, party !== leg), skill: call.skill, startedAt: world.now, heldMs: 0 };
    if (party.state === 'CONNECT') announceAudio(world, party, 'RTP_STARTED_EVENT');
  }
  if (!isAudioLate) announceEstablished(world, leg);
  syncAgentState(world, leg.phone);
  if (!isFirstAnswer) return;
  if (call.skill) greet(world, leg);
  if (world.has('renumbering')) {
    const oldNumber = call.number;
    renumber(world, call);
    announceData(world, call, {}, oldNumber);
  }
  call.onAnswer?.();
}

export function hold(world: World, leg: Leg): void {
  if (!isTalking(leg)) throw Refusal.control('CF_INVALID_OBJECT_STATE', 13082);
  putOnHold(world, leg);
  syncAgentState(world, leg.phone);
}

export function retrieve(world: World, leg: Leg, cause?: Cause): void {
  if (leg.state !== 'HOLD' || leg.call.onResponse) throw Refusal.control('CF_NO_HELD_CALL', 13091);
  holdOthers(world, leg);
  setLegState(world, leg, 'CONNECT');
  world.emit('CALL_RETRIEVED_EVENT', {
    ...eventFields(world, leg, cause),
    retrievingDeviceId: leg.device,
    retrievingDeviceType: deviceTypeOf(world, leg),
  });
  announceAudio(world, leg, 'RTP_STARTED_EVENT');
  syncAgentState(world, leg.phone);
}

/** Refuses a destination that a call in progress cannot be sent to. */
export function checkReachable(world: World, to: string, call: Call): void {
  checkDialable(to);
  const failure = failureCauseFor(world, to, call);
  if (failure) throw Refusal.control('CF_INVALID_DESTINATION', failure === 'CEC_BUSY' ? 20013 : 20011);
}

export function deflect(world: World, leg: Leg, to: string): void {
  if (leg.state !== 'ALERTING') throw Refusal.control('CF_INVALID_OBJECT_STATE', 20010);
  checkReachable(world, to, leg.call);
  dropLeg(world, leg, 'CEC_REDIRECTED');
  const route = routeFor(world, to, leg.call);
  ring(world, route ? routeOn(world, leg.call, route) : addLeg(world, leg.call, to, 'ALERTING'), 'CEC_REDIRECTED');
  syncAgentState(world, leg.phone);
}

export function setData(world: World, call: Call, fields: DataFields): void {
  call.data = dataWith(world, fields, call.data);
  announceData(world, call, textsIn(fields));
  for (const { name, value } of fields.namedVariables ?? []) if (name === 'BAResponse') call.onResponse?.(value);
}
