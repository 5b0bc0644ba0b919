// What the call that goes on after a transfer or conference keeps of the two.
import { isConsultType, isListeningType } from '../model/call-types.js';
import { byAge, type Call, type Seat } from '../model/call.js';
import { hasCustomer } from '../model/customer.js';
import { append, type Device, fillMissingFrom, isAt, numbersOf, withType } from './call-edits.js';

/** Of the two calls that are being joined, the customer's. It is undefined if only the consultation is known. */
export function customerCallOf(calls: Call[], actor: Device): Call | undefined {
  // The customer's call is older than one that was dialled while it was on hold.
  const unlinked = calls.filter(({ type }) => !isConsultType(type) && !isListeningType(type)).sort(byAge);
  const withCustomer = unlinked.filter((call) => hasCustomer(call));
  const ordinary = withCustomer.length ? withCustomer : unlinked;
  return (
    calls.find(({ id }) => calls.some(({ consultFor }) => consultFor?.callId === id)) ??
    // Suppose that A consults B, and B dials C and joins those two calls. The call from A is then the customer's side.
    calls.find(({ consultFor }) => consultFor && actor.device && consultFor.extension !== actor.device) ??
    ordinary.find(({ parties: [caller] }) => caller && !isAt(caller, actor)) ??
    ordinary[0] ??
    // A consultation that has been merged before has taken the customer over.
    calls.find(({ foreignNumbers }) => foreignNumbers) ??
    (calls.length > 1 ? calls[0] : undefined)
  );
}

/** Whichever call goes on, it has the customer's numbers, even where those are withheld. */
export function mergeRecords(survivor: Call, others: Call[], first: Call | undefined, actor: Device): Call {
  const consultations = [survivor, ...others].filter((call) => call !== first);
  // If the gateway never saw the customer's call begin, the consultation may have the only copy of the customer's ANI.
  const isSeen = first?.type !== undefined;
  const foreign = consultations.flatMap((call) =>
    numbersOf(isSeen || call.ani === actor.device ? call : { ...call, ani: undefined }),
  );
  if (isSeen && actor.device) foreign.push(actor.device);
  const call = others.reduce(
    fillMissingFrom,
    isListeningType(survivor.type) ? withType(survivor, first?.type ?? 'SUPERVISOR_BARGEIN') : survivor,
  );
  const isNew = (stay: Seat): boolean => !call.history.some(({ extension }) => extension === stay.extension);
  // The agents who have left the customer's call keep their access to it.
  const earlierSeats = (first?.history ?? [])
    .filter(isNew)
    .map(({ extension, agentId, teamId }) => ({ extension, agentId, teamId }));
  return {
    ...call,
    ani: isSeen || foreign.includes(call.ani ?? '') ? first?.ani : call.ani,
    // The update that makes it a conference may have come ahead, on either call.
    type: others.some(({ type }) => type === 'CONFERENCE') ? 'CONFERENCE' : call.type,

    dnis: first?.dnis,
    dialedNumber: first?.dialedNumber,
    routerCallKey: first?.routerCallKey ?? call.routerCallKey,
    foreignNumbers: [...new Set(foreign)].reduce(append, first?.foreignNumbers ?? []),
    history: earlierSeats.reduce<Call['history']>(append, call.history),
  };
}
