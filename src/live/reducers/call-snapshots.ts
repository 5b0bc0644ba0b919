// Applies the server's snapshot of a call. Events that came after the request are newer, so they win over it.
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
import { findCallByConnection } from './call-identity.js';
import type { ReducerContext } from './context.js';
import { type Baselines, connectionsIn, type Snapshot, matchSnapshot } from './snapshot-identity.js';

export function onCallSnapshot(
  context: ReducerContext,
  asked: Connection,
  snapshot: Snapshot,
  baselines: Baselines,
): CallChange[] {
  const { store, now, protocolVersion } = context;
  const listed = partiesIn(snapshot, asked);
  const subject = matchSnapshot(store, { asked, snapshot, listed }, baselines);
  if (!subject) return [];
  const current = subject.call ?? newCall(context.newCallId());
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
    renumbered(withoutUnlistedConnections(call, current), asked.callId),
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
  const reported = listed.filter(({ state }) => state !== 'UNKNOWN');
  const isWhole = reported.length > 0 && reported.length === listed.length;
  // A caller who has only just dialled is CONNECT too, so one such party does not make the call answered.
  const isDialling = reported.length === 1 && stateOf(call) === 'INITIATED' && call.startedAt !== undefined;
  return {
    ...call,
    answered: call.answered || (isWhole && !isDialling && !setUpState(reported)),
    hasRung: reported.some(({ state }) => state === 'ALERTING') || call.hasRung,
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

/**
 * Forgets the connections of parties that the snapshot omits, since they may belong to another call with this number.
 */
function withoutUnlistedConnections(call: Call, before: Call): Call {
  const isUnlisted = (connection: Connection): boolean =>
    partyOn(before, connection) !== undefined && !partyOn(call, connection);
  return { ...call, connections: call.connections.filter((connection) => !isUnlisted(connection)) };
}

/**
 * The call's parties after a snapshot. `baseline` is the call when the snapshot was asked for, and `current` is the call
 * now. Whatever events have changed between the two is newer than the snapshot, and stays.
 */
function mergeParties(baseline: Call, current: Call, listed: Party[]): Party[] {
  const hasChangedMeanwhile = (party: Party): boolean => !baseline.parties.includes(party);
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

  const reported = new Map(listed.map((party) => [counterpart(current, party), party]));
  const hasUnnamed = listed.some((party) => party.device === undefined && !counterpart(current, party));
  const staying = current.parties.flatMap((known) => {
    const party = reported.get(known);
    // An entry without a device may be this party, whose connection is unknown, so the party is kept.
    if (!party) return hasChangedMeanwhile(known) || (hasUnnamed && !known.connection) ? known : [];
    // An event that only mentions the caller has no state for it, so the snapshot's state is used.
    const latest = hasChangedMeanwhile(known) && known.connection ? known : party;
    return makeParty(known, party, latest.connection, latest.state === 'UNKNOWN' ? known.state : latest.state);
  });
  // An entry without a device may be a party whose connection is unknown, and must not be added a second time.
  const hasUnknownConnection = staying.some(({ connection }) => !connection);
  const mayBeKnown = (party: Party): boolean => hasUnknownConnection && party.device === undefined;
  const isNew = (party: Party): boolean => !counterpart(current, party) && !mayBeKnown(party);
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
  const first = findCallByConnection(store, origin);
  if (!first || first.id === call.id || isOver(first) || !knowsConnection(first, origin)) return call;
  const extension = partyAt(call, partyOn(first, origin)?.extension)?.extension;
  return extension ? { ...call, consultFor: { callId: first.id, extension } } : call;
}
