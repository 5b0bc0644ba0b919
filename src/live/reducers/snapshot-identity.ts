// Finds the call that a snapshot is about. The model may have missed events, or have newer ones than the snapshot.
import type { Fields } from '../../cti/messages/types.js';
import { routerCallKeyOf } from '../model/call-data.js';
import { isConsultType } from '../model/call-types.js';
import {
  byAge,
  type Call,
  type Connection,
  knowsConnection,
  type Party,
  partyOn,
  routerKeyOf,
  sameConnection,
} from '../model/call.js';
import { endedCallOn, liveCallOn } from '../model/connections.js';
import { callTypes } from '../model/names.js';
import type { Store } from '../model/store.js';
import { isAt } from './call-edits.js';
import { callsWithKey } from './call-identity.js';

export type Snapshot = Fields<'SNAPSHOT_CALL_CONF'>;

/** For each call that has changed since the request, its record at that time, or undefined if it was unknown. */
export type Baselines = ReadonlyMap<string, Call | undefined>;

interface Answer {
  readonly asked: Connection;
  readonly snapshot: Snapshot;
  readonly listed: Party[];
}

interface SnapshotMatch {
  /** Undefined for a call that is new to the model. */
  readonly call?: Call;
  /** Records that the snapshot shows to be duplicates or stale, and that must end. */
  readonly superseded: Call[];
}

export const connectionsIn = ({ asked, listed }: Omit<Answer, 'snapshot'>): Connection[] => [
  asked,
  ...listed.flatMap((party) => party.connection ?? []),
];

/** Gives undefined if the snapshot is too old to be of use. */
export function matchSnapshot(store: Store, answer: Answer, baselines: Baselines): SnapshotMatch | undefined {
  const { asked, snapshot, listed } = answer;
  const connections = connectionsIn(answer);
  const hasJustEnded = connections.some((connection) => baselines.has(endedCallOn(store, connection)?.id ?? ''));
  const knowsAny = (call: Call): boolean => connections.some((connection) => knowsConnection(call, connection));
  const isListed = (party: Party): boolean =>
    listed.some(({ connection }) => party.connection && sameConnection(party.connection, connection));
  const known = [
    ...new Set([
      ...connections.flatMap((connection) => liveCallOn(store, connection) ?? []),
      ...store.calls.by('number', asked.callId).filter((call) => knowsAny(call) && call.parties.every(isListed)),
    ]),
  ].filter((call) => !isConsultationBeside(call, snapshot, listed));
  const match =
    known.filter(({ parties }) => parties.length).sort(byAge)[0] ??
    (hasJustEnded ? undefined : findSimilarCall(store, snapshot, asked, listed)) ??
    known[0];
  if (!match && (hasJustEnded || !listed.length)) return undefined;
  // A call that was renumbered or merged after the request makes the snapshot unusable.
  const hasMoved = (before: Call | undefined): boolean =>
    before !== undefined &&
    before.connectionCallId !== store.call(before.id)?.connectionCallId &&
    (before.id === match?.id || knowsAny(before) || (!match && before.connectionCallId === asked.callId));
  if ([...baselines.values()].some(hasMoved)) return undefined;

  // A server that has restarted may give an old number to a new call, so a different router key means another call.
  const staleCall = match && !baselines.has(match.id) && contradicts(match, snapshot) ? match : undefined;
  // Two records can be one call, if their merge was missed or the call's BEGIN came twice.
  const isDuplicate = (other: Call): boolean =>
    other !== match &&
    !baselines.has(other.id) &&
    (!other.parties.length || listed.some((party) => partyOn(other, party.connection)));
  const duplicates = known.filter(isDuplicate);
  return staleCall ? { superseded: [...duplicates, staleCall] } : { call: match, superseded: duplicates };
}

/** Whether the snapshot lists connections, and none of them belongs to a party of this call. */
export function isLeftOut(call: Call | undefined, { devices = [] }: Snapshot): boolean {
  const listed = devices.flatMap(({ callConnectionDeviceId }) => callConnectionDeviceId || []);
  const own = call?.parties.flatMap(({ connection }) => connection?.deviceId ?? []) ?? [];
  return listed.length > 0 && own.length > 0 && !own.some((id) => listed.includes(id));
}

/** Matches by caller or router key, because during an outage a call can lose every known connection, and its number. */
function findSimilarCall(store: Store, snapshot: Snapshot, asked: Connection, listed: Party[]): Call | undefined {
  const type = callTypes.name(snapshot.callType);
  // These calls share the customer's key, and an agent's phone, with the call that they stand beside.
  if (isConsultType(type) || type === 'PLAY_AGENT_GREETING') return undefined;
  const key = routerCallKeyOf(snapshot);
  const sharesOutsideParty = (call: Call): boolean =>
    call.parties.some((party) => !party.agentId && listed.some((other) => isAt(party, other)));
  // Every leg of a routed call has the same key, and a snapshot has no sequence number, so parties must match too.
  const isListed = (party: Party): boolean =>
    listed.some(
      (other) =>
        isAt(party, other) &&
        party.connection?.deviceId === other.connection?.deviceId &&
        party.connection?.deviceIdType === other.connection?.deviceIdType,
    );
  const hasSameParties = ({ parties }: Call): boolean =>
    parties.length === listed.length && parties.every((party) => listed.some((other) => isAt(party, other)));
  const isSameLeg = (call: Call): boolean => {
    if (call.phase === 'routed') return listed.some(({ extension }) => extension === call.routedTo?.extension);
    const hasOnlyBegun = !call.parties.length && !call.answered;
    if (hasOnlyBegun || hasSameParties(call)) return true;
    return call.parties.some(
      (party) => party.agentId && !party.passive && party.device !== call.ani && isListed(party),
    );
  };
  return (
    store.calls.by('number', asked.callId).find((call) => !isConsultType(call.type) && sharesOutsideParty(call)) ??
    callsWithKey(store, key).find((call) => !isConsultType(call.type) && isSameLeg(call))
  );
}

/**
 * Whether the snapshot is of a consultation beside this call, and not of the call itself. Some servers give both one
 * ConnectionCallID. If the consultation's start was missed, its later events have been applied to this call.
 */
const isConsultationBeside = (call: Call, snapshot: Snapshot, listed: Party[]): boolean =>
  isConsultType(callTypes.name(snapshot.callType)) &&
  call.type !== undefined &&
  !isConsultType(call.type) &&
  call.parties.some((party) =>
    listed.some(
      (other) => isAt(party, other) && party.connection && !sameConnection(party.connection, other.connection),
    ),
  );

function contradicts(call: Call, snapshot: Snapshot): boolean {
  const known = routerKeyOf(call);
  const reported = routerKeyOf({ routerCallKey: routerCallKeyOf(snapshot) });
  return known !== undefined && reported !== undefined && known !== reported;
}
