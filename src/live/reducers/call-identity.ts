// Finds the call that a message is about. Two calls can share a ConnectionCallID, so that number is not enough.
import type { RouterCallKey } from '../model/call-data.js';
import { byAge, type Call, type Connection, routerKeyOf } from '../model/call.js';
import { findCallWithConnection, endedCallOn } from '../model/connections.js';
import type { Store } from '../model/store.js';
import { type Device, isAt } from './call-edits.js';

/** Finds the call for an event that adds a party. A new connection belongs to the call that is not yet answered. */
export function findCallForNewParty(store: Store, connection: Connection, device: Device = {}): Call | undefined {
  const calls = store.calls.by('number', connection.callId);
  const ringsThere = ({ parties }: Call): boolean =>
    parties.some((party) => isAt(party, device) && party.state === 'ALERTING' && !party.connection);
  return (
    findCallWithConnection(calls, connection) ??
    calls.find(ringsThere) ??
    calls.findLast((call) => !call.answered) ??
    calls.at(-1)
  );
}

const isPartlyKnown = ({ parties }: Call): boolean => parties.length < 2 || parties.some((party) => !party.connection);

/** Finds the call for an event about an existing party, or about the whole call. The call may have ended. */
export function findCallByConnection(store: Store, connection: Connection, device: Device = {}): Call | undefined {
  const calls = store.calls.by('number', connection.callId);
  const ended = store.endedCalls.by('number', connection.callId);
  const hasDeviceWithoutConnection = ({ parties }: Call): boolean =>
    parties.some((party) => isAt(party, device) && !party.connection);
  const hasDeviceWithConnection = ({ parties }: Call): boolean =>
    parties.some((party) => isAt(party, device) && party.connection);
  return (
    findCallWithConnection(calls, connection) ??
    endedCallOn(store, connection) ??
    calls.find(hasDeviceWithoutConnection) ??
    calls.findLast(hasDeviceWithConnection) ??
    // A connection that no event has named is most likely the caller's, on the first call, which may have ended.
    calls.find(isPartlyKnown) ??
    (calls.length ? ended.filter(({ mergedInto }) => !mergedInto).sort(byAge)[0] : ended.at(-1)) ??
    calls[0]
  );
}

/**
 * The calls that a CALL_CLEARED_EVENT may be for. An unknown connection cannot be on a call whose connections are all
 * known.
 */
export function findCallsForClear(store: Store, connection: Connection): Call[] {
  const live = store.calls.by('number', connection.callId);
  const certain =
    findCallWithConnection(live, connection) ??
    endedCallOn(store, connection) ??
    live.find(({ parties }) => !parties.length);
  if (certain) return [certain];
  const partlyKnown = live.filter(isPartlyKnown);
  if (partlyKnown.length) return partlyKnown;
  return live.length ? live : store.endedCalls.by('number', connection.callId).slice(-1);
}

/**
 * The calls that an END_CALL_EVENT may be for. After two calls with one number are merged, the END is for the merged
 * call and not the survivor, whichever connection it names.
 */
export function findCallsForEnd(store: Store, connection: Connection): Call[] {
  const past = store.endedCalls.by('number', connection.callId);
  const due = past.filter(({ phase }) => phase !== 'ended');
  const live = store.calls.by('number', connection.callId);
  const certain =
    findCallWithConnection(due, connection) ??
    due.find(({ phase }) => phase === 'merged') ??
    findCallWithConnection(live, connection) ??
    due[0] ??
    findCallWithConnection(past, connection) ??
    live.find(({ parties }) => !parties.length);
  if (certain) return [certain];
  // The END may also be a late one, for an ended call that had this number at the same time as the live one.
  const recentlyEnded = past.filter(({ endedAt = 0 }) => live.every(({ startedAt = 0 }) => endedAt > startedAt));
  return live.length ? [...live, ...recentlyEnded] : past.slice(-1);
}

/** A greeting is played under the customer's key, and is never the call that the router means. */
export const mayBeRouted = ({ type }: Pick<Call, 'type'>): boolean => type !== 'PLAY_AGENT_GREETING';

export const callsWithKey = (store: Store, routerCallKey: RouterCallKey | undefined): Call[] =>
  store.calls.by('routerKey', routerKeyOf({ routerCallKey })).filter(mayBeRouted);

export function sameSequence({ routerCallKey }: Call, key: RouterCallKey | undefined): boolean {
  const a = routerCallKey?.sequenceNumber;
  const b = key?.sequenceNumber;
  return a === undefined || b === undefined || a === b;
}

/** The call that AGENT_PRE_CALL_EVENT announced under this key. */
export function routedCall(store: Store, key: RouterCallKey | undefined): Call | undefined {
  const routed = callsWithKey(store, key).filter(({ phase }) => phase === 'routed');
  return routed.find((call) => sameSequence(call, key)) ?? routed[0];
}

/** The call that AGENT_PRE_CALL_EVENT made for this one in advance. The real call takes over its ID and data. */
export const announcementOf = (store: Store, call: Pick<Call, 'type' | 'routerCallKey'>): Call | undefined =>
  mayBeRouted(call) ? routedCall(store, call.routerCallKey) : undefined;
