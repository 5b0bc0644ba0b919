// Which call a message is about. Two calls can share a number, so the number alone does not say.
import type { RouterCallKey } from '../model/call-data.js';
import type { Call, Connection } from '../model/call.js';
import { callKnowing, endedCallOn } from '../model/connections.js';
import { routerKeyOf, type Store } from '../model/store.js';
import { type Device, isAt } from './call-edits.js';

/** For an event that brings a party in. A new connection belongs to the call whose destination has not answered yet. */
export function callGaining(store: Store, connection: Connection, device: Device = {}): Call | undefined {
  const calls = store.calls.by('number', connection.callId);
  const ringsThere = ({ parties }: Call): boolean =>
    parties.some((party) => isAt(party, device) && party.state === 'ALERTING' && !party.connection);
  return (
    callKnowing(calls, connection) ?? calls.find(ringsThere) ?? calls.findLast((call) => !call.answered) ?? calls.at(-1)
  );
}

/** For an event about a party that is already there, or about the call as a whole. It may come after the end. */
export function callHaving(store: Store, connection: Connection, device: Device = {}): Call | undefined {
  const calls = store.calls.by('number', connection.callId);
  const hasDevice = (call: Call, unconnected: boolean): boolean =>
    call.parties.some((party) => isAt(party, device) && !party.connection === unconnected);
  return (
    callKnowing(calls, connection) ??
    endedCallOn(store, connection) ??
    calls.find((call) => hasDevice(call, true)) ??
    calls.findLast((call) => hasDevice(call, false)) ??
    // The connection that no event has named is most likely the caller's, on the first call.
    calls[0] ??
    store.endedCalls.by('number', connection.callId).at(-1)
  );
}

/** The calls that a CALL_CLEARED_EVENT may be for. A connection that no event has named is not on a call known whole. */
export function callsClearing(store: Store, connection: Connection): Call[] {
  const live = store.calls.by('number', connection.callId);
  const evident =
    callKnowing(live, connection) ?? endedCallOn(store, connection) ?? live.find(({ parties }) => !parties.length);
  if (evident) return [evident];
  const partlyKnown = live.filter(({ parties }) => parties.length < 2 || parties.some((party) => !party.connection));
  if (partlyKnown.length) return partlyKnown;
  return live.length ? live : store.endedCalls.by('number', connection.callId).slice(-1);
}

/**
 * The calls that an END_CALL_EVENT may be for. When two calls under one number are merged, the end that follows can name
 * a connection of either, and is not for the call that goes on.
 */
export function callsEnding(store: Store, connection: Connection): Call[] {
  const past = store.endedCalls.by('number', connection.callId);
  const due = past.filter(({ phase }) => phase !== 'ended');
  const live = store.calls.by('number', connection.callId);
  const evident =
    callKnowing(due, connection) ??
    due.find(({ phase }) => phase === 'merged') ??
    callKnowing(live, connection) ??
    due[0] ??
    callKnowing(past, connection) ??
    live.find(({ parties }) => !parties.length);
  if (evident) return [evident];
  // The end may be a late one for a call that had this number beside the live one.
  const rivals = past.filter(({ endedAt = 0 }) => live.every(({ startedAt = 0 }) => endedAt > startedAt));
  return live.length ? [...live, ...rivals] : past.slice(-1);
}

export const callsWithKey = (store: Store, routerCallKey: RouterCallKey | undefined): Call[] =>
  store.calls.by('routerKey', routerKeyOf({ routerCallKey }));

export function sameSequence({ routerCallKey }: Call, key: RouterCallKey | undefined): boolean {
  const [a, b] = [routerCallKey?.sequenceNumber, key?.sequenceNumber];
  return a === undefined || b === undefined || a === b;
}

/** The call that AGENT_PRE_CALL_EVENT announced under this key. */
export function routedCall(store: Store, key: RouterCallKey | undefined): Call | undefined {
  const routed = callsWithKey(store, key).filter(({ phase }) => phase === 'routed');
  return routed.find((call) => sameSequence(call, key)) ?? routed[0];
}
