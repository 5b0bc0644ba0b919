// Which way a call goes, who its customer is, and when that customer has reached an agent.
import { isConsultType, isReservationType, isSideType } from './call-types.js';
import { type Call, type CallDirection, type Contact, isOver } from './call.js';
import { isDialerCall, isPreview, modeOf, outboundOf } from './dialer.js';
import type { CallType } from './names.js';
import type { Store } from './store.js';

/** The other types, such as those of transfers and conferences, go either way. */
const DIRECTIONS: Partial<Record<CallType, CallDirection>> = {
  ACD_IN: 'INBOUND',
  PREROUTE_ACD_IN: 'INBOUND',
  PREROUTE_DIRECT_AGENT: 'INBOUND',
  OVERFLOW_IN: 'INBOUND',
  OTHER_IN: 'INBOUND',
  AUTO_OUT: 'OUTBOUND',
  AGENT_OUT: 'OUTBOUND',
  OUT: 'OUTBOUND',
  VOICE_CALL_BACK: 'OUTBOUND',
  AGENT_INSIDE: 'INTERNAL',
};

/** One that has taken the customer over keeps its type on some servers. */
export const isConsultation = (call: Call): boolean =>
  Boolean(call.consultFor) || (isConsultType(call.type) && !call.foreignNumbers);

function directionOf(store: Store, call: Call): CallDirection | undefined {
  if (isDialerCall(call)) return 'OUTBOUND';
  const typed = call.type && DIRECTIONS[call.type];
  if (typed === 'OUTBOUND') return store.agentAt(call.dialedNumber) ? 'INTERNAL' : typed;
  if (typed !== 'INBOUND' || !store.agentAt(call.ani)) return typed;
  // It is a colleague's call, unless that colleague has dialled the customer who is now handed on.
  const [caller] = call.parties;
  return caller && (store.agentAt(caller.extension) ? 'INTERNAL' : typed);
}

function customerOf(store: Store, call: Call, direction: CallDirection | undefined): string | undefined {
  const { ani, dialedNumber, parties } = call;
  const outside = (number: string | undefined): string | undefined => (store.agentAt(number) ? undefined : number);
  // Whoever joins a call after it has been answered is not its customer, even if the customer's number is withheld.
  const isSettled = call.contact?.direction !== undefined && (call.answered || isConsultType(call.type));
  const outsiders = isSettled ? [] : parties.flatMap(({ agentId, device }) => (agentId ? [] : (device ?? [])));
  if (direction === 'INTERNAL' || isConsultation(call)) return undefined;
  // After a merge, the numbers may be those of an agent who consulted and has since signed out.
  if (isSettled && call.foreignNumbers) return undefined;
  if (direction === 'OUTBOUND') {
    const isVirtual = isReservationType(call.type);
    return (
      outside(dialedNumber) ?? call.data.customerPhoneNumber ?? (isVirtual ? undefined : (outside(ani) ?? outsiders[0]))
    );
  }
  // Whoever else joins a call, a number that is withheld stays so.
  if (ani === undefined) return undefined;
  if (direction === 'INBOUND') return outside(ani) ?? outsiders[0];
  return [ani, dialedNumber].find((number) => outsiders.includes(number ?? ''));
}

/** The reservation that held the agent for this call. It may have ended a moment ago. */
function reservationFor(store: Store, call: Call): Call | undefined {
  const extension = call.parties.find(({ agentId }) => agentId)?.extension;
  const { campaign, accountNumber } = outboundOf(call) ?? {};
  const last = [...store.endedCalls.by('extension', extension), ...store.calls.by('extension', extension)].findLast(
    (other) => other.id !== call.id,
  );
  const its = last && isReservationType(last.type) ? outboundOf(last) : undefined;
  const agrees = (a: string | undefined, b: string | undefined): boolean => !a || !b || a === b;
  return its && agrees(its.campaign, campaign) && agrees(its.accountNumber, accountNumber) ? last : undefined;
}

/** What is known stays as it is, and what is not is filled in. The same object if nothing is new. */
export function contactOf(store: Store, call: Call): Contact | undefined {
  const known = store.calls.get(call.consultFor?.callId)?.contact;
  if (known) return known;
  const { contact: before, type } = call;
  if (isSideType(type) && !isReservationType(type)) return undefined;
  if (call.phase === 'routed') return before;

  const isDialer = isDialerCall(call);
  if (before?.direction && before.customerNumber && !isDialer) return before;
  const isUnlinked = isDialer && !isReservationType(type) && !call.answered && (before?.id ?? call.id) === call.id;
  const base = (isUnlinked && reservationFor(store, call)?.contact) || before;
  const direction = base?.direction ?? directionOf(store, call);
  const contact = {
    id: base?.id ?? call.id,
    direction,
    customerNumber: base?.customerNumber ?? customerOf(store, call, direction),
    dialerMode: isDialer ? modeOf(call, base?.dialerMode) : undefined,
  };
  return (Object.keys(contact) as (keyof Contact)[]).every((key) => contact[key] === before?.[key]) ? before : contact;
}

/** For a reader. A call that has only been announced, or that an earlier release has stored, has none in its record. */
export function knownContact(store: Store, call: Call): Contact | undefined {
  if (call.phase !== 'routed') return call.contact ?? contactOf(store, call);
  return store.agentAt(call.ani) ? undefined : { id: call.id, direction: 'INBOUND', customerNumber: call.ani };
}

/** The same for each call on which one customer reaches this agent, and undefined for any other call. */
export function screenPopKey(call: Call, contact: Contact | undefined, agentId: string): string | undefined {
  const isOnCall = call.parties.some((party) => party.agentId === agentId && !party.passive);
  if (!isOnCall || !contact || isOver(call) || isConsultation(call)) return undefined;
  if (isSideType(call.type)) return isPreview(call) ? contact.id : undefined;
  const { direction } = contact;
  const hasDialled = direction === 'OUTBOUND' && !isDialerCall(call) && call.history[0]?.agentId === agentId;
  const hasCustomer = direction ? direction !== 'INTERNAL' : call.parties.some((party) => !party.agentId);
  return hasCustomer && !hasDialled ? contact.id : undefined;
}
