// Calls among three: consulting, transferring and conferencing.
import { enums, nulls } from '../../cti/values/index.js';
import { Refusal } from '../refusal.js';
import { followPhone } from './agents.js';
import { type DataFields, dataWith } from './call-data.js';
import { about, announceData, type Cause, deviceTypeOf, idTypeOf, partiesOf } from './call-events.js';
import { checkDialable, checkReachable, dial } from './calls.js';
import { addLeg, createCall, detach, isLive, isTalking, putOnHold, retire, ring, setLegState } from './legs.js';
import type { Call, Leg, World } from './world.js';

export type Join = 'transfer' | 'conference';

const { CallType, ConnectionDeviceIDType } = enums;
const MAX_PARTIES = 16;
const MAX_CALLS_ON_PHONE = 16;

const consults = (leg: Leg): boolean => {
  const held = leg.call.consultFor;
  return held !== undefined && held.phone === leg.phone && isLive(held);
};

export function checkRoomFor(call: Call, newcomers: number): void {
  if (call.legs.length + newcomers > MAX_PARTIES) throw Refusal.control('CF_CONFERENCE_MEMBER_LIMIT_EXCEEDED');
}

function checkMayAdd({ call, phone }: Leg): void {
  if (call.controller && call.controller !== phone)
    throw Refusal.control('CF_ARBITRARY_CONF_OR_XFER_NOT_SUPPORTED', 20009);
}

export function consult(
  world: World,
  leg: Leg,
  to: string,
  fields: DataFields,
  type: number = CallType.CALLTYPE_CONSULT,
): Leg {
  const { call: first, phone } = leg;
  if (!phone || !isTalking(leg) || consults(leg)) throw Refusal.control('CF_INVALID_OBJECT_STATE', 20009);
  if (phone.legs.size >= MAX_CALLS_ON_PHONE - 2) throw Refusal.control('CF_RESOURCE_BUSY', 20007);
  checkMayAdd(leg);
  checkDialable(to);
  const data = dataWith(world, { ...fields, dialedNumber: to }, first.data);
  const key = first.key && { ...first.key, routerCallKeySequenceNumber: world.nextSerial() };
  putOnHold(world, leg);
  const number = world.has('shared-call-ids') ? first.number : undefined;
  return dial(world, createCall(world, { type, data, key, number, consultFor: leg }), phone, to);
}

interface Joined {
  readonly join: Join;
  readonly survivor: Call;
  readonly primary: Leg;
  readonly secondary?: Leg;
  /** The one who did it, and the one who came in. */
  readonly actor: Leg;
  readonly newcomer?: Leg;
  readonly cause?: Cause;
}

export function announceJoin(
  world: World,
  { join, survivor, primary, secondary, actor, newcomer, cause }: Joined,
): void {
  const calls = {
    ...about(world, primary, cause),
    primaryCallId: primary.call.number,
    primaryDeviceIdType: idTypeOf(primary),
    primaryDeviceId: primary.id,
    secondaryCallId: secondary?.call.number ?? nulls.NULL_CALL_ID,
    secondaryDeviceIdType: secondary ? idTypeOf(secondary) : ConnectionDeviceIDType.CONNECTION_ID_NONE,
    secondaryDeviceId: secondary?.id,
    parties: partiesOf(survivor),
  };
  const [actorType, newcomerType] = [deviceTypeOf(actor), deviceTypeOf(newcomer)];
  if (join === 'transfer') {
    const devices = { transferringDeviceId: actor.device, transferredDeviceId: newcomer?.device };
    world.emit('CALL_TRANSFERRED_EVENT', {
      ...calls,
      ...devices,
      transferringDeviceType: actorType,
      transferredDeviceType: newcomerType,
    });
  } else {
    const devices = { controllerDeviceId: actor.device, addedPartyDeviceId: newcomer?.device };
    world.emit('CALL_CONFERENCED_EVENT', {
      ...calls,
      ...devices,
      controllerDeviceType: actorType,
      addedPartyDeviceType: newcomerType,
    });
  }
}

function finishJoin(world: World, join: Join, call: Call, actor: Leg): void {
  call.controller = join === 'conference' ? (call.controller ?? actor.phone) : undefined;
  call.type = join === 'conference' ? CallType.CALLTYPE_CONFERENCE : CallType.CALLTYPE_TRANSFER_IN;
  announceData(world, call, {});
  followPhone(world, actor.phone);
}

/** Completes a consultation. Returns the call that goes on. */
export function joinConsulted(world: World, join: Join, held: Leg, active: Leg): Call {
  if (held.state !== 'HOLD') throw Refusal.control('CF_NO_HELD_CALL', join === 'transfer' ? 13125 : 13056);
  if (!isTalking(active)) throw Refusal.control('CF_NO_ACTIVE_CALL', join === 'transfer' ? 20009 : 13045);
  const newcomers = active.call.legs.filter((leg) => leg !== active);
  const isAlreadyOn = newcomers.some(({ device }) => held.call.legs.some((leg) => leg.device === device));
  if (active.call.consultFor !== held || isAlreadyOn) throw Refusal.control('CF_ARBITRARY_CONF_OR_XFER_NOT_SUPPORTED');
  if (join === 'conference') checkMayAdd(held);
  checkRoomFor(held.call, newcomers.length);

  const [kept, given] = world.has('consult-call-survives') ? [active, held] : [held, active];
  const [survivor, merged] = [kept.call, given.call];
  active.call.consultFor = undefined;
  detach(world, given);
  if (join === 'transfer') detach(world, kept);
  else setLegState(world, kept, 'CONNECT');
  for (const leg of merged.legs.splice(0)) {
    leg.call = survivor;
    survivor.legs.push(leg);
    survivor.everLegs.push(leg);
  }
  survivor.data = { texts: { ...merged.data.texts, ...survivor.data.texts }, ecc: survivor.data.ecc };
  survivor.controller ??= merged.controller;
  // Whoever was consulting for the call that is gone has nothing to return to.
  for (const leg of survivor.legs)
    for (const { call } of leg.phone?.legs ?? [])
      if (call.consultFor && merged.everLegs.includes(call.consultFor)) call.consultFor = undefined;

  announceJoin(world, { join, survivor, primary: held, secondary: active, actor: held, newcomer: newcomers[0] });
  retire(world, merged, given);
  finishJoin(world, join, survivor, held);
  return survivor;
}

export function joinDirectly(world: World, join: Join, leg: Leg, to: string): Call {
  const { call } = leg;
  if (!isTalking(leg)) throw Refusal.control('CF_NO_ACTIVE_CALL', join === 'transfer' ? 20009 : 13045);
  if (join === 'conference') checkMayAdd(leg);
  checkRoomFor(call, 1);
  checkReachable(world, to, call);
  if (join === 'transfer') detach(world, leg);
  const newcomer = addLeg(world, call, to, 'ALERTING');
  announceJoin(world, { join, survivor: call, primary: leg, actor: leg, newcomer });
  ring(world, newcomer);
  finishJoin(world, join, call, leg);
  return call;
}
