// Folds the server's answer about a call into the model. Events that came after the question win over it.
import type { Fields } from '../../cti/messages/types.js';
import { mergeData, routerCallKeyOf, writtenSince } from '../model/call-data.js';
import { setUpState } from '../model/call-state.js';
import {
  type Call,
  type Connection,
  isConsultType,
  isOver,
  knowsConnection,
  newCall,
  type Party,
  sameConnection,
} from '../model/call.js';
import { type CallChange, isSame } from '../model/changes.js';
import { callTypes, connectionStates } from '../model/names.js';
import { routerKeyOf, type Store } from '../model/store.js';
import {
  callChange,
  deviceOf,
  finished,
  isAt,
  makeParty,
  partyAt,
  partyOn,
  renumbered,
  withConnection,
  withContext,
} from './call-edits.js';
import {
  callHaving,
  callsWithKey,
  connectionOf,
  endedCallOn,
  isCallNumber,
  liveCallOn,
  routedCall,
  sameSequence,
} from './call-identity.js';
import type { Scene } from './scene.js';

type Snapshot = Fields<'SNAPSHOT_CALL_CONF'>;

/** For each call that has changed since the question, its record at that time: undefined if it was unknown. */
export type Baselines = ReadonlyMap<string, Call | undefined>;

export function onCallSnapshot(
  scene: Scene,
  asked: Connection,
  snapshot: Snapshot,
  baselines: Baselines,
): CallChange[] {
  const { store, now } = scene;
  const listed = partiesIn(snapshot, asked);
  const connections = [asked, ...listed.flatMap((party) => party.connection ?? [])];
  const hasJustEnded = connections.some((connection) => baselines.has(endedCallOn(store, connection)?.id ?? ''));
  const known = [...new Set(connections.flatMap((connection) => liveCallOn(store, connection) ?? []))];
  const match =
    known.filter(({ parties }) => parties.length).sort((a, b) => (a.id < b.id ? -1 : 1))[0] ??
    (hasJustEnded ? undefined : lookalike(store, snapshot, asked, listed)) ??
    known[0];
  if (!match && (hasJustEnded || !listed.length)) return [];
  // It was renumbered or merged while the answer was on its way.
  if (match && baselines.get(match.id) && baselines.get(match.id)?.connectionCallId !== match.connectionCallId)
    return [];

  // A server that has restarted may give an old number to a new call.
  const stranger = match && !baselines.has(match.id) && contradicts(match, snapshot) ? match : undefined;
  const current = match && !stranger ? match : newCall(scene.newCallId());
  const baseline = baselines.has(current.id) ? (baselines.get(current.id) ?? newCall(current.id)) : current;

  let call = withContext({ ...current, phase: 'live' }, snapshot);
  call = {
    ...call,
    type: current.type === baseline.type ? call.type : current.type,
    data: mergeData(call.data, writtenSince(baseline.data, current.data)),
    parties: listed.length ? mergeParties(baseline, current, listed) : current.parties,
  };
  call = connections.reduce(withConnection, renumbered(call, asked.callId));
  call = { ...call, answered: call.answered || (listed.length > 0 && !setUpState(listed)) };
  call = withOrigin(store, call, snapshot);

  const kind = isSame([call.data, call.ani, call.dnis], [current.data, current.ani, current.dnis])
    ? 'PARTIES_UPDATED'
    : 'DATA_UPDATED';
  const change = callChange(store, kind, call);
  // Two records turn out to be one call when they were merged unseen, or when a call was begun a second time.
  const isDouble = (other: Call): boolean =>
    other !== match &&
    !baselines.has(other.id) &&
    (!other.parties.length || listed.some((party) => partyOn(other, party.connection)));
  const ending = [...known.filter(isDouble), ...(stranger ? [stranger] : [])].map((other) =>
    callChange(store, 'ENDED', finished(other, 'ended', now)),
  );
  if (isSame(change.item, change.previous)) return ending;
  const isVisible = !isSame(visiblePart(change.item), change.previous && visiblePart(change.previous));
  return [...ending, isVisible ? change : { ...change, unannounced: true }];
}

const visiblePart = (call: Call): object => ({ ...call, connections: undefined });

function partiesIn(snapshot: Snapshot, asked: Connection): Party[] {
  return (snapshot.devices ?? []).flatMap((device) => {
    const state = connectionStates.name(device.callDeviceConnectionState) ?? 'UNKNOWN';
    const connection = connectionOf(
      device.callConnectionCallId ?? asked.callId,
      device.callConnectionDeviceIdType,
      device.callConnectionDeviceId,
    );
    return state === 'NULL'
      ? []
      : makeParty(undefined, deviceOf(device.callDeviceId, device.callDeviceType), connection, state);
  });
}

/** During an outage a call can lose every known connection, and even its number. Its caller and its key remain. */
function lookalike(store: Store, snapshot: Snapshot, asked: Connection, listed: Party[]): Call | undefined {
  if (isConsultType(callTypes.name(snapshot.callType))) return undefined;
  const key = routerCallKeyOf(snapshot);
  const sharesOutsider = (call: Call): boolean =>
    call.parties.some((party) => !party.agentId && listed.some((other) => isAt(party, other)));
  return (
    store.calls.by('number', asked.callId).find((call) => !isConsultType(call.type) && sharesOutsider(call)) ??
    callsWithKey(store, key).find((call) => !isConsultType(call.type) && sameSequence(call, key)) ??
    routedCall(store, key)
  );
}

function contradicts(call: Call, snapshot: Snapshot): boolean {
  const [known, told] = [routerKeyOf(call), routerKeyOf({ routerCallKey: routerCallKeyOf(snapshot) })];
  return known !== undefined && told !== undefined && known !== told;
}

function mergeParties(baseline: Call, current: Call, listed: Party[]): Party[] {
  const isFresh = (party: Party): boolean => !baseline.parties.includes(party);
  const counterpart = (call: Call, party: Party): Party | undefined =>
    call.parties.find((known) => isAt(known, party)) ?? partyOn(call, party.connection);
  const hasLeft = (party: Party): boolean =>
    counterpart(baseline, party) !== undefined ||
    current.departures.some((left) => !baseline.departures.includes(left) && sameConnection(left, party.connection));

  const told = new Map(listed.map((party) => [counterpart(current, party), party]));
  const staying = current.parties.flatMap((known) => {
    const party = told.get(known);
    if (!party) return isFresh(known) ? known : [];
    // An event that only mentions the caller says nothing of the caller's state.
    const latest = isFresh(known) && known.connection ? known : party;
    return makeParty(known, party, latest.connection, latest.state);
  });
  return [...staying, ...listed.filter((party) => !counterpart(current, party) && !hasLeft(party))];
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
