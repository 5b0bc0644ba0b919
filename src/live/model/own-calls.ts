// Which of an agent's calls a command means. `seatsOf` says whose a call is.
import { type Agent, isWrappingUp } from './agent.js';
import { setUpState } from './call-state.js';
import type { Call, Party, Seat, Stay } from './call.js';
import { hasCustomer } from './customer.js';
import { isSideCall } from './dialer.js';
import { takesPart, UNKNOWN_CALL } from './last-call.js';
import type { Store } from './store.js';

/** A party together with the call that it is on. */
export interface Leg {
  readonly call: Call;
  readonly party: Party;
}

/**
 * Whether `seat` is the holder's. An agent is matched by ID, on any phone. A holder without an agent is matched by
 * extension.
 */
export const isHeldBy = (holder: Seat, seat: Seat): boolean =>
  holder.agentId === undefined ? seat.extension === holder.extension : seat.agentId === holder.agentId;

/** A command needs the party's connection. A ringing party is the exception, since its phone can be asked for it. */
export const isControllable = ({ passive, extension, connection, state }: Party): boolean =>
  !passive && extension !== undefined && (connection !== undefined || state === 'ALERTING');

export const legsOn = (call: Call): Leg[] => call.parties.filter(isControllable).map((party) => ({ call, party }));

export function legsOf({ calls }: Store, holder: Seat): Leg[] {
  const own =
    holder.agentId === undefined ? calls.by('extension', holder.extension) : calls.by('agent', holder.agentId);
  return own.flatMap(legsOn).filter(({ party }) => isHeldBy(holder, party));
}

export const isSideLeg = ({ call }: Leg): boolean => isSideCall(call);

/** Drops side calls, such as monitoring and reservations, unless the agent has no other call. */
export function preferMainCalls<L extends Leg>(legs: L[]): L[] {
  const main = legs.filter((leg) => !isSideLeg(leg));
  return main.length ? main : legs;
}

export const stayOf = (call: Call, holder: Seat): Stay | undefined =>
  call.history.findLast((stay) => isHeldBy(holder, stay));

/**
 * The call that an agent or a phone has left last. `lastCalls` has no entry for a phone without an agent, or for an agent
 * whose phone has only rung, so the calls are searched for those.
 */
export function callLeftLast(store: Store, { agentId, extension }: Seat): Call | undefined {
  const callId = store.lastCalls.get(agentId)?.callId;
  const known = store.call(callId);
  if (known || callId === UNKNOWN_CALL) return known;
  const ended = agentId ? store.endedCalls.by('agent', agentId) : store.endedCalls.by('extension', extension);
  const goingOn = agentId
    ? []
    : store.calls.all().filter(({ history }) => history.some((stay) => stay.extension === extension));
  return [...ended, ...goingOn].findLast((call) => call.connections.length && !isSideCall(call) && !call.mergedInto);
}

export function wrapUpCallOf(store: Store, agent: Agent | undefined): Call | undefined {
  if (!agent || !isWrappingUp(agent)) return undefined;
  const seat = { agentId: agent.id };
  // The agent's state can come a moment ahead of the call's end.
  const ending = legsOf(store, seat).flatMap(({ call, party }) => (takesPart(call, party) ? call : []));
  const withCustomer = ending.find((call) => hasCustomer(call));
  if (withCustomer) return withCustomer;
  const hasLeftCustomer = store.lastCalls.get(agent.id)?.isForCustomer;
  return hasLeftCustomer || !ending.length ? callLeftLast(store, seat) : ending[0];
}

export const isTalking = (call: Call, party: Party | undefined): boolean =>
  party?.state === 'CONNECT' && call.answered && !setUpState(call.parties) && !isSideCall(call);

/** Only the party that started a conference may add to it. */
export const mayAddTo = ({ controller }: Call, extension: string): boolean => (controller ?? extension) === extension;
