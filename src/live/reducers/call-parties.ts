// Events that bring a party into a call, change its state, or take it out.
import type { Fields } from '../../cti/messages/types.js';
import { enums } from '../../cti/values/index.js';
import {
  type Call,
  type Connection,
  isOver,
  NONE,
  type Party,
  partyAt,
  partyOn,
  routerKeyOf,
  sameConnection,
} from '../model/call.js';
import type { CallChangeKind } from '../model/changes.js';
import { type ConnectionFields, connectionIn, connectionOf, isCallNumber } from '../model/connections.js';
import { type ConnectionState, eventCauses, idOf } from '../model/names.js';

import { callChange, callEnd } from './call-change.js';
import {
  asActiveParty,
  append,
  type Device,
  deviceOf,
  fillMissingFrom,
  isAt,
  makeParty,
  replaceParty,
  withContext,
  withTimes,
} from './call-edits.js';
import { findCallForNewParty, findCallByConnection } from './call-identity.js';
import { onCall } from './call-lifecycle.js';
import type { Effect, ReducerContext } from './context.js';

type PartyEvent = ConnectionFields & { readonly eventCause: number; readonly skillGroupId?: number };
type Edit = (call: Call, connection: Connection) => Call;

const { EventCause, LocalConnectionState } = enums;

function onParty(
  context: ReducerContext,
  found: Call | undefined,
  event: PartyEvent,
  kind: CallChangeKind,
  named: Device,
  edit: Edit,
): Effect[] {
  const reported = connectionIn(event);
  // An equal connection that the call already has is reused, so that the event log does not keep a copy for each event.
  const connection = found?.connections.find((known) => sameConnection(known, reported)) ?? reported;
  // After maintenance the new side repeats events for live calls. They may be stale, so a snapshot is taken instead.
  const isRepeat = event.eventCause === EventCause.CEC_CALL_PARTY_UPDATE_IND;
  if (isRepeat && found) return [{ topic: 'snapshotNeeded', connection }];

  return onCall(context, found, connection, (call) => {
    const edited = isOver(call)
      ? call
      : edit({ ...call, skillGroupId: idOf(event.skillGroupId) ?? call.skillGroupId }, connection);
    const device = named.device ?? partyOn(call, connection)?.device;
    return [
      callChange(context.store, isRepeat ? 'PARTIES_UPDATED' : kind, withTimes(edited, call.parties, context.now), {
        device,
        cause: eventCauses.name(event.eventCause),
      }),
    ];
  });
}

const onNewParty = (
  context: ReducerContext,
  event: PartyEvent,
  kind: CallChangeKind,
  named: Device,
  edit: Edit,
): Effect[] =>
  onParty(context, findCallForNewParty(context.store, connectionIn(event), named), event, kind, named, edit);

const onKnownParty = (
  context: ReducerContext,
  event: PartyEvent,
  kind: CallChangeKind,
  named: Device,
  edit: Edit,
): Effect[] =>
  onParty(context, findCallByConnection(context.store, connectionIn(event), named), event, kind, named, edit);

/** Finds the party by its device first, because some switches put one connection on every event of a call. */
function withState(call: Call, connection: Connection | undefined, named: Device, state: ConnectionState): Call {
  const connected = partyOn(call, connection);
  const isAnother = named.device !== undefined && connected?.device !== undefined;
  const party = call.parties.find((other) => isAt(other, named)) ?? (isAnother ? undefined : connected);
  const ownConnection = connected && party?.connection ? party.connection : connection;
  return replaceParty(call, party, asActiveParty(makeParty(party, named, ownConnection, state)));
}

const SET_UP: readonly ConnectionState[] = ['UNKNOWN', 'INITIATE', 'QUEUED', 'ALERTING'];

/** Sets a party's state for a set-up event. Such events can come late, so they never move a party backwards. */
function withProgress(call: Call, connection: Connection | undefined, named: Device, state: ConnectionState): Call {
  const reached = call.parties.find((party) => isAt(party, named) && party.connection)?.state;
  return withState(call, connection, named, reached && !SET_UP.includes(reached) ? reached : state);
}

/** Adds the caller of an inbound call, who has no events of its own. */
function withCaller(call: Call, caller: Device, callee: Device): Call {
  const isFirst = !call.answered && call.parties.every((party) => isAt(party, callee));
  if (!isFirst || caller.device === undefined) return call;
  const party = makeParty(undefined, caller, undefined, 'CONNECT');
  return isAt(party, callee) ? call : { ...call, parties: [party].concat(call.parties) };
}

function removeParty(call: Call, connection: Connection, party: Party | undefined): Call {
  const controller = party && (party.extension ?? party.device) === call.controller ? undefined : call.controller;
  return {
    ...call,
    controller,
    parties: call.parties.filter((other) => other !== party).slice(),
    departures: append(call.departures, connection),
  };
}

