// What really happened to each agent and customer. The call flows report here what they mean, and not what they send.
import type { Agent, Direction, Leg, Outcome, Part, Task, Visit, World } from './world.js';

const MAX_KEPT = 2_000;

export const isWithCustomer = (visit: Visit | undefined): visit is Visit =>
  visit?.direction === 'INBOUND' || visit?.direction === 'OUTBOUND';

export const wasConnected = (outcome: Outcome | undefined): boolean =>
  outcome === 'HANDLED' || outcome === 'TRANSFERRED' || outcome === 'ABANDONED_ON_HOLD';

function keep<T>(list: T[], item: T): void {
  if (list.push(item) > 2 * MAX_KEPT) list.splice(0, MAX_KEPT);
}

/** A task has reached an agent, or has moved to another state. */
export function noteTask(world: World, task: Task): void {
  if (task.states.push(task.state) === 1) keep(world.latestTasks, task);
  const held = [...task.agent.tasks].filter(({ skill }) => skill.domain === task.skill.domain);
  if (held.length > 1) for (const each of held) each.wasAlone = false;
}

export function newVisit(world: World, direction: Direction | undefined, number?: string, isAtCvp?: boolean): Visit {
  return { id: world.nextSerial(), direction, number: number || undefined, isAtCvp };
}

/** A phone has joined a call. Making a consultation is no part of its own, and neither is a dialer's reservation. */
export function beginPart(world: World, leg: Leg, isRouted: boolean): void {
  const { call, phone, state } = leg;
  const isDialling = state === 'INITIATE';
  if (!phone?.agent || !call.visit || call.isReservation || (isDialling && call.isConsultation)) return;
  leg.part = { id: world.nextSerial(), agent: phone.agent, isRouted, leg };
  keep(world.parts, leg.part);
  if (!isDialling || isRouted) popScreen(world, leg);
}

/** The customer of this leg's call, if it has one, belongs on its agent's screen. */
export function popScreen(world: World, { call: { visit, isConsultation }, part, phone }: Leg): void {
  const agent = part?.agent ?? phone?.agent;
  if (agent && isWithCustomer(visit) && !isConsultation) keep(world.pops, { agent, visit });
}

/** Ends the leg's part, if it has one that is still open. Without an `outcome`, the agent has hung up. */
export function endPart(leg: Leg, outcome = outcomeOf(leg, false)): void {
  const { part, call, state } = leg;
  if (!part || part.ending || part.leg !== leg) return;
  part.ending = { outcome, visit: call.visit, wasConsulted: call.isConsultation ?? false };
  if (state !== 'ALERTING') part.agent.partsSinceIdle.push(part);
}

/** The agent turns out to have made this call only to consult. */
export function discardPart(world: World, { part }: Leg): void {
  const index = part ? world.parts.indexOf(part) : -1;
  if (index >= 0) world.parts.splice(index, 1);
}

export const visitOf = ({ ending, leg }: Part): Visit | undefined => (ending ? ending.visit : leg.call.visit);

/** How a leg ends that is not passed on. `wasLeft` says that the other party has ended the call. */
export function outcomeOf({ state, call }: Leg, wasLeft: boolean): Outcome {
  if (state === 'FAIL') return 'FAILED';
  if (state === 'ALERTING') return wasLeft ? 'ABANDONED_RINGING' : 'NOT_ANSWERED';
  if (!call.answered) return 'NOT_ANSWERED';
  return state === 'HOLD' && wasLeft ? 'ABANDONED_ON_HOLD' : 'HANDLED';
}

const wasWithCustomer = ({ ending }: Part): boolean =>
  isWithCustomer(ending?.visit) && !ending.wasConsulted && wasConnected(ending.outcome);

/** The part that a wrap-up is for: the last customer since the agent was idle, or else the last call. */
export const wrapUpPartOf = ({ partsSinceIdle }: Agent): Part | undefined =>
  partsSinceIdle.findLast(wasWithCustomer) ?? partsSinceIdle.at(-1);
