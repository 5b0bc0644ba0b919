// A merge event lists connections without devices, so each is matched to a party that was known before.
import { isListeningType } from '../model/call-types.js';
import type { Call, Connection, Party } from '../model/call.js';
import { type Device, isAt, makeParty } from './call-edits.js';

export interface MergeDetails {
  readonly kind: 'TRANSFERRED' | 'CONFERENCED';
  readonly actor: Device;
  readonly newcomer: Device;
}

const withheldCaller = (): Party => makeParty(undefined, {}, undefined, 'CONNECT');

export function partiesAfter(
  { kind, actor, newcomer }: MergeDetails,
  calls: Call[],
  listed: Connection[],
  callId: number,
): { parties: Party[]; certain: boolean } {
  const unplaced = calls.flatMap(({ type, parties }) =>
    isListeningType(type) ? parties.filter(({ passive }) => !passive) : parties,
  );
  if (newcomer.device !== undefined && !unplaced.some((party) => isAt(party, newcomer))) {
    unplaced.push(makeParty(undefined, newcomer, undefined, 'ALERTING'));
  }
  const moved = (party: Party, connection: Connection | undefined): Party =>
    makeParty(party, {}, connection && { ...connection, callId }, isAt(party, actor) ? 'CONNECT' : party.state);

  const parties: Party[] = [];
  const unmatched = listed.filter((connection) => {
    const party =
      unplaced.find((known) => known.connection && known.connection.deviceId === connection.deviceId) ??
      unplaced.find((known) => known.device !== undefined && known.device === connection.deviceId) ??
      callerOn(calls, connection);
    if (party) parties.push(moved(party, connection));
    return !party;
  });
  if (listed.length && !unmatched.length) return { parties, certain: true };

  // The remaining parties had no known connection, or have been given a new one. The transferring party has left.
  // A customer can be on both calls, as a different type of device on each.
  const isSameDevice = (a: Party, b: Party): boolean => isAt(a, b) || (a.device !== undefined && a.device === b.device);
  const hasSameConnection = (a: Party, b: Party): boolean =>
    a.connection?.deviceId !== undefined && a.connection.deviceId === b.connection?.deviceId;
  const rest = unplaced.filter((party, index) => {
    if (kind === 'TRANSFERRED' && isAt(party, actor)) return false;
    if (parties.some((placed) => isSameDevice(placed, party) || hasSameConnection(placed, party))) return false;
    return !unplaced.slice(0, index).some((earlier) => isSameDevice(earlier, party));
  });
  if (rest.length < unmatched.length && calls.some(({ ani }) => !ani)) rest.unshift(withheldCaller());
  const [only] = rest;
  if (only && rest.length === 1 && unmatched.length === 1)
    return { parties: [moved(only, unmatched[0]), ...parties], certain: true };
  return { parties: [...rest.map((party) => moved(party, party.connection)), ...parties], certain: false };
}

/** Finds the caller by the connection on which the call began, unless another party has had that connection since. */
function callerOn(calls: Call[], { deviceId }: Connection): Party | undefined {
  const call = calls.find(
    ({ connections, startedAt, answered }) => startedAt && answered && connections[0]?.deviceId === deviceId,
  );
  const caller = call?.parties.find(({ connection, state }) => !connection && state !== 'ALERTING');
  return caller ?? (call && !call.ani ? withheldCaller() : undefined);
}
