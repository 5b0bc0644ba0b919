// The link between a consultation and the call that waits for it.
import { isConsultType, isSideType } from '../model/call-types.js';
import { type Call, partyAt } from '../model/call.js';
import { isTalking, mayAddTo } from '../model/own-calls.js';
import type { Store } from '../model/store.js';

export function withConsultation(store: Store, before: Call): Call {
  const consultFor = consultationOf(store, before);
  const call = consultFor === before.consultFor ? before : { ...before, consultFor };
  const joinableBy = store.calls.by('consultFor', call.id).flatMap((consult) => {
    const extension = consult.consultFor?.extension ?? '';
    return partyAt(call, extension)?.state === 'HOLD' && isTalking(consult, partyAt(consult, extension))
      ? extension
      : [];
  });
  return joinableBy.join() === call.joinableBy.join() ? call : { ...call, joinableBy };
}

function consultationOf(store: Store, call: Call): Call['consultFor'] {
  if (call.consultFor) {
    const { callId, extension } = call.consultFor;
    const hasLeft = !partyAt(call, extension) && call.history.some((seat) => seat.extension === extension);
    const first = store.calls.get(callId);
    if (hasLeft || !first || !partyAt(first, extension)) return null;
    const isClosed = !mayAddTo(first, extension) || undefined;
    return isClosed === call.consultFor.isClosed ? call.consultFor : { callId, extension, isClosed };
  }
  if (call.consultFor === null || !isConsultType(call.type)) return call.consultFor;

  // No event has named the first call, so it is the one that the consulting phone holds.
  const extension = call.parties[0]?.extension;
  const waits = (other: Call): boolean =>
    other.id !== call.id &&
    other.consultFor?.callId !== call.id &&
    !isSideType(other.type) &&
    partyAt(other, extension)?.state === 'HOLD';
  const held = store.calls.by('extension', extension).findLast(waits);
  return held && extension ? { callId: held.id, extension } : undefined;
}
