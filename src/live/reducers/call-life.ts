// How a call begins, changes its data or its number, and ends.
import type { Fields } from '../../cti/messages/types.js';
import { extensionIn } from '../model/agent.js';
import { dataOf, routerCallKeyOf } from '../model/call-data.js';
import { anyConnection, type Call, type Connection, isOver, knowsConnection, newCall, partyAt } from '../model/call.js';
import type { CallChange } from '../model/changes.js';
import { connectionIn, connectionOf, isCallNumber, liveCallOn } from '../model/connections.js';
import { eventCauses, idOf } from '../model/names.js';
import type { Store } from '../model/store.js';
import { agentIdIn } from './agents.js';
import { callChange, callEnd } from './call-change.js';
import { filledFrom, finished, numbersOf, renumbered, withConnection, withContext } from './call-edits.js';
import { callHaving, callsClearing, callsEnding, callsWithKey, routedCall, sameSequence } from './call-identity.js';
import type { Doubt, Effect, Scene } from './scene.js';

/** Applies an event to its call. One for a call that was never seen creates the call, and asks for the rest. */
export function onCall(
  scene: Scene,
  found: Call | undefined,
  connection: Connection,
  apply: (call: Call) => Effect[],
): Effect[] {
  const effects = apply(withConnection(found ?? newCall(scene.newCallId()), connection));
  return found ? effects : [...effects, { topic: 'doubt', connection }];
}

export function onPreCall(scene: Scene, event: Fields<'AGENT_PRE_CALL_EVENT'>): CallChange[] {
  const { store, now, newCallId, protocolVersion } = scene;
  const key = routerCallKeyOf(event);
  const agent = store.agents.get(agentIdIn(store, event));
  const extension = agent?.extension ?? extensionIn(event.agentInstrument);
  const routedTo = { extension, agentId: agent?.id ?? event.agentId, teamId: agent?.teamId };

  // The call's own events may have overtaken this one, in which case they are the newer word.
  const legs = callsWithKey(store, key);
  const isUntaken = ({ parties }: Call): boolean => !parties.some(({ agentId, passive }) => agentId && !passive);
  const overtaker =
    legs.findLast((call) => partyAt(call, extension)) ??
    legs.find((call) => sameSequence(call, key) && isUntaken(call));
  const announced = withContext(
    { ...newCall(overtaker?.id ?? newCallId(), now), phase: 'routed' },
    event,
    protocolVersion,
  );
  const call = overtaker && overtaker.phase !== 'routed' ? filledFrom(overtaker, announced) : announced;
  const skillGroupId = idOf(event.skillGroupId) ?? call.skillGroupId;
  return [
    callChange(
      store,
      'ROUTED',
      { ...call, routedTo, skillGroupId, callTypeId: idOf(event.fltCallTypeId) },
      { device: extension },
    ),
  ];
}

export function onPreCallAbort({ store, now }: Scene, event: Fields<'AGENT_PRE_CALL_ABORT_EVENT'>): CallChange[] {
  const key = routerCallKeyOf(event);
  const call = routedCall(store, key) ?? callsWithKey(store, key).find(({ routedTo }) => routedTo);
  if (!call) return [];
  const aborted = call.phase === 'routed' ? finished(call, 'ended', now) : { ...call, routedTo: undefined };
  return [callChange(store, 'ROUTING_ABORTED', aborted, { device: call.routedTo?.extension })];
}

/** A connection that no live call has begins a new call, even under a number that is in use. */
export function onBegin(scene: Scene, event: Fields<'BEGIN_CALL_EVENT'>): CallChange[] {
  const { store, now, newCallId, protocolVersion } = scene;
  const connection = connectionIn(event);
  const known = liveCallOn(store, connection);
  const call = known ?? routedCall(store, routerCallKeyOf(event)) ?? newCall(newCallId(), now);
  const begun = withContext(withConnection({ ...call, phase: 'live' }, connection), event, protocolVersion);
  // A server that has come back online begins its live calls again.
  return [callChange(store, known?.parties.length ? 'DATA_UPDATED' : 'BEGAN', begun)];
}

