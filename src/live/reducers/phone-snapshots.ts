// Folds the server's answer about a phone into the model. It tells of one party to each call, and of no other.
import { isListeningType } from '../model/call-types.js';
import { type Call, newCall, partyAt } from '../model/call.js';
import type { CallChange } from '../model/changes.js';
import { isSame } from '../model/same.js';
import { endedCallOn, liveCallOn, type PhoneCall } from '../model/connections.js';
import type { Store } from '../model/store.js';
import { callChange, callEnd } from './call-change.js';
import { activated, makeParty, replaceParty, withConnection } from './call-edits.js';
import type { Scene } from './scene.js';

/** The call that a phone means, though no event may have named the phone's connection to it. */
export const callAtPhone = (store: Store, extension: string, { connection }: PhoneCall): Call | undefined =>
  liveCallOn(store, connection) ?? store.calls.by('number', connection.callId).find((call) => partyAt(call, extension));

function changeTo(store: Store, call: Call): CallChange[] {
  const change = callChange(store, 'PARTIES_UPDATED', call);
  return isSame(change.item, change.previous) ? [] : [change];
}

/** What only a phone can tell: who listens to whom, and that a call is the phone's own after all. */
export function onPhoneRole({ store }: Scene, extension: string, entry: PhoneCall): CallChange[] {
  const call = callAtPhone(store, extension, entry);
  const party = partyAt(call, extension);
  if (!call || !party) return [];
  if (!entry.role || !(call.type === undefined || isListeningType(call.type)))
    return party.passive ? changeTo(store, replaceParty(call, party, activated(party))) : [];
  const listener = entry.role === 'INITIATOR' ? party : call.parties.find((other) => other !== party);
  return changeTo(store, { ...call, type: call.type ?? 'SUPERVISOR_MONITOR', listener: listener?.extension });
}

/** For a call that the server will not describe. */
export function onCallAtPhone(scene: Scene, extension: string, entry: PhoneCall): CallChange[] {
  const { store } = scene;
  const { connection, state } = entry;
  const known = callAtPhone(store, extension, entry) ?? store.calls.by('number', connection.callId)[0];
  if (!known && endedCallOn(store, connection)) return [];
  const call = withConnection(known ?? newCall(scene.newCallId()), connection);
  const before = partyAt(call, extension);
  const party = makeParty(before, before ? {} : { device: extension }, connection, state ?? before?.state ?? 'UNKNOWN');
  const answered = call.answered || state === 'HOLD' || (state === 'CONNECT' && before?.state !== 'CONNECT');
  return changeTo(store, { ...replaceParty(call, before, party), answered });
}

/** For a call that the server will not describe, and that this phone does not have. */
export function onCallNotAtPhone({ store, now }: Scene, extension: string, call: Call): CallChange[] {
  const parties = call.parties.filter((party) => party.extension !== extension);
  return parties.some(({ agentId }) => agentId) ? changeTo(store, { ...call, parties }) : [callEnd(store, call, now)];
}
