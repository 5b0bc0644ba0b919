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
  sameConnection,
} from '../model/call.js';
import type { CallChangeKind } from '../model/changes.js';
import { type ConnectionFields, connectionIn, connectionOf, isCallNumber } from '../model/connections.js';
import { type ConnectionState, eventCauses, idOf } from '../model/names.js';
import { routerKeyOf } from '../model/store.js';
import { callChange, callEnd } from './call-change.js';
import {
  activated,
  append,
  type Device,
  deviceOf,
  filledFrom,
  isAt,
  makeParty,
  replaceParty,
  withContext,
  withTimes,
} from './call-edits.js';
import { callGaining, callHaving } from './call-identity.js';
import { onCall } from './call-life.js';
import type { Effect, Scene } from './scene.js';

type PartyEvent = ConnectionFields & { readonly eventCause: number; readonly skillGroupId?: number };
type Edit = (call: Call, connection: Connection) => Call;

const { EventCause, LocalConnectionState } = enums;

function onParty(
  scene: Scene,
  found: Call | undefined,
  event: PartyEvent,
  kind: CallChangeKind,
  named: Device,
  edit: Edit,
): Effect[] {
  const connection = connectionIn(event);
  // After a hand-over the new side repeats events for live calls. They are no news, and may be behind the call's state.
  const isRepeat = event.eventCause === EventCause.CEC_CALL_PARTY_UPDATE_IND;
  if (isRepeat && found) return [{ topic: 'doubt', connection }];

  return onCall(scene, found, connection, (call) => {
    const edited = isOver(call)
      ? call
      : edit({ ...call, skillGroupId: idOf(event.skillGroupId) ?? call.skillGroupId }, connection);
    const device = named.device ?? partyOn(call, connection)?.device;
    return [
      callChange(scene.store, isRepeat ? 'PARTIES_UPDATED' : kind, withTimes(edited, call.parties, scene.now), {
        device,
        cause: eventCauses.name(event.eventCause),
      }),
    ];
  });
}

const gaining = (scene: Scene, event: PartyEvent, kind: CallChangeKind, named: Device, edit: Edit): Effect[] =>
  onParty(scene, callGaining(scene.store, connectionIn(event), named), event, kind, named, edit);

const having = (scene: Scene, event: PartyEvent, kind: CallChangeKind, named: Device, edit: Edit): Effect[] =>
  onParty(scene, callHaving(scene.store, connectionIn(event), named), event, kind, named, edit);

/** The device says who it is. Some switches name every event of a call by one connection. */
function withState(call: Call, connection: Connection | undefined, named: Device, state: ConnectionState): Call {
  const connected = partyOn(call, connection);
  const isAnother = named.device !== undefined && connected?.device !== undefined;
  const party = call.parties.find((other) => isAt(other, named)) ?? (isAnother ? undefined : connected);
  const ownConnection = connected && party?.connection ? party.connection : connection;
  return replaceParty(call, party, activated(makeParty(party, named, ownConnection, state)));
}

const SET_UP: readonly ConnectionState[] = ['UNKNOWN', 'INITIATE', 'QUEUED', 'ALERTING'];

/** For the events that set a call up. They can come late, and then take no party back. */
function withProgress(call: Call, connection: Connection | undefined, named: Device, state: ConnectionState): Call {
  const reached = call.parties.find((party) => isAt(party, named) && party.connection)?.state;
  return withState(call, connection, named, reached && !SET_UP.includes(reached) ? reached : state);
}

/** The caller of an inbound call has no events of its own. */
function withCaller(call: Call, caller: Device, callee: Device): Call {
  const isFirst = !call.answered && call.parties.every((party) => isAt(party, callee));
  if (!isFirst || caller.device === undefined) return call;
  const party = makeParty(undefined, caller, undefined, 'CONNECT');
  return isAt(party, callee) ? call : { ...call, parties: [party].concat(call.parties) };
}

