// Which contact a call belongs to. across-calls.ts has the rules by which a contact passes from one call to another.
import { createHash } from 'node:crypto';
import { directionOfType, isRoutedType } from '../call-types.js';
import { type Call, type CallDirection, type Contact, type Party, partyAt, routerKeyOf } from '../call.js';
import { hasCustomer, isConsultation } from '../customer.js';
import { isDialerCall, isPreview, isReservation, isSameRecord, isSideCall, modeOf } from '../dialer.js';
import { customerNumberIn } from '../phone-number.js';
import { isSame } from '../same.js';
import type { Store } from '../store.js';

/** Gives the call's contact as it should be now. Returns the same object if nothing is new. */
export function contactOf(store: Store, call: Call): Contact | undefined {
  if (isSideCall(call) && !isReservation(call)) return undefined;
  const continued = continuedContact(store, call);
  const contact = continued ? { ...continued, isFixed: true } : { ...ownContact(store, call) };
  if (!call.consultFor) {
    // An agent who dialled the customer and has left gets a screen pop if the customer comes back.
    if (!call.parties.some(({ agentId }) => agentId === contact.dialledBy)) contact.dialledBy = undefined;
    if (contact.dialerMode || isDialerCall(call)) Object.assign(contact, dialersCustomer(store, call, contact));
    if (call.contact && call.contact.id !== contact.id && mayHavePopped(store.calls.get(call.id), call.contact))
      contact.id = call.contact.id;
  }
  return isSame(contact, call.contact) ? call.contact : contact;
}

/**
 * The number of a dialer's customer. For example, the dialer reaches 5550100 and sends the call to an IVR, whose script
 * is 8001. DialedNumber is then 8001, and only `customerPhoneNumber` has the customer. After a preview the agent's own
 * phone may dial the customer instead, and what it has dialled is then truer than what the reservation had.
 */
function dialersCustomer(
  store: Store,
  call: Call,
  contact: Contact,
): Pick<Contact, 'customerNumber' | 'isNumberFromData'> {
  const fromData = customerNumberIn(call.data.customerPhoneNumber);
  if (fromData) return { customerNumber: fromData, isNumberFromData: true };
  const { customerNumber, isNumberFromData } = contact;
  const isDialledByAgent = call.type?.startsWith('CUSTOMER_') && !call.answered && isColleague(store, call, call.ani);
  const dialled = isDialledByAgent && !isNumberFromData ? customerOf(store, call, 'OUTBOUND') : undefined;
  return { customerNumber: dialled ?? customerNumber, isNumberFromData };
}

/** Whether an agent's screen may have popped for this contact. Its ID must then stay, or the screen would pop again. */
const mayHavePopped = (before: Call | undefined, contact: Contact): boolean =>
  before?.history.some(({ agentId }) => agentId && agentId !== contact.dialledBy && hasCustomer(before)) ?? false;

/** The contact of the call that this one continues. A merge has already given the survivor that of the customer's call. */
function continuedContact(store: Store, call: Call): Contact | undefined {
  const known = store.calls.get(call.consultFor?.callId)?.contact ?? (call.contact?.isFixed ? call.contact : undefined);
  if (known) return known;
  const earlier = store.routedContacts.get(routerKeyOf(call))?.contact;
  // An agent who dials a route point looks like one who dials a customer, until the routed call names that agent.
  const isDialled = earlier?.direction === 'OUTBOUND' && !earlier.dialerMode && !earlier.isFixed;
  const isFromColleague = isDialled && (call.contact?.direction === 'INTERNAL' || isColleague(store, call, call.ani));
  if (earlier && earlier.firstCallId !== call.id && !isFromColleague) return earlier;
  const reservation = reservationFor(store, call);
  return reservation && isPreview(reservation) ? reservation.contact : undefined;
}

/** For a dialer's call that is not answered yet, the reservation that kept its agent free. That may have just ended. */
function reservationFor(store: Store, call: Call): Call | undefined {
  if (call.answered || !isDialerCall(call) || isReservation(call)) return undefined;
  const agentId = call.parties.find((party) => party.agentId)?.agentId;
  const last = store.calls.by('agent', agentId).find(isReservation) ?? store.endedCalls.by('agent', agentId).at(-1);
  return last && isReservation(last) && isSameRecord(last, call) ? last : undefined;
}

/**
 * Whether a change leaves the contact as it is. An agent who signs out, a party who leaves, and one who joins an answered
 * call do not change whom the call is with.
 */
const saysNothingNew = (call: Call, previous: Call): boolean =>
  call.type === previous.type &&
  call.ani === previous.ani &&
  call.dialedNumber === previous.dialedNumber &&
  call.routerCallKey === previous.routerCallKey &&
  isDialerCall(call) === isDialerCall(previous) &&
  (previous.answered || call.parties.length <= previous.parties.length);

/** `known` is the contact as it was before, or that of the call's reservation. A number from call data is the surest. */
function numberOf(
  store: Store,
  call: Call,
  direction: CallDirection | undefined,
  known: Contact | undefined,
): string | undefined {
  if (direction === 'INTERNAL') return undefined;
  if (known?.isNumberFromData) return known.customerNumber;
  return customerOf(store, call, direction) ?? known?.customerNumber;
}

