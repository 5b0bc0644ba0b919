// Transfers and conferences: two calls become one.
import type { Fields } from '../../cti/messages/types.js';
import { mergeData } from '../model/call-data.js';
import { isConsultType, isListeningType } from '../model/call-types.js';
import { type Call, type Connection, isOver, knowsConnection, newCall, type Party } from '../model/call.js';
import type { CallChange } from '../model/changes.js';
import { eventCauses } from '../model/names.js';
import type { Store } from '../model/store.js';
import { callChange, callEnd } from './call-change.js';
import {
  append,
  type Device,
  deviceOf,
  extensionOf,
  filledFrom,
  finished,
  isAt,
  makeParty,
  numbersOf,
  renumbered,
  withConnection,
  withType,
} from './call-edits.js';
import { callHaving, connectionOf, isCallNumber, liveCallsOn } from './call-identity.js';
import type { Effect, Scene } from './scene.js';

interface Merge {
  readonly kind: 'TRANSFERRED' | 'CONFERENCED';
  readonly event: Fields<'CALL_TRANSFERRED_EVENT' | 'CALL_CONFERENCED_EVENT'>;
  readonly actor: Device;
  readonly newcomer: Device;
}

export const onTransferred = (scene: Scene, event: Fields<'CALL_TRANSFERRED_EVENT'>): Effect[] =>
  merge(scene, {
    kind: 'TRANSFERRED',
    event,
    actor: deviceOf(event.transferringDeviceId, event.transferringDeviceType),
    newcomer: deviceOf(event.transferredDeviceId, event.transferredDeviceType),
  });

export const onConferenced = (scene: Scene, event: Fields<'CALL_CONFERENCED_EVENT'>): Effect[] =>
  merge(scene, {
    kind: 'CONFERENCED',
    event,
    actor: deviceOf(event.controllerDeviceId, event.controllerDeviceType),
    newcomer: deviceOf(event.addedPartyDeviceId, event.addedPartyDeviceType),
  });

function merge(scene: Scene, details: Merge): Effect[] {
  const { store, now, newCallId } = scene;
  const { kind, event, actor } = details;
  const own = [
    connectionOf(event.primaryCallId, event.primaryDeviceIdType, event.primaryDeviceId),
    connectionOf(event.secondaryCallId, event.secondaryDeviceIdType, event.secondaryDeviceId),
  ].filter(({ callId }) => isCallNumber(callId));
  const listed = (event.parties ?? []).flatMap(({ connectedPartyCallId: callId, ...party }) =>
    isCallNumber(callId) ? connectionOf(callId, party.connectedPartyDeviceIdType, party.connectedPartyDeviceId) : [],
  );
  const reference = listed[0] ?? own[0];
  if (!reference) return [];

  const named = own.flatMap((connection) => callHaving(store, connection) ?? []);
  const onList = listed.flatMap((connection) => liveCallsOn(store, connection));
  // An update that came ahead of this event may have renumbered either call, or begun a record under a third number.
  const known = [...new Set([...named, ...onList.filter(({ parties }) => parties.length)])];
  const stubs = store.calls
    .by('number', reference.callId)
    .filter((call) => !call.parties.length && !call.startedAt && !known.includes(call));
  const calls = known.filter((call) => !isOver(call));
  const first = customerCallOf(calls, actor);
  // The party list says which call goes on. When that leaves a choice, it is the customer's.
  const survivor = [first, ...calls].find((call) => call?.connectionCallId === reference.callId) ?? first ?? calls[0];
  const others = calls.filter((call) => call !== survivor);
  const [other] = others;
  const { parties, certain } = partiesAfter(details, calls, listed, reference.callId);

  let call = renumbered(survivor ?? newCall(newCallId()), reference.callId);
  if (own.length > 1 || other) call = joined(call, others, first === survivor ? call : first, actor);
  for (const stub of stubs) call = { ...withType(call, stub.type), data: mergeData(call.data, stub.data) };
  for (const connection of [reference, ...listed, ...parties.flatMap((party) => party.connection ?? [])])
    call = withConnection(call, connection);
  const gone = own.filter(
    (connection) =>
      knowsConnection(call, connection) && !listed.some(({ deviceId }) => deviceId === connection.deviceId),
  );
  call = {
    ...call,
    parties,
    departures: gone.reduce(append, call.departures),
    answered: true,
    // A consultation that is the survivor takes the first call's place, and waits only for what that did.
    consultFor: other && call.consultFor?.callId === other.id ? (other.consultFor ?? null) : call.consultFor,
    controller:
      kind === 'CONFERENCED'
        ? ((other ? undefined : call.controller) ?? extensionOf(actor) ?? actor.device)
        : undefined,
  };

  // The event gives no states, so those of a call that was never seen are a guess.
  const isWhole = certain && survivor !== undefined && known.length >= own.length;
  const ends = others.map((merged) => callChange(store, 'ENDED', finished(merged, 'merged', now)));
  const cause = eventCauses.name(event.eventCause);
  return [
    callChange(store, kind, call, { device: actor.device, cause, mergedCall: ends[0]?.item }),
    ...ends,
    ...others.flatMap((merged) => consultationsMoved(store, merged, call, calls)),
    ...stubs.map((stub) => callEnd(store, stub, now)),
    ...(other || known.some(isOver) ? [] : standIn(scene, own)),
    ...(isWhole ? [] : [{ topic: 'doubt', connection: reference } as const]),
  ];
}