function without(call: Call, connection: Connection, party: Party | undefined): Call {
  const controller = party && (party.extension ?? party.device) === call.controller ? undefined : call.controller;
  return {
    ...call,
    controller,
    parties: call.parties.filter((other) => other !== party).slice(),
    departures: append(call.departures, connection),
  };
}

export function onServiceInitiated(scene: Scene, event: Fields<'CALL_SERVICE_INITIATED_EVENT'>): Effect[] {
  const caller = deviceOf(event.callingDeviceId, event.callingDeviceType);
  const first = isCallNumber(event.cocConnectionCallId)
    ? callHaving(
        scene.store,
        connectionOf(event.cocConnectionCallId, event.cocCallConnectionDeviceIdType, event.cocCallConnectionDeviceId),
      )
    : undefined;
  return gaining(scene, event, 'SERVICE_INITIATED', caller, (call, connection) => {
    const extension = first?.id === call.id ? undefined : partyAt(first, caller.device)?.extension;
    const consultFor = first && extension ? { callId: first.id, extension } : call.consultFor;
    return withProgress({ ...call, consultFor }, connection, caller, 'INITIATE');
  });
}

export function onOriginated(scene: Scene, event: Fields<'CALL_ORIGINATED_EVENT'>): Effect[] {
  const caller = deviceOf(event.callingDeviceId, event.callingDeviceType);
  return gaining(scene, event, 'ORIGINATED', caller, (call, connection) =>
    withProgress({ ...call, dialedNumber: call.dialedNumber ?? event.calledDeviceId }, connection, caller, 'CONNECT'),
  );
}

export const onReachedNetwork = (scene: Scene, event: Fields<'CALL_REACHED_NETWORK_EVENT'>): Effect[] =>
  gaining(
    scene,
    event,
    'REACHED_NETWORK',
    deviceOf(event.trunkUsedDeviceId, event.trunkUsedDeviceType),
    (call) => call,
  );

export function onDelivered(scene: Scene, event: Fields<'CALL_DELIVERED_EVENT'>): Effect[] {
  const { store, now, protocolVersion } = scene;
  const callee = deviceOf(event.alertingDeviceId, event.alertingDeviceType);
  const found = callGaining(store, connectionIn(event));
  // A call that is routed on may ring at the next agent with no BEGIN_CALL_EVENT of its own.
  const announced = store.calls
    .by('routerKey', found && routerKeyOf(found))
    .find(({ phase, routedTo }) => phase === 'routed' && routedTo?.extension === callee.device);

  const effects = onParty(scene, found, event, 'DELIVERED', callee, (before, connection) => {
    const caller = deviceOf(event.callingDeviceId, event.callingDeviceType);
    const routed = announced ? routedOn(before, announced) : before;
    const call = withCaller(withContext(routed, event, protocolVersion), caller, callee);
    // With LCS_INITIATE the event tells of a seized trunk, and no phone rings.
    if (event.localConnectionState === LocalConnectionState.LCS_INITIATE) return call;
    // With LCS_CONNECT it names the caller's connection, and the ringing one stays unknown.
    const namesCaller =
      event.localConnectionState === LocalConnectionState.LCS_CONNECT && connection.deviceId !== callee.device;
    const ringing = { ...call, queuedIn: NONE, hasRung: true };
    return withProgress(ringing, namesCaller && callee.device ? undefined : connection, callee, 'ALERTING');
  });
  return announced ? [...effects, callEnd(store, announced, now)] : effects;
}

/** The router's word is the newer one, but the numbers stay the customer's. */
function routedOn(call: Call, announced: Call): Call {
  const { routerCallKey, skillGroupId, callTypeId, data } = filledFrom(announced, call);
  return { ...call, routerCallKey, skillGroupId, callTypeId, data };
}

export function onEstablished(scene: Scene, event: Fields<'CALL_ESTABLISHED_EVENT'>): Effect[] {
  const callee = deviceOf(event.answeringDeviceId, event.answeringDeviceType);
  return gaining(scene, event, 'ESTABLISHED', callee, (before, connection) => {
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
      answeredAt: call.answered ? call.answeredAt : scene.now,
    };
  });
}

