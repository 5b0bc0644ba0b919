// The link between a consultation and the call that waits for it.
import { isConsultType } from '../model/call-types.js';
import { type Call, partyAt } from '../model/call.js';
import { isSideCall } from '../model/dialer.js';
import { isTalking, mayAddTo } from '../model/own-calls.js';
import { customerNumberIn } from '../model/phone-number.js';
import type { Store } from '../model/store.js';
import { replaceParty } from './call-edits.js';

export function withConsultation(store: Store, before: Call): Call {
  const consultFor = consultationOf(store, before);
  let call = consultFor === before.consultFor ? before : { ...before, consultFor };
  const consulter = partyAt(call, consultFor?.extension);
  if (consulter && !consulter.isConsulting) call = replaceParty(call, consulter, { ...consulter, isConsulting: true });
  if (before.consultFor && !consultFor) call = { ...call, wasConsultation: true };
  // A transfer whose event was missed shows only in that the customer is now on the consultation.
  if (call.wasConsultation && isCustomerOn(call)) {
    const parties = call.parties.map((party) => ({ ...party, isConsulting: undefined }));
    call = { ...call, parties, wasConsultation: false };
  }
  const joinableBy = store.calls.by('consultFor', call.id).flatMap((consult) => {
    const extension = consult.consultFor?.extension ?? '';
    return partyAt(call, extension)?.state === 'HOLD' && isTalking(consult, partyAt(consult, extension))
      ? extension
      : [];
  });
  return joinableBy.join() === call.joinableBy.join() ? call : { ...call, joinableBy };
}

const isCustomerOn = ({ parties, contact, dialedNumber }: Call): boolean =>
  parties.some(
    ({ agentId, device }) =>
      !agentId && device !== dialedNumber && customerNumberIn(device) === contact?.customerNumber,
  );

/** The link as it should be now. It becomes null when the consulting agent has left either call. */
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

  // No event has named the first call, so take the one that the consulting phone has on hold.
  const extension = call.parties[0]?.extension;
  const waits = (other: Call): boolean =>
    other.id !== call.id &&
    other.consultFor?.callId !== call.id &&
    !isSideCall(other) &&
    partyAt(other, extension)?.state === 'HOLD';
  const held = store.calls.by('extension', extension).findLast(waits);
  return held && extension ? { callId: held.id, extension } : undefined;
}
