// The steps that every call flow is made of.
import { enums } from '../../cti/values/index.js';
import { beginPart, endPart, outcomeOf } from './account.js';
import { syncAgentState } from './agents.js';
import { eventFields, announceAudio, announceDelivered, type Cause, deviceTypeOf } from './call-events.js';
import type { Call, Leg, LegState, Phone, World } from './world.js';

const FIRST_CALL_NUMBER = 2 ** 24;
const WRAP_UP_DATA_MS = 120_000;

export const nextCallNumber = (world: World): number => FIRST_CALL_NUMBER + world.nextSerial();

export function indexCall(world: World, call: Call): void {
  world.callsByNumber.set(call.number, (world.callsByNumber.get(call.number) ?? new Set<Call>()).add(call));
}

export function unindexCall(world: World, call: Call): void {
  const calls = world.callsByNumber.get(call.number);
  if (calls?.delete(call) && !calls.size) world.callsByNumber.delete(call.number);
}

export function createCall(world: World, details: Pick<Call, 'type' | 'data'> & Partial<Call>): Call {
  const call = {
    legs: [],
    everLegs: [],
    answered: false,
    recording: false,
    ...details,
    number: details.number ?? nextCallNumber(world),
  };
  world.calls.add(call);
  indexCall(world, call);
  return call;
}

type LegDetails = Partial<Pick<Leg, 'kind' | 'isDynamic' | 'passiveAt' | 'isCustomer'>> & { isRouted?: boolean };

/** Without a `kind`, the device is a phone if the contact centre has one with that number. */
export function addLeg(world: World, call: Call, device: string, state: LegState, details: LegDetails = {}): Leg {
  const phone = details.kind ? undefined : world.phones.get(device);
  const isColleague = call.type === enums.CallType.CALLTYPE_AGENT_INSIDE && state === 'ALERTING' && !details.isRouted;
  const isPrivate = call.type === enums.CallType.CALLTYPE_NON_ACD || (isColleague && world.has('second-lines'));
  const line = isPrivate ? 'second line' : 'phone';
  const kind = details.kind ?? (phone ? line : 'outside');
  const name = kind === 'second line' ? `${device}.2` : device;
  // Under a shared number, only the connection can tell two calls apart.
  const isOpaque =
    !device || world.has('opaque-connection-ids') || (world.callsByNumber.get(call.number)?.size ?? 0) > 1;
  const leg: Leg = {
    ...details,
    id: isOpaque ? `c${world.nextSerial().toString(16)}` : name,
    isDynamic: isOpaque || (details.isDynamic ?? false),
    device: name,
    kind,
    phone,
    call,
    state,
    sideCalls: [],
  };
  call.legs.push(leg);
  call.everLegs.push(leg);
  phone?.legs.add(leg);
  leg.passiveAt?.passiveLegs.add(leg);
  beginPart(world, leg, details.isRouted ?? false);
  return leg;
}

/** Puts a leg of a merged call on the call that goes on. */
export function moveLeg(leg: Leg, survivor: Call): void {
  leg.call = survivor;
  survivor.legs.push(leg);
  survivor.everLegs.push(leg);
}

export const addPassiveLeg = (world: World, call: Call, phone: Phone, state: LegState): Leg =>
  addLeg(world, call, phone.extension, state, { kind: 'phone', passiveAt: phone });

export function renumber(world: World, call: Call): void {
  unindexCall(world, call);
  call.number = nextCallNumber(world);
  indexCall(world, call);
}

export const isAt = ({ phone, device }: Leg, number: string): boolean => (phone?.extension ?? device) === number;

export const isLive = (leg: Leg): boolean => leg.call.legs.includes(leg);

export const isTalking = (leg: Leg): boolean =>
  leg.state === 'CONNECT' &&
  leg.call.legs.some((other) => other !== leg && (other.state === 'CONNECT' || other.state === 'HOLD'));

export function ring(world: World, leg: Leg, cause?: Cause): void {
  announceDelivered(world, leg, cause);
  syncAgentState(world, leg.phone);
  world.onRing?.(leg);
}

export function setLegState(world: World, leg: Leg, state: LegState): void {
  leg.state = state;
  const { work } = leg;
  if (!work) return;
  work.heldMs += world.now - (work.heldSince ?? world.now);
  work.heldSince = state === 'HOLD' ? world.now : undefined;
  work.wasHeld ||= state === 'HOLD';
}

