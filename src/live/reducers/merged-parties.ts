// A merge lists connections and no devices, so each is matched to a party that was known before.
import { isListeningType } from '../model/call-types.js';
import type { Call, Connection, Party } from '../model/call.js';
import { type Device, isAt, makeParty } from './call-edits.js';

export interface Joining {
  readonly kind: 'TRANSFERRED' | 'CONFERENCED';
  readonly actor: Device;
  readonly newcomer: Device;
}

const withheldCaller = (): Party => makeParty(undefined, {}, undefined, 'CONNECT');

export function partiesAfter(
  { kind, actor, newcomer }: Joining,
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
  const nameless = listed.filter((connection) => {
    const party =
      unplaced.find((known) => known.connection && known.connection.deviceId === connection.deviceId) ??
      unplaced.find((known) => known.device !== undefined && known.device === connection.deviceId) ??
      callerOn(calls, connection);
    if (party) parties.push(moved(party, connection));
    return !party;
  });
  if (listed.length && !nameless.length) return { parties, certain: true };

  // Whoever is left either had no known connection or has been given a new one. The one who transferred is gone.
  const rest = unplaced.filter(
    (party, index) =>
      !(kind === 'TRANSFERRED' && isAt(party, actor)) &&
      !parties.some(
        (placed) => isAt(placed, party) || placed.connection?.deviceId === (party.connection?.deviceId ?? null),
      ) &&
      !unplaced.slice(0, index).some((earlier) => isAt(earlier, party)),
  );
  if (rest.length < nameless.length && calls.some(({ ani }) => !ani)) rest.unshift(withheldCaller());
  const [only] = rest;
  if (only && rest.length === 1 && nameless.length === 1)
    return { parties: [moved(only, nameless[0]), ...parties], certain: true };
  return { parties: [...rest.map((party) => moved(party, party.connection)), ...parties], certain: false };
}

/** The connection that a call began on is its caller's, unless a party has had it since. */
function callerOn(calls: Call[], { deviceId }: Connection): Party | undefined {
  const call = calls.find(({ connections, startedAt }) => startedAt && connections[0]?.deviceId === deviceId);
  const caller = call?.parties.find(({ connection, state }) => !connection && state !== 'ALERTING');
  return caller ?? (call && !call.ani ? withheldCaller() : undefined);
}
