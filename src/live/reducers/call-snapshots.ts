// Folds the server's answer about a call into the model. Events that came after the question win over it.
import { mergeData, writtenSince } from '../model/call-data.js';
import { setUpState, stateOf } from '../model/call-state.js';
import {
  type Call,
  type Connection,
  isOver,
  knowsConnection,
  newCall,
  type Party,
  partyAt,
  partyOn,
  sameConnection,
} from '../model/call.js';
import type { CallChange } from '../model/changes.js';
import { isSame } from '../model/same.js';
import { connectionOf, isCallNumber } from '../model/connections.js';
import { connectionStates } from '../model/names.js';
import type { Store } from '../model/store.js';
import { callChange, callEnd } from './call-change.js';
import { deviceOf, isAt, makeParty, renumbered, withConnection, withContext } from './call-edits.js';
import { callHaving } from './call-identity.js';
import type { Scene } from './scene.js';
import { type Baselines, connectionsIn, type Snapshot, subjectOf } from './snapshot-identity.js';

export function onCallSnapshot(
  scene: Scene,
  asked: Connection,
  snapshot: Snapshot,
  baselines: Baselines,
): CallChange[] {
  const { store, now, protocolVersion } = scene;
  const listed = partiesIn(snapshot, asked);
  const subject = subjectOf(store, { asked, snapshot, listed }, baselines);
  if (!subject) return [];
  const current = subject.call ?? newCall(scene.newCallId());
  const baseline = baselines.has(current.id) ? (baselines.get(current.id) ?? newCall(current.id)) : current;

  let call = withContext({ ...current, phase: 'live' }, snapshot, protocolVersion);
  call = {
    ...call,
    type: current.type === baseline.type ? call.type : current.type,
    data: mergeData(call.data, writtenSince(baseline.data, current.data)),
    parties: listed.length ? mergeParties(baseline, current, listed) : current.parties,
  };
  call = connectionsIn({ asked, listed }).reduce(
    withConnection,
    renumbered(withoutStrays(call, current), asked.callId),
  );
  call = withProgressOf(call, listed);
  call = withOrigin(store, call, snapshot);

  const kind = isSame([call.data, call.ani, call.dnis], [current.data, current.ani, current.dnis])
    ? 'PARTIES_UPDATED'
    : 'DATA_UPDATED';
  const change = callChange(store, kind, call);
  const ending = subject.superseded.map((other) => callEnd(store, other, now));
  if (isSame(change.item, change.previous)) return ending;
  const isVisible = !isSame(visiblePart(change.item), change.previous && visiblePart(change.previous));
  return [...ending, isVisible ? change : { ...change, unannounced: true }];
}

const visiblePart = (call: Call): object => ({ ...call, connections: undefined, hasRung: undefined });

function withProgressOf(call: Call, listed: Party[]): Call {
  const told = listed.filter(({ state }) => state !== 'UNKNOWN');
  const isWhole = told.length > 0 && told.length === listed.length;
  // A lone connected party that has only just dialled is not in a conversation.
  const isDialling = told.length === 1 && stateOf(call) === 'INITIATED' && call.startedAt !== undefined;
  return {
    ...call,
    answered: call.answered || (isWhole && !isDialling && !setUpState(told)),
    hasRung: told.some(({ state }) => state === 'ALERTING') || call.hasRung,
  };
}

function partiesIn(snapshot: Snapshot, asked: Connection): Party[] {
  return (snapshot.devices ?? []).flatMap((device) => {
    const state = connectionStates.name(device.callDeviceConnectionState) ?? 'UNKNOWN';
    const { callConnectionCallId = asked.callId, callConnectionDeviceIdType, callConnectionDeviceId: id } = device;
    const connection = id ? connectionOf(callConnectionCallId, callConnectionDeviceIdType, id) : undefined;
    return state === 'NULL'
      ? []
      : makeParty(undefined, deviceOf(device.callDeviceId, device.callDeviceType), connection, state);
  });
}

/** A party that the server does not list may be on another call with this number, which then needs its connection. */
function withoutStrays(call: Call, before: Call): Call {
  const isStray = (connection: Connection): boolean =>
    partyOn(before, connection) !== undefined && !partyOn(call, connection);
  return { ...call, connections: call.connections.filter((connection) => !isStray(connection)) };
}

function mergeParties(baseline: Call, current: Call, listed: Party[]): Party[] {
  const isFresh = (party: Party): boolean => !baseline.parties.includes(party);
  const counterpart = (call: Call, party: Party): Party | undefined =>
    call.parties.find((known) => isAt(known, party)) ??
    partyOn(call, party.connection) ??
    call.parties.find(
      ({ device }) => device !== undefined && device === (party.device ?? party.connection?.deviceId),
    ) ??
    call.parties.find(({ device, connection }) => (device ?? party.device ?? connection) === undefined);
  const hasLeft = (party: Party): boolean =>
    counterpart(baseline, party) !== undefined ||
    current.departures.some((left) => !baseline.departures.includes(left) && sameConnection(left, party.connection));

  const told = new Map(listed.map((party) => [counterpart(current, party), party]));
  const hasUnnamed = listed.some((party) => party.device === undefined && !counterpart(current, party));
  const staying = current.parties.flatMap((known) => {
    const party = told.get(known);
    // An entry that names no device may be the very party that events have only mentioned.
    if (!party) return isFresh(known) || (hasUnnamed && !known.connection) ? known : [];
    // An event that only mentions the caller says nothing of the caller's state.
    const latest = isFresh(known) && known.connection ? known : party;
    return makeParty(known, party, latest.connection, latest.state === 'UNKNOWN' ? known.state : latest.state);
  });
  const isUnplaced = staying.some(({ connection }) => !connection);
  const isNew = (party: Party): boolean => !counterpart(current, party) && !(isUnplaced && party.device === undefined);
  return [...staying, ...listed.filter((party) => isNew(party) && !hasLeft(party))];
}

/** Links a consultation to its first call, when the server names that. */
function withOrigin(store: Store, call: Call, snapshot: Snapshot): Call {
  if (call.consultFor !== undefined || !isCallNumber(snapshot.cocConnectionCallId)) return call;
  const origin = connectionOf(
    snapshot.cocConnectionCallId,
    snapshot.cocCallConnectionDeviceIdType,
    snapshot.cocCallConnectionDeviceId,
  );
  const first = callHaving(store, origin);
  if (!first || first.id === call.id || isOver(first) || !knowsConnection(first, origin)) return call;
  const extension = partyAt(call, partyOn(first, origin)?.extension)?.extension;
  return extension ? { ...call, consultFor: { callId: first.id, extension } } : call;
}