export function putOnHold(world: World, leg: Leg): void {
  setLegState(world, leg, 'HOLD');
  world.emit('CALL_HELD_EVENT', {
    ...eventFields(world, leg),
    holdingDeviceId: leg.device,
    holdingDeviceType: deviceTypeOf(world, leg),
  });
  announceAudio(world, leg, 'RTP_STOPPED_EVENT');
}

/** A phone talks on one call at a time, so taking up a call holds the one before. */
export function holdOthers(world: World, leg: Leg): void {
  for (const other of leg.phone?.legs ?? []) if (other !== leg && other.state === 'CONNECT') putOnHold(world, other);
}

/** Takes a leg off its call and its phone, and sends no event for that. */
export function detach(world: World, leg: Leg): void {
  const { call, phone, work } = leg;
  endPart(leg);
  for (const sideCall of leg.sideCalls.splice(0)) clearCall(world, sideCall);
  leg.passiveAt?.passiveLegs.delete(leg);
  if (leg.state === 'HOLD') setLegState(world, leg, 'CONNECT');
  call.legs = call.legs.filter((other) => other !== leg);
  phone?.legs.delete(leg);
  if (phone && call.controller === phone) call.controller = undefined;
  if (phone && call.consultFor?.phone === phone) call.consultFor = undefined;
  if (work) phone?.agent?.uncounted.push({ ...work, endedAt: world.now });
}

function release(world: World, leg: Leg): void {
  if (leg.state === 'CONNECT') announceAudio(world, leg, 'RTP_STOPPED_EVENT');
  detach(world, leg);
}

export function dropLeg(world: World, leg: Leg, cause?: Cause): void {
  release(world, leg);
  world.emit('CALL_CONNECTION_CLEARED_EVENT', {
    ...eventFields(world, leg, cause),
    releasingDeviceId: leg.device || undefined,
    releasingDeviceType: deviceTypeOf(world, leg),
  });
}

/** Ends a call that has no legs left. `leg` names it in the event, if the server names any. */
export function endCall(world: World, call: Call, leg: Leg): void {
  world.calls.delete(call);
  world.emit('END_CALL_EVENT', {
    ...eventFields(world, leg),
    ...(!world.has('named-ends') && { connectionDeviceId: '' }),
  });
  world.scheduler.after(WRAP_UP_DATA_MS, () => unindexCall(world, call));
}

function hangUpLinkedLeg(world: World, { linkedLeg }: Leg): void {
  if (linkedLeg && isLive(linkedLeg)) hangUp(world, linkedLeg);
}

export function clearCall(world: World, call: Call, first?: Leg, cause?: Cause): void {
  const legs = call.legs.toSorted((a, b) => Number(b === first) - Number(a === first));
  const last = legs.at(-1);
  if (!last) return;
  for (const leg of legs) endPart(leg, outcomeOf(leg, leg !== legs[0]));
  const isTerse = world.has('no-connection-cleared');
  for (const leg of legs) (isTerse ? release : dropLeg)(world, leg, cause);
  world.emit('CALL_CLEARED_EVENT', eventFields(world, last, cause));
  if (!isTerse) endCall(world, call, last);
  for (const leg of legs) syncAgentState(world, leg.phone);
  if (isTerse) endCall(world, call, last);
  for (const leg of legs) hangUpLinkedLeg(world, leg);
}

/** Few servers are known to say that a caller gave up. */
function causeOfGivingUp(world: World, [other]: Leg[]): Cause | undefined {
  if (!world.has('clearing-causes') || !other?.phone) return undefined;
  if (other.state === 'ALERTING') return 'CECX_ABAND_RING';
  return other.state === 'HOLD' ? 'CECX_ABAND_AGENT_TERMINAL' : undefined;
}

/** The call goes on only if two parties remain. */
export function hangUp(world: World, leg: Leg, cause?: Cause): void {
  const others = leg.call.legs.filter((other) => other !== leg);
  if (others.length < 2 || others.every(({ state }) => state === 'ALERTING'))
    return clearCall(world, leg.call, leg, leg.phone ? undefined : causeOfGivingUp(world, others));
  dropLeg(world, leg, cause);
  syncAgentState(world, leg.phone);
  hangUpLinkedLeg(world, leg);
}

export const isListeningIn = ({ type }: Call): boolean =>
  type === enums.CallType.CALLTYPE_SUPERVISOR_MONITOR || type === enums.CallType.CALLTYPE_SUPERVISOR_WHISPER;
