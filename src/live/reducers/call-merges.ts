// Transfers and conferences: two calls become one.
import type { Fields } from '../../cti/messages/types.js';
import { mergeData } from '../model/call-data.js';
import { type Call, type Connection, isOver, knowsConnection, newCall } from '../model/call.js';
import type { CallChange } from '../model/changes.js';
import { connectionOf, isCallNumber, liveCallsOn } from '../model/connections.js';
import { eventCauses } from '../model/names.js';
import type { Store } from '../model/store.js';
import { callChange, callEnd } from './call-change.js';
import {
  append,
  deviceOf,
  extensionOf,
  finished,
  renumbered,
  withConnection,
  withTimes,
  withType,
} from './call-edits.js';
import { callHaving } from './call-identity.js';
import { type Joining, partiesAfter } from './merged-parties.js';
import { customerCallOf, joined } from './merged-record.js';
import type { Effect, Scene } from './scene.js';

interface Merge extends Joining {
  readonly event: Fields<'CALL_TRANSFERRED_EVENT' | 'CALL_CONFERENCED_EVENT'>;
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
  const ends = others.map((merged) =>
    callChange(store, 'ENDED', finished({ ...merged, mergedInto: call.id }, 'merged', now)),
  );
  const cause = eventCauses.name(event.eventCause);
  return [
    callChange(
      store,
      kind,
      withTimes(
        call,
        calls.flatMap((each) => each.parties),
        now,
      ),
      { device: actor.device, cause, mergedCall: ends[0]?.item },
    ),
    ...ends,
    ...others.flatMap((merged) => consultationsMoved(store, merged, call, calls)),
    ...stubs.map((stub) => callEnd(store, stub, now)),
    ...(other || known.some(isOver) ? [] : standIn(scene, own)),
    ...(isWhole ? [] : [{ topic: 'doubt', connection: reference } as const]),
  ];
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
