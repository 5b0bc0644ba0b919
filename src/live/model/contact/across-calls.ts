// How a contact passes from one call to another, and into a record. of-call.ts works out a single call's own.
import { type Call, type CallDirection, type Contact, routerKeyOf } from '../call.js';
import { isConsultation } from '../customer.js';
import { isSideCall } from '../dialer.js';
import { customerNumberIn } from '../phone-number.js';

/**
 * Whether the contact is surely a customer's. For example, a customer whom agent A transfers through a queue can reach
 * agent B on a call whose ANI is A's phone. That call only looks like a colleague's, and must not speak for the others.
 */
function speaksForItsKey({ isFixed, direction, customerNumber }: Contact): boolean {
  if (isFixed) return true;
  if (direction) return direction !== 'INTERNAL';
  return Boolean(customerNumber);
}

/**
 * The contact that later calls with this call's router key are to continue, given the one that is `known` so far. For
 * example, a customer's call rings out at agent A. The call that reaches agent B has the same key, and so the same
 * contact. A first call that turns out to be a colleague's takes back what it has said.
 */
export function contactForKey(call: Call, known: Contact | undefined): 'unchanged' | 'none' | Contact {
  const { contact } = call;
  if (!routerKeyOf(call) || !contact || !call.connections.length || call.mergedInto || isSideCall(call))
    return 'unchanged';
  if (speaksForItsKey(contact)) return contact;
  return known?.firstCallId === call.id && !known.isFixed ? 'none' : 'unchanged';
}

/**
 * The contact of the call that goes on after a transfer or conference. For example, the consultation 101 survives the
 * customer's call 100. It takes 100's contact for good, whatever its own type and numbers say. A call that was never
 * seen whole has no direction, and may yet get that or its customer from a snapshot.
 */
export function contactAfterMerge(customersCall: Call | undefined, survivor: Call): Contact | undefined {
  const contact = customersCall?.contact ?? survivor.contact;
  return contact?.direction ? { ...contact, isFixed: true } : contact;
}

/**
 * The surer of two versions of one contact. For example, a gateway saw a transfer and was restarted. The contact that it
 * carried through the merge is surer than the one that its successor works out from a snapshot.
 */
export function surerContact(own: Contact | undefined, other: Contact | undefined): Contact | undefined {
  const both = [own, other];
  return both.find((each) => each?.isFixed) ?? both.find((each) => each?.direction) ?? own;
}

/**
 * The contact that an agent's part has had before a gap. For example, agent B was on a plain call from agent A, who held
 * a customer. If B is now found with that customer, the calls were joined, and the held contact is the true one.
 */
export const contactBeforeGap = (
  before: Contact | undefined,
  held: Contact | undefined,
  now: Contact | undefined,
): Contact | undefined => (held && held.id === now?.id ? held : before);

/** What a record says of its customer. */
export interface RecordedContact {
  readonly contactId: string | null;
  readonly direction: CallDirection | null;
  readonly customerNumber: string | null;
  readonly isNumberFromData: boolean;
}

/**
 * `call` is as it was when the agent was last on it. For example, a colleague who was consulted and never joined the
 * customer has the contact's ID, but an INTERNAL call and no number. Pass `held` if the end of the agent's part went
 * unseen: a plain call from a colleague who held that customer is then taken for a consultation.
 */
export function recordedContact(call: Call, contact: Contact | undefined, held: Contact | undefined): RecordedContact {
  const contactId = (contact?.direction === 'INTERNAL' ? held?.id : undefined) ?? contact?.id ?? null;
  if (isConsultation(call)) return { contactId, direction: 'INTERNAL', customerNumber: null, isNumberFromData: false };
  return {
    contactId,
    direction: contact?.direction ?? null,
    customerNumber: customerNumberIn(contact?.customerNumber) ?? null,
    isNumberFromData: contact?.isNumberFromData === true,
  };
}

/**
 * Whether the router is offering a customer who has been on another call. For example, CVP withdraws a call that rings
 * out as if its caller had hung up, and offers the customer to the next agent on a new call.
 */
export const isOfferedAgain = (call: Call): boolean =>
  routerKeyOf(call) !== undefined && (call.contact?.firstCallId ?? call.id) !== call.id && !isConsultation(call);
