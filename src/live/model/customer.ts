// Whether the customer is on a call, and whose screen that customer should be on.
import { isConsultType } from './call-types.js';
import { type Call, type Contact, isOver } from './call.js';
import { isPreview, isSideCall } from './dialer.js';

/** Some servers still report CONSULT after a transfer, so the type alone does not make a merged call one. */
export const isConsultation = (call: Call): boolean =>
  Boolean(call.consultFor) || (call.wasConsultation ?? (isConsultType(call.type) && !call.foreignNumbers));

/** Whether the agents on this call are speaking with a customer. A call on a private line has none. */
export function hasCustomer(call: Call, contact = call.contact): boolean {
  if (!contact || isConsultation(call) || call.type === 'NON_ACD') return false;
  return contact.direction ? contact.direction !== 'INTERNAL' : call.parties.some(({ agentId }) => !agentId);
}

/** The same for each call on which one customer reaches this agent, and undefined for any other call. */
export function screenPopKey(
  call: Call,
  contact: Contact | undefined,
  agentId: string | undefined,
): string | undefined {
  const isOnCall = call.parties.some((party) => agentId && party.agentId === agentId && !party.passive);
  if (!isOnCall || isOver(call) || !hasCustomer(call, contact) || contact?.dialledBy === agentId) return undefined;
  return !isSideCall(call) || isPreview(call) ? contact?.id : undefined;
}
