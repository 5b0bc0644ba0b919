// Which call the server's answer is about, when the model may have missed events or be ahead of the answer.
import type { Fields } from '../../cti/messages/types.js';
import { routerCallKeyOf } from '../model/call-data.js';
import { isConsultType } from '../model/call-types.js';
import { type Call, type Connection, knowsConnection, type Party, partyOn, sameConnection } from '../model/call.js';
import { endedCallOn, liveCallOn } from '../model/connections.js';
import { callTypes } from '../model/names.js';
import { routerKeyOf, type Store } from '../model/store.js';
import { isAt } from './call-edits.js';
import { callsWithKey } from './call-identity.js';

export type Snapshot = Fields<'SNAPSHOT_CALL_CONF'>;

/** For each call that has changed since the question, its record at that time: undefined if it was unknown. */
export type Baselines = ReadonlyMap<string, Call | undefined>;

interface Answer {
  readonly asked: Connection;
  readonly snapshot: Snapshot;
  readonly listed: Party[];
}

interface Subject {
  /** Undefined for a call that is new to the model. */
  readonly call?: Call;
  /** Records that the answer shows to be no calls of their own. */
  readonly superseded: Call[];
}

export const connectionsIn = ({ asked, listed }: Omit<Answer, 'snapshot'>): Connection[] => [
  asked,
  ...listed.flatMap((party) => party.connection ?? []),
];

/** Undefined when the answer is too old to be of use. */
export function subjectOf(store: Store, answer: Answer, baselines: Baselines): Subject | undefined {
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
    known.filter(({ parties }) => parties.length).sort((a, b) => (a.id < b.id ? -1 : 1))[0] ??
    (hasJustEnded ? undefined : lookalike(store, snapshot, asked, listed)) ??
    known[0];
  if (!match && (hasJustEnded || !listed.length)) return undefined;
  // It was renumbered or merged while the answer was on its way, perhaps with a call that shared its number.
  const hasMoved = (before: Call | undefined): boolean =>
    before !== undefined &&
    before.connectionCallId !== store.call(before.id)?.connectionCallId &&
    (before.id === match?.id || knowsAny(before) || (!match && before.connectionCallId === asked.callId));
  if ([...baselines.values()].some(hasMoved)) return undefined;

  // A server that has restarted may give an old number to a new call.
  const stranger = match && !baselines.has(match.id) && contradicts(match, snapshot) ? match : undefined;
  // Two records turn out to be one call when they were merged unseen, or when a call was begun a second time.
  const isDouble = (other: Call): boolean =>
    other !== match &&
    !baselines.has(other.id) &&
    (!other.parties.length || listed.some((party) => partyOn(other, party.connection)));
  const doubles = known.filter(isDouble);
  return stranger ? { superseded: [...doubles, stranger] } : { call: match, superseded: doubles };
}

/** Whether the answer names connections, and none of those of this call's parties. */
export function isLeftOut(call: Call | undefined, { devices = [] }: Snapshot): boolean {
  const listed = devices.flatMap(({ callConnectionDeviceId }) => callConnectionDeviceId || []);
  const own = call?.parties.flatMap(({ connection }) => connection?.deviceId ?? []) ?? [];
  return listed.length > 0 && own.length > 0 && !own.some((id) => listed.includes(id));
}

/** During an outage a call can lose every known connection, and even its number. Its caller and its key remain. */
function lookalike(store: Store, snapshot: Snapshot, asked: Connection, listed: Party[]): Call | undefined {
  if (isConsultType(callTypes.name(snapshot.callType))) return undefined;
  const key = routerCallKeyOf(snapshot);
  const sharesOutsider = (call: Call): boolean =>
    call.parties.some((party) => !party.agentId && listed.some((other) => isAt(party, other)));
  // Every leg of a routed call has the key, and the answer has no sequence number to tell them apart.
  const isListed = (party: Party): boolean =>
    listed.some(
      (other) =>
        isAt(party, other) &&
        party.connection?.deviceId === other.connection?.deviceId &&
        party.connection?.deviceIdType === other.connection?.deviceIdType,
    );
  const hasSameParties = ({ parties }: Call): boolean =>
    parties.length === listed.length && parties.every((party) => listed.some((other) => isAt(party, other)));
  const isSameLeg = (call: Call): boolean =>
    call.phase === 'routed'
      ? listed.some(({ extension }) => extension === call.routedTo?.extension)
      : hasSameParties(call) ||
        (!call.parties.length && !call.answered) ||
        call.parties.some((party) => party.agentId && party.device !== call.ani && isListed(party));
  return (
    store.calls.by('number', asked.callId).find((call) => !isConsultType(call.type) && sharesOutsider(call)) ??
    callsWithKey(store, key).find((call) => !isConsultType(call.type) && isSameLeg(call))
  );
}

/** Under a shared number, a call takes the events of a consultation that began unseen, and so seems to be it. */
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
  const [known, told] = [routerKeyOf(call), routerKeyOf({ routerCallKey: routerCallKeyOf(snapshot) })];
  return known !== undefined && told !== undefined && known !== told;
}
