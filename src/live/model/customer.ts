// Whether the customer is on a call, and whose screen that customer should be on.
import { isConsultType } from './call-types.js';
import { type Call, type Contact, isOver } from './call.js';
import { isPreview, isSideCall } from './dialer.js';

/** Some servers still report CONSULT after a transfer, so the type alone does not make a merged call a consultation. */
export function isConsultation(call: Call): boolean {
  if (call.consultFor) return true;
  if (call.wasConsultation !== undefined) return call.wasConsultation;
  const hasBeenMerged = call.foreignNumbers !== undefined;
  return isConsultType(call.type) && !hasBeenMerged;
}

/** Whether the agents on this call are speaking with a customer. A call on a private line has none. */
export function hasCustomer(call: Call, contact = call.contact): boolean {
  if (!contact || isConsultation(call) || call.type === 'NON_ACD') return false;
  if (contact.direction) return contact.direction !== 'INTERNAL';
  // A call that began before the gateway looked may have no direction. Any party who is no agent then counts.
  return call.parties.some(({ agentId }) => !agentId);
}

/** The value of `screenPop`. It is the same on every call by which one customer reaches this agent. */
export function screenPopKey(
  call: Call,
  contact: Contact | undefined,
  agentId: string | undefined,
): string | undefined {
  const isOnCall = call.parties.some((party) => agentId && party.agentId === agentId && !party.passive);
  if (!isOnCall || isOver(call) || !hasCustomer(call, contact)) return undefined;
  // An agent who has dialled the customer has their record open already.
  if (contact?.dialledBy === agentId) return undefined;
  // Of the calls that the switch adds for itself, only the dialer's preview shows a customer.
  return isSideCall(call) && !isPreview(call) ? undefined : contact?.id;
}