/** Under a shared number, the connections of a merged call go on naming the one that it became part of. */
function heirOf(store: Store, call: Call | undefined): Call | undefined {
  const heir = call?.phase === 'ended' ? store.call(call.mergedInto) : undefined;
  return heir && heir.connectionCallId === call?.connectionCallId ? heirOf(store, heir) : call;
}

export function onDataUpdate(scene: Scene, event: Fields<'CALL_DATA_UPDATE_EVENT'>): Effect[] {
  const { store, now, protocolVersion } = scene;
  const connection = connectionIn(event);
  const next = isCallNumber(event.newConnectionCallId)
    ? connectionOf(
        event.newConnectionCallId,
        event.newConnectionDeviceIdType,
        event.newConnectionDeviceId ?? connection.deviceId,
      )
    : connection;
  const found = heirOf(store, callHaving(store, connection)) ?? liveCallOn(store, next);

  return onCall(scene, found, found ? (found.connections[0] ?? connection) : next, (before) => {
    // The update that goes with a merge can come ahead of it.
    const foreign = [...(before.foreignNumbers ?? []), ...store.calls.by('consultFor', before.id).flatMap(numbersOf)];
    let call = withContext(renumbered(before, next.callId), event, protocolVersion, foreign);
    if (protocolVersion >= 22) call = { ...call, data: { ...call.data, namedVariables: dataOf(event).namedVariables } };
    // A new number with a new connection may mean that every party's connection has a new name.
    const isRenamed = next.callId !== before.connectionCallId && !knowsConnection(call, next);
    if (isRenamed || found === callHaving(store, connection)) call = withConnection(call, next);

    // The router call key can come this late, and only then shows which announcement was for this call.
    const announced = before.routerCallKey || isOver(call) ? undefined : routedCall(store, call.routerCallKey);
    return [
      callChange(
        store,
        'DATA_UPDATED',
        announced ? filledFrom({ ...call, routedTo: announced.routedTo }, announced) : call,
      ),
      ...(announced ? [callEnd(store, announced, now)] : []),
      ...(isRenamed ? [{ topic: 'doubt', connection: next } as const] : []),
    ];
  });
}

/** Nothing would undo a false end, so the server is asked which call it was. */
const doubtsAbout = (calls: Call[]): Doubt[] =>
  calls.flatMap((call) => {
    const connection = isOver(call) ? undefined : anyConnection(call);
    return connection ? { topic: 'doubt', connection } : [];
  });

export function onCleared({ store, now, newCallId }: Scene, event: Fields<'CALL_CLEARED_EVENT'>): Effect[] {
  const connection = connectionIn(event);
  const candidates = callsClearing(store, connection);
  if (candidates.length > 1) return doubtsAbout(candidates);
  const [call = newCall(newCallId())] = candidates;
  if (isOver(call)) return [];
  const cleared = finished(withConnection(call, connection), 'cleared', now);
  return [callChange(store, 'CLEARED', cleared, { cause: eventCauses.name(event.eventCause) })];
}

export function onEnd(scene: Scene, event: Fields<'END_CALL_EVENT'>): Effect[] {
  const { store, now, newCallId } = scene;
  const connection = connectionIn(event);
  const candidates = callsEnding(store, connection);
  if (candidates.length > 1) return doubtsAbout(candidates);
  const [found] = candidates;
  // An offline peripheral may end calls that go on, and begin them again later. The load on its return finds out which.
  if (scene.isPeripheralOffline && found?.phase === 'live') {
    return [callChange(store, 'PARTIES_UPDATED', withConnection(found, connection), { unannounced: true })];
  }
  const call = found ?? newCall(newCallId());
  if (call.phase === 'ended') return [];
  const change = callEnd(store, withConnection(call, connection), now);
  // A merged call has had its ENDED already.
  return [call.phase === 'merged' ? { ...change, unannounced: true } : change];
}
