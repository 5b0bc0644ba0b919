// How a call begins, changes its data or its number, and ends.
import type { Fields } from '../../cti/messages/types.js';
import type { WrittenNote } from '../../cti/pool/requester.js';
import { extensionIn } from '../model/agent.js';
import { dataOf, reusing, routerCallKeyOf } from '../model/call-data.js';
import { callTypeOf } from '../model/call-types.js';
import { anyConnection, type Call, type Connection, isOver, knowsConnection, newCall, partyAt } from '../model/call.js';
import type { CallChange } from '../model/changes.js';
import { connectionIn, connectionOf, isCallNumber, liveCallOn } from '../model/connections.js';
import { eventCauses, idOf } from '../model/names.js';
import type { Store } from '../model/store.js';
import { agentIdIn } from './agents.js';
import { callChange, callEnd } from './call-change.js';
import { fillMissingFrom, finished, numbersOf, renumbered, withConnection, withContext } from './call-edits.js';
import {
  announcementOf,
  findCallByConnection,
  findCallsForClear,
  findCallsForEnd,
  callsWithKey,
  routedCall,
  sameSequence,
} from './call-identity.js';
import type { SnapshotNeeded, Effect, ReducerContext } from './context.js';

/** Applies an event to its call. If the call is unknown, it is created, and a snapshot is requested for the rest. */
export function onCall(
  context: ReducerContext,
  found: Call | undefined,
  connection: Connection,
  apply: (call: Call) => Effect[],
): Effect[] {
  const effects = apply(withConnection(found ?? newCall(context.newCallId()), connection));
  return found ? effects : [...effects, { topic: 'snapshotNeeded', connection }];
}