export function onHeld(scene: Scene, event: Fields<'CALL_HELD_EVENT'>): Effect[] {
  const holder = deviceOf(event.holdingDeviceId, event.holdingDeviceType);
  return having(scene, event, 'HELD', holder, (call, connection) => withState(call, connection, holder, 'HOLD'));
}

export function onRetrieved(scene: Scene, event: Fields<'CALL_RETRIEVED_EVENT'>): Effect[] {
  const holder = deviceOf(event.retrievingDeviceId, event.retrievingDeviceType);
  return having(scene, event, 'RETRIEVED', holder, (call, connection) =>
    withState(call, connection, holder, 'CONNECT'),
  );
}

export function onFailed(scene: Scene, event: Fields<'CALL_FAILED_EVENT'>): Effect[] {
  const failing = deviceOf(event.failingDeviceId, event.failingDeviceType);
  return gaining(scene, event, 'FAILED', failing, (call, connection) =>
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

/** The connection says who left: ReleasingDeviceID is not to be trusted, least of all when CVP lets go of a call. */
export function onConnectionCleared(scene: Scene, event: Fields<'CALL_CONNECTION_CLEARED_EVENT'>): Effect[] {
  const connection = connectionIn(event);
  const releasing = deviceOf(event.releasingDeviceId, event.releasingDeviceType);
  const found = callHaving(scene.store, connection, releasing);
  const isRedirected = event.eventCause === EventCause.CEC_REDIRECTED;
  const suspects = (found?.parties ?? []).filter(
    (party) => !isRedirected || (party.state === 'ALERTING' && !party.connection),
  );
  const leaver =
    (found && partyNamed(found, connection, releasing)) ??
    suspects.find((party) => party.device === connection.deviceId && (!party.connection || isAt(party, releasing))) ??
    suspects.find((party) => !party.connection && isAt(party, releasing));
  const named = leaver?.device ? leaver : releasing;
  const effects = onParty(scene, found, event, 'CONNECTION_CLEARED', named, (call) =>
    without(call, connection, leaver),
  );
  const disputed = leaver ? undefined : suspects.find((party) => isAt(party, releasing))?.connection;
  return disputed ? [...effects, { topic: 'doubt', connection: disputed }] : effects;
}

export function onDiverted(scene: Scene, event: Fields<'CALL_DIVERTED_EVENT'>): Effect[] {
  const diverting = deviceOf(event.divertingDeviceId, event.divertingDeviceType);
  return having(scene, event, 'DIVERTED', diverting, (call, connection) => {
    const leaver = call.parties.find((party) => isAt(party, diverting)) ?? partyOn(call, connection);
    return without({ ...call, queuedIn: NONE }, connection, leaver);
  });
}

const queuesIn = (event: Fields<'CALL_QUEUED_EVENT' | 'CALL_DEQUEUED_EVENT'>): string[] =>
  (event.skillGroups ?? []).flatMap((group) => idOf(group.skillGroupId) ?? []);

export function onQueued(scene: Scene, event: Fields<'CALL_QUEUED_EVENT'>): Effect[] {
  const queue = deviceOf(event.queueDeviceId, event.queueDeviceType);
  const joined = queuesIn(event);
  return gaining(scene, event, 'QUEUED', queue, (call) => ({
    ...withCaller(call, deviceOf(event.callingDeviceId, event.callingDeviceType), queue),
    queuedIn: [...new Set([...call.queuedIn, ...(joined.length ? joined : [''])])],
    skillGroupId: joined[0] ?? call.skillGroupId,
  }));
}

export function onDequeued(scene: Scene, event: Fields<'CALL_DEQUEUED_EVENT'>): Effect[] {
  const left = queuesIn(event);
  return having(scene, event, 'DEQUEUED', deviceOf(event.queueDeviceId, event.queueDeviceType), (call) => ({
    ...call,
    queuedIn: left.length ? call.queuedIn.filter((id) => id && !left.includes(id)) : [],
  }));
}
