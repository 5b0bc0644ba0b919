// Calls among three: consulting, transferring and conferencing.
import { enums, nulls } from '../../cti/values/index.js';
import { Refusal } from '../refusal.js';
import { followPhone } from './agents.js';
import { type DataFields, dataWith, textsIn } from './call-data.js';
import { about, announceData, type Cause, deviceTypeOf, idTypeOf, partiesOf, usualCause } from './call-events.js';
import { checkDialable, checkReachable, dial } from './calls.js';
import {
  addLeg,
  clearCall,
  createCall,
  detach,
  isAt,
  isLive,
  isTalking,
  putOnHold,
  renumber,
  retire,
  ring,
  setLegState,
  unfileCall,
} from './legs.js';
import { beginRoutedLeg, nextLegKey, routeFor, routeOn, skillAt } from './routing.js';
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
  const ani = world.has('consult-keeps-ani') ? undefined : phone.extension;
  const data = dataWith(world, { ...fields, ani, dialedNumber: to }, first.data);
  const key = (first.key ?? skillAt(to)) && nextLegKey(world, first);
  putOnHold(world, leg);
  const number = world.has('shared-call-ids') ? first.number : undefined;
  return dial(world, createCall(world, { type, data, key, number, consultFor: leg }), phone, to);
}

/** A connection as it was before the calls were joined. */
type Named = Pick<Leg, 'id' | 'isDynamic'> & { readonly number: number };
export const named = ({ id, isDynamic, call }: Leg): Named => ({ id, isDynamic, number: call.number });

interface Joined {
  readonly join: Join;
  readonly survivor: Call;
  readonly primary: Named;
  readonly secondary?: Named;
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
    ...about(world, actor, cause ?? (join === 'conference' ? usualCause(world, 'CEC_KEY_CONFERENCE') : undefined)),
    primaryCallId: primary.number,
    primaryDeviceIdType: idTypeOf(primary),
    primaryDeviceId: primary.id,
    secondaryCallId: secondary?.number ?? nulls.NULL_CALL_ID,
    secondaryDeviceIdType: secondary ? idTypeOf(secondary) : ConnectionDeviceIDType.CONNECTION_ID_NONE,
    secondaryDeviceId: secondary?.id,
    parties: partiesOf(survivor),
  };
  const [actorType, newcomerType] = [deviceTypeOf(world, actor), deviceTypeOf(world, newcomer)];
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

function complete(world: World, joined: Joined, afterEvent: () => void): void {
  const { join, survivor: call, actor } = joined;
  call.controller = join === 'conference' ? (call.controller ?? actor.phone) : undefined;
  call.type = join === 'conference' ? CallType.CALLTYPE_CONFERENCE : CallType.CALLTYPE_TRANSFER_IN;
  const isUpdateFirst = join === 'conference' && !world.has('update-after-conference');
  if (isUpdateFirst) announceData(world, call, {});
  announceJoin(world, joined);
  afterEvent();
  if (!isUpdateFirst) announceData(world, call, {});
  followPhone(world, actor.phone);
}

/** Completes a consultation. Returns the call that goes on. */
export function joinConsulted(world: World, join: Join, held: Leg, active: Leg): Call {
  if (held.state !== 'HOLD') throw Refusal.control('CF_NO_HELD_CALL', join === 'transfer' ? 13125 : 13056);
  if (!isTalking(active)) throw Refusal.control('CF_NO_ACTIVE_CALL', join === 'transfer' ? 20009 : 13045);
  const newcomers = active.call.legs.filter((leg) => leg !== active);
  const isAlreadyOn = newcomers.some(({ phone, device }) =>
    held.call.legs.some((leg) => isAt(leg, phone?.extension ?? device)),
  );
  if (active.call.consultFor !== held || isAlreadyOn) throw Refusal.control('CF_ARBITRARY_CONF_OR_XFER_NOT_SUPPORTED');
  if (join === 'conference') checkMayAdd(held);
  checkRoomFor(held.call, newcomers.length);

  const [kept, given] = world.has('consult-call-survives') ? [active, held] : [held, active];
  const [survivor, merged] = [kept.call, given.call];
  const [newcomer] = newcomers;
  const namesNewcomer = join === 'conference' && !world.has('update-after-conference');
  const [primary, secondary] = [named(held), named((namesNewcomer && newcomer) || active)];
  const { ani, dnis, dialedNumber } = held.call.data.texts;
  const { key, skill } = held.call;
  active.call.consultFor = held.call.consultFor;
  detach(world, given);
  if (join === 'transfer') detach(world, kept);
  else setLegState(world, kept, 'CONNECT');
  for (const leg of merged.legs.splice(0)) {
    leg.call = survivor;
    survivor.legs.push(leg);
    survivor.everLegs.push(leg);
  }
  const texts = textsIn({ ...merged.data.texts, ...survivor.data.texts, ani, dnis, dialedNumber });
  const ecc = new Map([...merged.data.ecc, ...survivor.data.ecc]);
  Object.assign(survivor, { data: { texts, ecc }, key: key ?? survivor.key, skill });
  survivor.controller = undefined;
  if (merged.number === survivor.number) {
    // Under one number, the connections of both go on naming the call.
    survivor.everLegs.push(...merged.everLegs.filter((leg) => leg.call === merged));
    unfileCall(world, merged);
  }
  // Another consultation for the same call goes on waiting for whichever leg is left.
  for (const { call } of held.phone?.legs ?? []) if (call.consultFor === given) call.consultFor = kept;

  if (join === 'conference' && world.has('conference-on-new-number')) renumber(world, survivor);
  complete(world, { join, survivor, primary, secondary, actor: held, newcomer }, () => retire(world, merged, given));
  return survivor;
}

export function joinDirectly(world: World, join: Join, leg: Leg, to: string): Call {
  const { call } = leg;
  if (!isTalking(leg)) throw Refusal.control('CF_NO_ACTIVE_CALL', join === 'transfer' ? 20009 : 13045);
  if (join === 'conference') checkMayAdd(leg);
  checkRoomFor(call, 1);
  checkReachable(world, to, call);
  const route = routeFor(world, to, call);
  const [customer, third] = call.legs.filter((other) => other !== leg);
  const isNewLeg = join === 'transfer' && customer?.kind === 'outside' && !third && !world.has('single-routed-call');
  if (route && isNewLeg) {
    // The IVR takes the customer back, and calls the next agent afresh.
    clearCall(world, call, leg);
    return beginRoutedLeg(world, route, nextLegKey(world, call), call.data, customer).call;
  }
  if (join === 'transfer') detach(world, leg);
  const newcomer =
    route && call.key ? routeOn(world, call, route) : addLeg(world, call, route?.phone.extension ?? to, 'ALERTING');
  complete(world, { join, survivor: call, primary: named(leg), actor: leg, newcomer }, () => ring(world, newcomer));
  return call;
}
