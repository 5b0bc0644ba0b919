// Applies the server's snapshot of a phone. It describes that phone's party on each call, and no other party.
import { isListeningType } from '../model/call-types.js';
import { type Call, newCall, partyAt } from '../model/call.js';
import type { CallChange } from '../model/changes.js';
import { isSame } from '../model/same.js';
import { endedCallOn, liveCallOn, type PhoneCall } from '../model/connections.js';
import type { Store } from '../model/store.js';
import { callChange, callEnd } from './call-change.js';
import { asActiveParty, makeParty, replaceParty, withConnection } from './call-edits.js';
import type { ReducerContext } from './context.js';

/** Finds the call for an entry of a phone's snapshot, even if no event has named that connection. */
export const callAtPhone = (store: Store, extension: string, { connection }: PhoneCall): Call | undefined =>
  liveCallOn(store, connection) ?? store.calls.by('number', connection.callId).find((call) => partyAt(call, extension));

function changeTo(store: Store, call: Call): CallChange[] {
  const change = callChange(store, 'PARTIES_UPDATED', call);
  return isSame(change.item, change.previous) ? [] : [change];
}

/** Applies what only a phone's snapshot says: who monitors whom, and that a party is not passive after all. */
export function onPhoneRole({ store }: ReducerContext, extension: string, entry: PhoneCall): CallChange[] {
  const call = callAtPhone(store, extension, entry);
  const party = partyAt(call, extension);
  if (!call || !party) return [];
  if (!entry.role || !(call.type === undefined || isListeningType(call.type)))
    return party.passive ? changeTo(store, replaceParty(call, party, asActiveParty(party))) : [];
  const listener = entry.role === 'INITIATOR' ? party : call.parties.find((other) => other !== party);
  return changeTo(store, { ...call, type: call.type ?? 'SUPERVISOR_MONITOR', listener: listener?.extension });
}

/** Updates a call from the phone's snapshot, when the server refuses a snapshot of the call itself. */
export function onCallAtPhone(context: ReducerContext, extension: string, entry: PhoneCall): CallChange[] {
  const { store } = context;
  const { connection, state } = entry;
  const known = callAtPhone(store, extension, entry) ?? store.calls.by('number', connection.callId)[0];
  if (!known && endedCallOn(store, connection)) return [];
  const call = withConnection(known ?? newCall(context.newCallId()), connection);
  const before = partyAt(call, extension);
  const party = makeParty(before, before ? {} : { device: extension }, connection, state ?? before?.state ?? 'UNKNOWN');
  const answered = call.answered || state === 'HOLD' || (state === 'CONNECT' && before?.state !== 'CONNECT');
  return changeTo(store, { ...replaceParty(call, before, party), answered });
}

/** A routed call that lists a phone which does not list the call in turn only names that phone as its caller. */
export function onPhoneOnlyNamed({ store }: ReducerContext, extension: string, callId: string): CallChange[] {
  const call = store.calls.get(callId);
  const party = partyAt(call, extension);
  if (!call?.routerCallKey || !party || party.passive !== undefined || party.state !== 'CONNECT') return [];
  return changeTo(store, replaceParty(call, party, { ...party, passive: true }));
}

/** Takes the phone off a call that its snapshot omits, when the server refuses a snapshot of the call itself. */
export function onCallNotAtPhone({ store, now }: ReducerContext, extension: string, call: Call): CallChange[] {
  const parties = call.parties.filter((party) => party.extension !== extension);
  return parties.some(({ agentId }) => agentId) ? changeTo(store, { ...call, parties }) : [callEnd(store, call, now)];
}
