// Transfers and conferences: two calls become one.
import type { Fields } from '../../cti/messages/types.js';
import { type Call, type Connection, isOver, knowsConnection, newCall, type Party } from '../model/call.js';
import { eventCauses } from '../model/names.js';
import {
  append,
  callChange,
  type Device,
  deviceOf,
  finished,
  isAt,
  makeParty,
  renumbered,
  withConnection,
} from './call-edits.js';
import { callHaving, connectionOf, isCallNumber } from './call-identity.js';
import { filledFrom } from './call-life.js';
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

  const known = [...new Set(own.flatMap((connection) => callHaving(store, connection) ?? []))];
  const calls = known.filter((call) => !isOver(call));
  // The party list says which call goes on. When that leaves a choice, it is the first call.
  const survivor = calls.find((call) => call.connectionCallId === reference.callId) ?? calls[0];
  const other = calls.find((call) => call !== survivor);
  const { parties, certain } = partiesAfter(details, calls, listed, reference.callId);

  let call = renumbered(survivor ?? newCall(newCallId()), reference.callId);
  if (other) call = filledFrom(call, other);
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
    // A consultation that is the survivor takes the first call's place, and so stops being one.
    consultFor: other && call.consultFor?.callId === other.id ? null : call.consultFor,
    controller: kind === 'CONFERENCED' ? (call.controller ?? other?.controller ?? actor.device) : undefined,
  };

  // The event gives no states, so those of a call that was never seen are a guess.
  const isWhole = certain && survivor !== undefined && known.length === own.length;
  const mergedCall = other && finished(other, 'merged', now);
  return [
    callChange(store, kind, call, { device: actor.device, cause: eventCauses.name(event.eventCause), mergedCall }),
    ...(mergedCall ? [callChange(store, 'ENDED', mergedCall)] : []),
    ...(other || known.some(isOver) ? [] : standIn(scene, own)),
    ...(isWhole ? [] : [{ topic: 'doubt', connection: reference } as const]),
  ];
}

/** A call that was merged away unseen still has an end to come. Under a shared number, the survivor would take it. */
function standIn({ store, now, newCallId }: Scene, [primary, secondary]: Connection[]): Effect[] {
  if (!secondary || secondary.callId !== primary?.callId) return [];
  const merged = finished(withConnection(newCall(newCallId()), secondary), 'merged', now);
  return [{ ...callChange(store, 'ENDED', merged), unannounced: true }];
}

/** The list has connections and no devices, so each is matched to a party that was known before. */
function partiesAfter(
  { kind, actor, newcomer }: Merge,
  calls: Call[],
  listed: Connection[],
  callId: number,
): { parties: Party[]; certain: boolean } {
  const unplaced = calls.flatMap((call) => call.parties);
  if (newcomer.device !== undefined && !unplaced.some((party) => isAt(party, newcomer))) {
    unplaced.push(makeParty(undefined, newcomer, undefined, 'ALERTING'));
  }
  const moved = (party: Party, connection: Connection | undefined): Party =>
    makeParty(party, {}, connection && { ...connection, callId }, isAt(party, actor) ? 'CONNECT' : party.state);

  const parties: Party[] = [];
  const nameless = listed.filter((connection) => {
    const party = unplaced.find((known) => known.connection && known.connection.deviceId === connection.deviceId);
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
  if (rest[0] && rest.length === 1 && nameless.length === 1)
    return { parties: [moved(rest[0], nameless[0]), ...parties], certain: true };
  return { parties: [...rest.map((party) => moved(party, party.connection)), ...parties], certain: false };
}
