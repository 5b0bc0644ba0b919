// Every change to a call goes through here, so that its links to agents and to other calls are always up to date.
import { type Call, isOver, newCall } from '../model/call.js';
import type { CallChange, CallChangeKind } from '../model/changes.js';
import { contactOf } from '../model/contact/of-call.js';
import type { Store } from '../model/store.js';
import { withConsultation } from './call-consultations.js';
import { finished } from './call-edits.js';
import { withLeavers, withSeats } from './call-seats.js';

type Details = Pick<CallChange, 'device' | 'cause' | 'mergedCall' | 'mediaStream' | 'note' | 'unannounced'>;

/** Brings a call's links up to date. Returns the same object if nothing differs. */
export function withLinks(store: Store, before: Call): Call {
  if (isOver(before)) return before;
  const call = withConsultation(store, withSeats(store, before));
  const contact = contactOf(store, call);
  return contact === call.contact ? call : { ...call, contact };
}

export function callChange(store: Store, kind: CallChangeKind, call: Call, details?: Details): CallChange {
  const previous = store.call(call.id);
  // A spread copy keeps most of its fields in a second, larger block of memory, and the log keeps many of these.
  const item = Object.assign(newCall(call.id), withLinks(store, withLeavers(call, previous)));
  return { topic: 'call', kind, item, previous, ...details };
}

export const callEnd = (store: Store, call: Call, now: number): CallChange =>
  callChange(store, 'ENDED', finished(call, 'ended', now));
