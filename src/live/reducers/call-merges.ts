// Transfers and conferences, in which two calls become one.
// For example, agent A holds customer call 100 and consults agent B on call 101. CALL_TRANSFERRED_EVENT names both
// calls, and lists the remaining connections under number 100. So 100 is the survivor: it gains B, loses A and keeps
// the customer's numbers. Call 101 ends with `mergedInto`. Had the list used 101, the roles would be swapped, and 101
// would take over the customer's numbers.
import type { Fields } from '../../cti/messages/types.js';
import { mergeData } from '../model/call-data.js';
import { type Call, type Connection, isOver, knowsConnection, newCall, partyAt } from '../model/call.js';
import type { CallChange } from '../model/changes.js';
import { connectionOf, isCallNumber, liveCallsOn } from '../model/connections.js';
import { contactAfterMerge } from '../model/contact/across-calls.js';
import { eventCauses } from '../model/names.js';
import type { Store } from '../model/store.js';
import { callChange, callEnd } from './call-change.js';
import {
  append,
  deviceOf,
  extensionOf,
  finished,
  isAt,
  renumbered,
  withConnection,
  withTimes,
  withType,
} from './call-edits.js';
import { findCallByConnection } from './call-identity.js';
import { type MergeDetails, partiesAfter } from './merged-parties.js';
import { customerCallOf, mergeRecords } from './merged-record.js';
import type { Effect, ReducerContext } from './context.js';

interface Merge extends MergeDetails {
  readonly event: Fields<'CALL_TRANSFERRED_EVENT' | 'CALL_CONFERENCED_EVENT'>;
}

export const onTransferred = (context: ReducerContext, event: Fields<'CALL_TRANSFERRED_EVENT'>): Effect[] =>
  merge(context, {
    kind: 'TRANSFERRED',
    event,
    actor: deviceOf(event.transferringDeviceId, event.transferringDeviceType),
    newcomer: deviceOf(event.transferredDeviceId, event.transferredDeviceType),
  });

export const onConferenced = (context: ReducerContext, event: Fields<'CALL_CONFERENCED_EVENT'>): Effect[] =>
  merge(context, {
    kind: 'CONFERENCED',
    event,
    actor: deviceOf(event.controllerDeviceId, event.controllerDeviceType),
    newcomer: deviceOf(event.addedPartyDeviceId, event.addedPartyDeviceType),
  });

/** The connections on the two calls of the party who joins them. A transfer in one step names only the first. */
const actorsConnections = (event: Merge['event']): Connection[] =>
  [
    connectionOf(event.primaryCallId, event.primaryDeviceIdType, event.primaryDeviceId),
    connectionOf(event.secondaryCallId, event.secondaryDeviceIdType, event.secondaryDeviceId),
  ].filter(({ callId }) => isCallNumber(callId));

const remainingConnections = ({ parties = [] }: Merge['event']): Connection[] =>
  parties.flatMap(({ connectedPartyCallId: callId, ...party }) =>
    isCallNumber(callId) ? connectionOf(callId, party.connectedPartyDeviceIdType, party.connectedPartyDeviceId) : [],
  );

/** Who controls the call afterwards. Adding a party in one step leaves a conference with the controller that it had. */
function controllerAfter({ kind, actor }: Merge, call: Call, hasSecondCall: boolean): string | undefined {
  if (kind !== 'CONFERENCED') return undefined;
  const kept = hasSecondCall ? undefined : call.controller;
  return kept ?? extensionOf(actor) ?? actor.device;
}

function merge(context: ReducerContext, details: Merge): Effect[] {
  const { store, now, newCallId } = context;
  const { kind, event, actor } = details;
  const own = actorsConnections(event);
  const listed = remainingConnections(event);
  const reference = listed[0] ?? own[0];
  if (!reference) return [];

  const named = own.flatMap((connection) => findCallByConnection(store, connection) ?? []);
  const onList = listed.flatMap((connection) => liveCallsOn(store, connection));
  // An update that came before this event may have renumbered either call, or created a stub under a third number.
  const known = [...new Set([...named, ...onList.filter(({ parties }) => parties.length)])];
  const stubs = store.calls
    .by('number', reference.callId)
    .filter((call) => !call.parties.length && !call.startedAt && !known.includes(call));
  const calls = known.filter((call) => !isOver(call));
  const first = customerCallOf(calls, actor);
  // The party list's number says which call survives. If both calls have that number, the customer's does.
  const survivor = [first, ...calls].find((call) => call?.connectionCallId === reference.callId) ?? first ?? calls[0];
  const others = calls.filter((call) => call !== survivor);
  const [other] = others;
  const { parties, certain } = partiesAfter(details, calls, listed, reference.callId);

  let call = renumbered(survivor ?? newCall(newCallId()), reference.callId);
  const contact = contactAfterMerge(first, call);
  if (own.length > 1 || other) call = mergeRecords(call, others, first === survivor ? call : first, actor);
  for (const stub of stubs) call = { ...withType(call, stub.type), data: mergeData(call.data, stub.data) };
  for (const connection of [reference, ...listed, ...parties.flatMap((party) => party.connection ?? [])])
    call = withConnection(call, connection);
  const gone = own.filter(
    (connection) =>
      knowsConnection(call, connection) && !listed.some(({ deviceId }) => deviceId === connection.deviceId),
  );
  call = {
    ...call,
    // The actor goes on as a party to the first call, even if it keeps the consultation's connection.
    parties: parties.map((party) =>
      other && isAt(party, actor) ? { ...party, isConsulting: partyAt(first, party.extension)?.isConsulting } : party,
    ),
    departures: gone.reduce(append, call.departures),
    answered: true,
    contact,
    wasConsultation: other ? first?.wasConsultation : call.wasConsultation,
    // A surviving consultation replaces the first call, so it now consults only for what that call consulted for.
    consultFor: other && call.consultFor?.callId === other.id ? (other.consultFor ?? null) : call.consultFor,
    controller: controllerAfter(details, call, other !== undefined),
  };

  // The event has no party states, so those of a call that was never seen are a guess, and need a snapshot.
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
    ...(other || known.some(isOver) ? [] : recordUnseenMergedCall(context, own)),
    ...(isWhole ? [] : [{ topic: 'snapshotNeeded', connection: reference } as const]),
  ];
}

/** Points any other consultation for the merged call at the survivor. */
const consultationsMoved = (store: Store, merged: Call, survivor: Call, joining: Call[]): CallChange[] =>
  store.calls.by('consultFor', merged.id).flatMap((previous) => {
    if (joining.includes(previous) || !previous.consultFor) return [];
    const item = { ...previous, consultFor: { ...previous.consultFor, callId: survivor.id } };
    return { topic: 'call', kind: 'PARTIES_UPDATED', item, previous };
  });

/**
 * Records a merged call that was never seen. Its END is still to come, and under a shared number it would otherwise end
 * the survivor.
 */
function recordUnseenMergedCall(
  { store, now, newCallId }: ReducerContext,
  [primary, secondary]: Connection[],
): Effect[] {
  if (!secondary || secondary.callId !== primary?.callId) return [];
  const merged = finished(withConnection(newCall(newCallId()), secondary), 'merged', now);
  return [callChange(store, 'ENDED', merged, { unannounced: true })];
}