export function onPreCall(context: ReducerContext, event: Fields<'AGENT_PRE_CALL_EVENT'>): CallChange[] {
  const { store, now, newCallId, protocolVersion } = context;
  const key = routerCallKeyOf(event);
  const agent = store.agents.get(agentIdIn(store, event));
  const extension = agent?.extension ?? extensionIn(event.agentInstrument);
  const routedTo = { extension, agentId: agent?.id ?? event.agentId, teamId: agent?.teamId };

  // The call's own events may have come before this one. Their values are newer, so they win.
  const legs = callsWithKey(store, key);
  const hasNoAgentYet = ({ answered, parties }: Call): boolean =>
    !answered && !parties.some(({ agentId, passive }) => agentId && !passive);
  const earlyCall =
    legs.findLast((call) => partyAt(call, extension)) ??
    legs.find((call) => sameSequence(call, key) && hasNoAgentYet(call));
  const announced = withContext(
    { ...newCall(earlyCall?.id ?? newCallId(), now), phase: 'routed' },
    event,
    protocolVersion,
  );
  const call = earlyCall && earlyCall.phase !== 'routed' ? fillMissingFrom(earlyCall, announced) : announced;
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

export function onPreCallAbort(
  { store, now }: ReducerContext,
  event: Fields<'AGENT_PRE_CALL_ABORT_EVENT'>,
): CallChange[] {
  const key = routerCallKeyOf(event);
  const call = routedCall(store, key) ?? callsWithKey(store, key).find(({ routedTo }) => routedTo);
  if (!call) return [];
  const aborted = call.phase === 'routed' ? finished(call, 'ended', now) : { ...call, routedTo: undefined };
  return [callChange(store, 'ROUTING_ABORTED', aborted, { device: call.routedTo?.extension })];
}

/** An unknown connection begins a new call, even if another call has the same number. */
export function onBegin(context: ReducerContext, event: Fields<'BEGIN_CALL_EVENT'>): CallChange[] {
  const { store, now, newCallId, protocolVersion } = context;
  const connection = connectionIn(event);
  const known = liveCallOn(store, connection);
  const reported = { type: callTypeOf(event.callType, protocolVersion), routerCallKey: routerCallKeyOf(event) };
  const call = known ?? announcementOf(store, reported) ?? newCall(newCallId(), now);
  const begun = withContext(withConnection({ ...call, phase: 'live' }, connection), event, protocolVersion);
  // A server that is back online sends BEGIN again for its live calls, which is only an update to us.
  return [callChange(store, known?.parties.length ? 'DATA_UPDATED' : 'BEGAN', begun)];
}

/** The call that this one was merged into. If the two had one ConnectionCallID, this one's connections now mean that call. */
function survivorOf(store: Store, call: Call | undefined): Call | undefined {
  const heir = call?.phase === 'ended' ? store.call(call.mergedInto) : undefined;
  return heir && heir.connectionCallId === call?.connectionCallId ? survivorOf(store, heir) : call;
}

export function onDataUpdate(context: ReducerContext, event: Fields<'CALL_DATA_UPDATE_EVENT'>): Effect[] {
  const { store, now, protocolVersion } = context;
  const connection = connectionIn(event);
  const next = isCallNumber(event.newConnectionCallId)
    ? connectionOf(
        event.newConnectionCallId,
        event.newConnectionDeviceIdType,
        event.newConnectionDeviceId ?? connection.deviceId,
      )
    : connection;
  const found = survivorOf(store, findCallByConnection(store, connection)) ?? liveCallOn(store, next);

  return onCall(context, found, found ? (found.connections[0] ?? connection) : next, (before) => {
    // The update that goes with a merge can come before it, and carry the consultation's numbers.
    const foreign = [...(before.foreignNumbers ?? []), ...store.calls.by('consultFor', before.id).flatMap(numbersOf)];
    let call = withContext(renumbered(before, next.callId), event, protocolVersion, foreign);
    // From protocol 22 on, an update has the whole set of ECC variables, so one that it lacks has been removed.
    if (protocolVersion >= 22) {
      const namedVariables = reusing(call.data.namedVariables, dataOf(event).namedVariables);
      call = { ...call, data: { ...call.data, namedVariables } };
    }
    // A new number with an unknown connection may mean that every party's connection has been renamed.
    const isRenamed = next.callId !== before.connectionCallId && !knowsConnection(call, next);
    if (isRenamed || found === findCallByConnection(store, connection)) call = withConnection(call, next);

    // The router call key can come this late, and only then can the call be matched to its AGENT_PRE_CALL_EVENT.
    const routed = before.routerCallKey || isOver(call) ? undefined : announcementOf(store, call);
    // An answered call that gets a key is being routed on, and is matched when it rings at the next agent.
    const announced = call.answered && !partyAt(call, routed?.routedTo?.extension) ? undefined : routed;
    return [
      callChange(
        store,
        'DATA_UPDATED',
        announced ? fillMissingFrom({ ...call, routedTo: announced.routedTo }, announced) : call,
      ),
      ...(announced ? [callEnd(store, announced, now)] : []),
      ...(isRenamed ? [{ topic: 'snapshotNeeded', connection: next } as const] : []),
    ];
  });
}

/** Tells the history who has written a note. The call's own text changes only when the server reports it. */
export function onNote({ store }: ReducerContext, { callId, agentId, text }: WrittenNote): CallChange[] {
  const call = store.call(callId);
  return call ? [callChange(store, 'DATA_UPDATED', call, { note: { agentId, text }, unannounced: true })] : [];
}

/** Asks the server which of the calls is meant, since ending the wrong one could not be undone. */
const snapshotsNeededFor = (calls: Call[], mayHaveCleared?: boolean): SnapshotNeeded[] =>
  calls.flatMap((call) => {
    const connection = isOver(call) ? undefined : anyConnection(call);
    return connection ? { topic: 'snapshotNeeded', connection, mayHaveCleared } : [];
  });

export function onCleared({ store, now, newCallId }: ReducerContext, event: Fields<'CALL_CLEARED_EVENT'>): Effect[] {
  const connection = connectionIn(event);
  const candidates = findCallsForClear(store, connection);
  if (candidates.length > 1) return snapshotsNeededFor(candidates, true);
  const [call = newCall(newCallId())] = candidates;
  if (isOver(call)) return [];
  const cleared = finished(withConnection(call, connection), 'cleared', now);
  return [callChange(store, 'CLEARED', cleared, { cause: eventCauses.name(event.eventCause) })];
}

export function onEnd(context: ReducerContext, event: Fields<'END_CALL_EVENT'>): Effect[] {
  const { store, now, newCallId } = context;
  const connection = connectionIn(event);
  const candidates = findCallsForEnd(store, connection);
  if (candidates.length > 1) return snapshotsNeededFor(candidates);
  const [found] = candidates;
  // An offline peripheral may send END for calls that go on. They are kept, and the load on its return checks them.
  if (context.isPeripheralOffline && found?.phase === 'live') {
    return [callChange(store, 'PARTIES_UPDATED', withConnection(found, connection), { unannounced: true })];
  }
  const call = found ?? newCall(newCallId());
  if (call.phase === 'ended') return [];
  const change = callEnd(store, withConnection(call, connection), now);
  // Subscribers got a merged call's ENDED at the merge, so they are not told again.
  return [call.phase === 'merged' ? { ...change, unannounced: true } : change];
}