export function onServiceInitiated(context: ReducerContext, event: Fields<'CALL_SERVICE_INITIATED_EVENT'>): Effect[] {
  const caller = deviceOf(event.callingDeviceId, event.callingDeviceType);
  const first = isCallNumber(event.cocConnectionCallId)
    ? findCallByConnection(
        context.store,
        connectionOf(event.cocConnectionCallId, event.cocCallConnectionDeviceIdType, event.cocCallConnectionDeviceId),
      )
    : undefined;
  return onNewParty(context, event, 'SERVICE_INITIATED', caller, (call, connection) => {
    const extension = first?.id === call.id ? undefined : partyAt(first, caller.device)?.extension;
    const consultFor = first && extension ? { callId: first.id, extension } : call.consultFor;
    return withProgress({ ...call, consultFor }, connection, caller, 'INITIATE');
  });
}

export function onOriginated(context: ReducerContext, event: Fields<'CALL_ORIGINATED_EVENT'>): Effect[] {
  const caller = deviceOf(event.callingDeviceId, event.callingDeviceType);
  return onNewParty(context, event, 'ORIGINATED', caller, (call, connection) =>
    withProgress({ ...call, dialedNumber: call.dialedNumber ?? event.calledDeviceId }, connection, caller, 'CONNECT'),
  );
}

export const onReachedNetwork = (context: ReducerContext, event: Fields<'CALL_REACHED_NETWORK_EVENT'>): Effect[] =>
  onNewParty(
    context,
    event,
    'REACHED_NETWORK',
    deviceOf(event.trunkUsedDeviceId, event.trunkUsedDeviceType),
    (call) => call,
  );

export function onDelivered(context: ReducerContext, event: Fields<'CALL_DELIVERED_EVENT'>): Effect[] {
  const { store, now, protocolVersion } = context;
  const callee = deviceOf(event.alertingDeviceId, event.alertingDeviceType);
  const found = findCallForNewParty(store, connectionIn(event));
  // A call that is routed again may ring at the next agent with no new BEGIN_CALL_EVENT.
  const announced = store.calls
    .by('routerKey', found && routerKeyOf(found))
    .find(({ phase, routedTo }) => phase === 'routed' && routedTo?.extension === callee.device);

  const effects = onParty(context, found, event, 'DELIVERED', callee, (before, connection) => {
    const caller = deviceOf(event.callingDeviceId, event.callingDeviceType);
    const routed = announced ? withNewRouting(before, announced) : before;
    const call = withCaller(withContext(routed, event, protocolVersion), caller, callee);
    // LCS_INITIATE means that a trunk was seized, and no phone rings.
    if (event.localConnectionState === LocalConnectionState.LCS_INITIATE) return call;
    // LCS_CONNECT means that the event names the caller's connection, so the ringing party's stays unknown.
    const namesCaller =
      event.localConnectionState === LocalConnectionState.LCS_CONNECT && connection.deviceId !== callee.device;
    const ringing = { ...call, queuedIn: NONE, hasRung: true };
    return withProgress(ringing, namesCaller && callee.device ? undefined : connection, callee, 'ALERTING');
  });
  return announced ? [...effects, callEnd(store, announced, now)] : effects;
}

/** Takes the new routing's key, skill group and data, and keeps the customer's numbers. */
function withNewRouting(call: Call, announced: Call): Call {
  const { routerCallKey, skillGroupId, callTypeId, data } = fillMissingFrom(announced, call);
  return { ...call, routerCallKey, skillGroupId, callTypeId, data, routedTo: announced.routedTo };
}

export function onEstablished(context: ReducerContext, event: Fields<'CALL_ESTABLISHED_EVENT'>): Effect[] {
  const callee = deviceOf(event.answeringDeviceId, event.answeringDeviceType);
  return onNewParty(context, event, 'ESTABLISHED', callee, (before, connection) => {
    const call = withState(
      withCaller(before, deviceOf(event.callingDeviceId, event.callingDeviceType), callee),
      connection,
      callee,
      'CONNECT',
    );
    const parties = call.parties.map((party) =>
      party.state === 'INITIATE' ? { ...party, state: 'CONNECT' as const } : party,
    );
    return {
      ...call,
      parties,
      queuedIn: NONE,
      answered: true,
      answeredAt: call.answered ? call.answeredAt : context.now,
    };
  });
}

export function onHeld(context: ReducerContext, event: Fields<'CALL_HELD_EVENT'>): Effect[] {
  const holder = deviceOf(event.holdingDeviceId, event.holdingDeviceType);
  return onKnownParty(context, event, 'HELD', holder, (call, connection) =>
    withState(call, connection, holder, 'HOLD'),
  );
}

