// Calls among three: consulting, transferring and conferencing.
import { enums, nulls } from '../../cti/values/index.js';
import { Refusal } from '../refusal.js';
import { discardPart, endPart, popScreen } from './account.js';
import { syncAgentState } from './agents.js';
import { type DataFields, dataWith, textsIn } from './call-data.js';
import { eventFields, announceData, type Cause, deviceTypeOf, idTypeOf, partiesOf, usualCause } from './call-events.js';
import { checkDialable, dial } from './calls.js';
import {
  createCall,
  detach,
  isAt,
  isLive,
  isTalking,
  putOnHold,
  renumber,
  endCall,
  moveLeg,
  setLegState,
  unindexCall,
} from './legs.js';
import { nextLegKey, skillAt } from './routing.js';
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

export function checkMayAdd({ call, phone }: Leg): void {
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
  const key = skillAt(world, to) && nextLegKey(world, first);
  putOnHold(world, leg);
  const number = world.has('shared-call-ids') ? first.number : undefined;
  const { visit } = first;
  const call = createCall(world, { type, data, key, number, visit, consultFor: leg, isConsultation: true });
  return dial(world, call, phone, to);
}

/** A connection as it was before the calls were joined. */
type FormerConnection = Pick<Leg, 'id' | 'isDynamic'> & { readonly number: number };
export const currentConnection = ({ id, isDynamic, call }: Leg): FormerConnection => ({
  id,
  isDynamic,
  number: call.number,
});

interface Joined {
  readonly join: Join;
  readonly survivor: Call;
  readonly primary: FormerConnection;
  readonly secondary?: FormerConnection;
  /** The party that joined the calls, and the party that was added. */
  readonly actor: Leg;
  readonly newcomer?: Leg;
  readonly cause?: Cause;
}

export function announceJoin(
  world: World,
  { join, survivor, primary, secondary, actor, newcomer, cause }: Joined,
): void {
  const calls = {
    ...eventFields(
      world,
      actor,
      cause ?? (join === 'conference' ? usualCause(world, 'CEC_KEY_CONFERENCE') : undefined),
    ),
    primaryCallId: primary.number,
    primaryDeviceIdType: idTypeOf(primary),
    primaryDeviceId: primary.id,
    secondaryCallId: secondary?.number ?? nulls.NULL_CALL_ID,
    secondaryDeviceIdType: secondary ? idTypeOf(secondary) : ConnectionDeviceIDType.CONNECTION_ID_NONE,
    secondaryDeviceId: secondary?.id,
    parties: partiesOf(survivor),
  };
  const actorType = deviceTypeOf(world, actor);
  const newcomerType = deviceTypeOf(world, newcomer);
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

export function completeJoin(world: World, joined: Joined, afterEvent: () => void): void {
  const { join, survivor: call, actor } = joined;
  call.controller = join === 'conference' ? (call.controller ?? actor.phone) : undefined;
  call.type = join === 'conference' ? CallType.CALLTYPE_CONFERENCE : CallType.CALLTYPE_TRANSFER_IN;
  const isUpdateFirst = join === 'conference' && !world.has('update-after-conference');
  if (isUpdateFirst) announceData(world, call, {});
  announceJoin(world, joined);
  afterEvent();
  if (!isUpdateFirst) announceData(world, call, {});
  syncAgentState(world, actor.phone);
}

/** A consultation is about the same visit as the call that waits for it. */
function setVisit(world: World, call: Call, visit: Call['visit']): void {
  if (call.visit === visit) return;
  call.visit = visit;
  for (const other of world.calls)
    if (other.consultFor?.call === call && isLive(other.consultFor)) setVisit(world, other, visit);
}

/** The consultation becomes part of the held call's visit, whichever of the two goes on. */
function accountForJoin(world: World, join: Join, held: Leg, active: Leg): void {
  discardPart(world, active);
  active.part = held.part;
  if (join === 'transfer') endPart(held, 'TRANSFERRED');
  else if (held.part && world.has('consult-call-survives')) held.part.leg = active;
  active.call.isConsultation = held.call.isConsultation;
  setVisit(world, active.call, held.call.visit);
  for (const leg of active.call.legs) if (leg !== active) popScreen(world, leg);
}

/** Completes a consultation. Returns the call that goes on. */
export function joinConsulted(world: World, join: Join, held: Leg, active: Leg): Call {
  if (held.state !== 'HOLD') throw Refusal.control('CF_NO_HELD_CALL', join === 'transfer' ? 13125 : 13056);
  if (!isTalking(active)) throw Refusal.control('CF_NO_ACTIVE_CALL', join === 'transfer' ? 20009 : 13045);
  const newcomers = active.call.legs.filter((leg) => leg !== active);
  const isAlreadyOn = newcomers.some(({ phone, device }) =>
    held.call.legs.some((leg) => isAt(leg, phone?.extension ?? device)),
  );
  // An agent who has dialled an ordinary call from hold can join that too.
  const isDialledFromHold = !active.call.isConsultation && active.call.legs[0] === active && !active.call.skill;
  const isPair = active.call.consultFor === held || (isDialledFromHold && active.phone === held.phone);
  if (!isPair || isAlreadyOn) throw Refusal.control('CF_ARBITRARY_CONF_OR_XFER_NOT_SUPPORTED');
  if (join === 'conference') checkMayAdd(held);
  checkRoomFor(held.call, newcomers.length);

  const [kept, given] = world.has('consult-call-survives') ? [active, held] : [held, active];
  const survivor = kept.call;
  const merged = given.call;
  const [newcomer] = newcomers;
  const namesNewcomer = join === 'conference' && !world.has('update-after-conference');
  const primary = currentConnection(held);
  const secondary = currentConnection((namesNewcomer && newcomer) || active);
  const { ani, dnis, dialedNumber } = held.call.data.texts;
  const { key, skill } = held.call;
  accountForJoin(world, join, held, active);
  active.call.consultFor = held.call.consultFor;
  detach(world, given);
  if (join === 'transfer') detach(world, kept);
  else setLegState(world, kept, 'CONNECT');
  for (const leg of merged.legs.splice(0)) moveLeg(leg, survivor);
  const texts = textsIn({ ...merged.data.texts, ...survivor.data.texts, ani, dnis, dialedNumber });
  const ecc = new Map([...merged.data.ecc, ...survivor.data.ecc]);
  Object.assign(survivor, { data: { texts, ecc }, key: key ?? survivor.key, skill });
  survivor.controller = undefined;
  const isRenumbered = join === 'conference' && world.has('conference-on-new-number');
  // Under a shared number, or a new one, the connections of both calls now name the survivor.
  if (merged.number === survivor.number || isRenumbered)
    survivor.everLegs.push(...merged.everLegs.filter((leg) => leg.call === merged));
  if (merged.number === survivor.number) unindexCall(world, merged);
  // Another consultation for the same call now waits for the leg that remains.
  for (const { call } of held.phone?.legs ?? []) if (call.consultFor === given) call.consultFor = kept;

  if (isRenumbered) renumber(world, survivor);
  completeJoin(world, { join, survivor, primary, secondary, actor: held, newcomer }, () =>
    endCall(world, merged, given),
  );
  return survivor;
}