/** The call that the other was made for. Undefined if only that other is known. */
function customerCallOf(calls: Call[], actor: Device): Call | undefined {
  const ordinary = calls.filter(({ type }) => !isConsultType(type) && !isListeningType(type));
  return (
    calls.find(({ id }) => calls.some(({ consultFor }) => consultFor?.callId === id)) ??
    ordinary.find(({ parties: [caller] }) => caller && !isAt(caller, actor)) ??
    ordinary[0] ??
    // A consultation that has been merged before has taken the customer over.
    calls.find(({ foreignNumbers }) => foreignNumbers) ??
    (calls.length > 1 ? calls[0] : undefined)
  );
}

/** Whichever call goes on, it has the customer's numbers, even where those are withheld. */
function joined(survivor: Call, others: Call[], first: Call | undefined, actor: Device): Call {
  const consultations = [survivor, ...others].filter((call) => call !== first);
  // Of a call that was never seen whole, a consultation may hold the only copy of the true ANI.
  const isSeen = first?.type !== undefined;
  const foreign = consultations.flatMap((call) =>
    numbersOf(isSeen || call.ani === actor.device ? call : { ...call, ani: undefined }),
  );
  if (isSeen && actor.device) foreign.push(actor.device);
  const call = others.reduce(
    filledFrom,
    isListeningType(survivor.type) ? withType(survivor, first?.type ?? 'SUPERVISOR_BARGEIN') : survivor,
  );
  const isNew = (stay: Call['history'][number]): boolean =>
    !call.history.some(({ extension }) => extension === stay.extension);
  return {
    ...call,
    ani: isSeen || foreign.includes(call.ani ?? '') ? first?.ani : call.ani,
    dnis: first?.dnis,
    dialedNumber: first?.dialedNumber,
    routerCallKey: first?.routerCallKey ?? call.routerCallKey,
    foreignNumbers: [...new Set(foreign)].reduce(append, first?.foreignNumbers ?? []),
    history: (first?.history ?? []).filter(isNew).reduce(append, call.history),
  };
}

/** Whoever was consulting for the call that is gone returns to the one that goes on. */
const consultationsMoved = (store: Store, merged: Call, survivor: Call, joining: Call[]): CallChange[] =>
  store.calls.by('consultFor', merged.id).flatMap((previous) => {
    if (joining.includes(previous) || !previous.consultFor) return [];
    const item = { ...previous, consultFor: { ...previous.consultFor, callId: survivor.id } };
    return { topic: 'call', kind: 'PARTIES_UPDATED', item, previous };
  });

/** A call that was merged away unseen still has an end to come. Under a shared number, the survivor would take it. */
function standIn({ store, now, newCallId }: Scene, [primary, secondary]: Connection[]): Effect[] {
  if (!secondary || secondary.callId !== primary?.callId) return [];
  const merged = finished(withConnection(newCall(newCallId()), secondary), 'merged', now);
  return [callChange(store, 'ENDED', merged, { unannounced: true })];
}

/** The list has connections and no devices, so each is matched to a party that was known before. */
function partiesAfter(
  { kind, actor, newcomer }: Merge,
  calls: Call[],
  listed: Connection[],
  callId: number,
): { parties: Party[]; certain: boolean } {
  const unplaced = calls.flatMap(({ type, parties }) =>
    isListeningType(type) ? parties.filter(({ passive }) => !passive) : parties,
  );
  if (newcomer.device !== undefined && !unplaced.some((party) => isAt(party, newcomer))) {
    unplaced.push(makeParty(undefined, newcomer, undefined, 'ALERTING'));
  }
  const moved = (party: Party, connection: Connection | undefined): Party =>
    makeParty(party, {}, connection && { ...connection, callId }, isAt(party, actor) ? 'CONNECT' : party.state);

  const parties: Party[] = [];
  const nameless = listed.filter((connection) => {
    const party =
      unplaced.find((known) => known.connection && known.connection.deviceId === connection.deviceId) ??
      unplaced.find((known) => known.device !== undefined && known.device === connection.deviceId);
    if (party) parties.push(moved(party, connection));
    return !party;
  });
  // Whoever is left either had no known connection or has been given a new one. The one who transferred is gone.
  const rest = unplaced.filter(
    (party, index) =>
      !(kind === 'TRANSFERRED' && isAt(party, actor)) &&
      !parties.some(
        (placed) => isAt(placed, party) || placed.connection?.deviceId === (party.connection?.deviceId ?? null),
      ) &&
      !unplaced.slice(0, index).some((earlier) => isAt(earlier, party)),
  );
  if (listed.length && !nameless.length) return { parties, certain: true };
  // With nobody left, the connection is that of a caller whose number is withheld.
  const [last = makeParty(undefined, {}, undefined, 'CONNECT')] = rest;
  if (rest.length <= 1 && nameless.length === 1)
    return {
      parties: [moved(last, nameless[0]), ...parties],
      certain: rest.length > 0 || !calls.some(({ ani }) => ani && ani !== actor.device),
    };
  return { parties: [...rest.map((party) => moved(party, party.connection)), ...parties], certain: false };
}