export function onRetrieved(context: ReducerContext, event: Fields<'CALL_RETRIEVED_EVENT'>): Effect[] {
  const holder = deviceOf(event.retrievingDeviceId, event.retrievingDeviceType);
  return onKnownParty(context, event, 'RETRIEVED', holder, (call, connection) =>
    withState(call, connection, holder, 'CONNECT'),
  );
}

export function onFailed(context: ReducerContext, event: Fields<'CALL_FAILED_EVENT'>): Effect[] {
  const failing = deviceOf(event.failingDeviceId, event.failingDeviceType);
  return onNewParty(context, event, 'FAILED', failing, (call, connection) =>
    withState(
      { ...call, failureCause: eventCauses.name(event.eventCause) },
      connection,
      partyOn(call, connection)?.device ? {} : failing,
      'FAIL',
    ),
  );
}

function partyNamed(call: Call, connection: Connection, named: Device): Party | undefined {
  const connected = call.parties.filter((party) => sameConnection(party.connection, connection));
  return connected.find((party) => isAt(party, named)) ?? connected[0];
}

/** Who has left, when no party is known to have the cleared connection. A caller's connection is often never named. */
function likeliestLeaver(candidates: readonly Party[], connection: Connection, releasing: Device): Party | undefined {
  const isConnectionsDevice = (party: Party): boolean =>
    party.device === connection.deviceId && (!party.connection || isAt(party, releasing));
  return (
    candidates.find(isConnectionsDevice) ?? candidates.find((party) => !party.connection && isAt(party, releasing))
  );
}

/** The connection says who left. ReleasingDeviceID is unreliable, above all when CVP takes a call back. */
export function onConnectionCleared(context: ReducerContext, event: Fields<'CALL_CONNECTION_CLEARED_EVENT'>): Effect[] {
  const connection = connectionIn(event);
  const releasing = deviceOf(event.releasingDeviceId, event.releasingDeviceType);
  const found = findCallByConnection(context.store, connection, releasing);
  const isRedirected = event.eventCause === EventCause.CEC_REDIRECTED;
  const candidates = (found?.parties ?? []).filter(
    (party) => !isRedirected || (party.state === 'ALERTING' && !party.connection),
  );
  const leaver =
    (found && partyNamed(found, connection, releasing)) ?? likeliestLeaver(candidates, connection, releasing);
  const named = leaver?.device ? leaver : releasing;
  const effects = onParty(context, found, event, 'CONNECTION_CLEARED', named, (call) =>
    removeParty(call, connection, leaver),
  );
  // The releasing device may be a party with another connection. Only a snapshot can say whether it has left.
  const disputed = leaver ? undefined : candidates.find((party) => isAt(party, releasing))?.connection;
  return disputed ? [...effects, { topic: 'snapshotNeeded', connection: disputed }] : effects;
}

export function onDiverted(context: ReducerContext, event: Fields<'CALL_DIVERTED_EVENT'>): Effect[] {
  const diverting = deviceOf(event.divertingDeviceId, event.divertingDeviceType);
  return onKnownParty(context, event, 'DIVERTED', diverting, (call, connection) => {
    const leaver = call.parties.find((party) => isAt(party, diverting)) ?? partyOn(call, connection);
    return removeParty({ ...call, queuedIn: NONE }, connection, leaver);
  });
}

const queuesIn = (event: Fields<'CALL_QUEUED_EVENT' | 'CALL_DEQUEUED_EVENT'>): string[] =>
  (event.skillGroups ?? []).flatMap((group) => idOf(group.skillGroupId) ?? []);

export function onQueued(context: ReducerContext, event: Fields<'CALL_QUEUED_EVENT'>): Effect[] {
  const queue = deviceOf(event.queueDeviceId, event.queueDeviceType);
  const joined = queuesIn(event);
  return onNewParty(context, event, 'QUEUED', queue, (call) => ({
    ...withCaller(call, deviceOf(event.callingDeviceId, event.callingDeviceType), queue),
    queuedIn: [...new Set([...call.queuedIn, ...(joined.length ? joined : [''])])],
    skillGroupId: joined[0] ?? call.skillGroupId,
  }));
}

export function onDequeued(context: ReducerContext, event: Fields<'CALL_DEQUEUED_EVENT'>): Effect[] {
  const left = queuesIn(event);
  return onKnownParty(context, event, 'DEQUEUED', deviceOf(event.queueDeviceId, event.queueDeviceType), (call) => ({
    ...call,
    queuedIn: left.length ? call.queuedIn.filter((id) => id && !left.includes(id)) : [],
  }));
}