/** The contact of a call that continues no other, worked out from its own type, numbers and parties. */
function ownContact(store: Store, call: Call): Contact {
  const before = call.contact;
  const previous = store.calls.get(call.id);
  if (before?.direction && previous && saysNothingNew(call, previous)) return before;
  const direction = directionOf(store, call) ?? before?.direction;
  const reserved = reservationFor(store, call)?.contact ?? before;
  const isDialer = isDialerCall(call);
  const number = numberOf(store, call, direction, reserved);
  const isNumberFromData = number === undefined ? undefined : reserved?.isNumberFromData;
  return {
    id: before && previous?.answered ? before.id : idOf(store, call, isNumberFromData ? undefined : number),
    firstCallId: call.id,
    direction,
    customerNumber: number,
    isNumberFromData,
    dialerMode: isDialer ? modeOf(call, reserved?.dialerMode) : undefined,
    dialledBy: before?.dialledBy ?? (direction === 'OUTBOUND' && !isDialer ? call.history[0]?.agentId : undefined),
    isFixed: false,
  };
}

/** The ID is made of what a snapshot also tells, so that it is the same after a restart. */
function idOf(store: Store, call: Call, number: string | undefined): string {
  const { id, connectionCallId } = call;
  const fromKey = routerKeyOf(call);
  if (fromKey) return fromKey;
  const fromNumber = createHash('sha256').update(`${connectionCallId} ${number}`).digest('base64url').slice(0, 16);
  const namesakes = [...store.calls.by('number', connectionCallId), ...store.endedCalls.by('number', connectionCallId)];
  const isTaken = namesakes.some(({ contact }) => contact?.id === fromNumber && contact.firstCallId !== id);
  return isTaken ? id : fromNumber;
}

/** An agent who has signed out in mid-call is still a colleague on that call. */
const isColleague = (store: Store, { history, parties }: Call, number: string | undefined): boolean =>
  store.agentAt(number) !== undefined ||
  [...parties, ...history].some(({ agentId, extension }) => agentId && number && extension === number);

function directionOf(store: Store, call: Call): CallDirection | undefined {
  const { parties, phase, type } = call;
  if (isDialerCall(call)) return 'OUTBOUND';
  const typed = phase === 'routed' ? 'INBOUND' : directionOfType(type);
  if (typed === 'INBOUND') {
    // A colleague who has dialled a customer, and hands them on, is the ANI but not the caller.
    const caller = parties.length > 1 && isRoutedType(type) ? parties[0]?.extension : call.ani;
    return isColleague(store, call, call.ani) && isColleague(store, call, caller) ? 'INTERNAL' : typed;
  }
  const hasReachedColleague = call.history.filter(({ agentId }) => agentId).length > 1;
  const staysInside =
    parties.some(({ deviceType }) => deviceType === 'ROUTE_POINT') ||
    (hasReachedColleague && parties.every(({ agentId }) => agentId));
  return typed === 'OUTBOUND' && (staysInside || isColleague(store, call, call.dialedNumber)) ? 'INTERNAL' : typed;
}

function customerOf(store: Store, call: Call, direction: CallDirection | undefined): string | undefined {
  const { ani, dialedNumber, parties } = call;
  if (isConsultation(call)) return undefined;
  const outsiders = parties.flatMap(({ agentId, device }) => (agentId ? [] : (device ?? [])));
  const firstOutside = (...numbers: (string | undefined)[]): string | undefined =>
    customerNumberIn(numbers.find((number) => number && !isColleague(store, call, number)));
  // A reservation's caller is the dialer's own port.
  if (direction === 'OUTBOUND') return firstOutside(dialedNumber, ...(isReservation(call) ? [] : [ani, ...outsiders]));
  // A number that is withheld stays so, whoever else joins the call.
  if (ani === undefined) return undefined;
  if (direction === 'INBOUND') return firstOutside(ani, ...outsiders);
  return firstOutside(...[ani, dialedNumber].filter((number) => outsiders.includes(number ?? '')));
}

/** The call's contact. While a replica of the first release leads, calls come without one, and it is worked out here. */
export const knownContact = (store: Store, call: Call): Contact | undefined => call.contact ?? contactOf(store, call);

/**
 * The contact of a customer whom the colleague that has dialled this party has on hold. For example, agent A holds a
 * customer and dials agent B with no consultation. If A joins the two calls unseen, B has had that customer.
 */
export function contactHeldByCaller(store: Store, call: Call, party: Party): Contact | undefined {
  const [caller] = call.parties;
  if (call.contact?.direction !== 'INTERNAL' || !caller?.agentId || caller === party) return undefined;
  const isHeld = (other: Call): boolean => hasCustomer(other) && partyAt(other, caller.extension)?.state === 'HOLD';
  return store.calls.by('agent', caller.agentId).find(isHeld)?.contact;
}
