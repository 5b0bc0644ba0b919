// An agent's voice state: which changes may be requested, and which follow from the calls on the phone.
import { Refusal } from '../refusal.js';
import { announceAgent, isInterrupted, tasksIn } from './agent-reports.js';
import { VOICE } from './roster.js';
import { countTimeInState, countFinishedWork } from './statistics.js';
import { PeriodCounters } from './period-counters.js';
import { abandonTasks } from './tasks.js';
import { type Agent, type Desk, domainsOf, type Phone, type VoiceState, type World } from './world.js';

const stateRefusal = (peripheralErrorCode: number): Refusal =>
  Refusal.control('CF_INVALID_OBJECT_STATE', peripheralErrorCode);

export const isWrappingUp = ({ state }: Agent): boolean => state === 'WORK_READY' || state === 'WORK_NOT_READY';
const isOnCall = ({ state }: Agent): boolean => state === 'TALKING' || state === 'HOLD';

function enter(world: World, agent: Agent, state: VoiceState): void {
  const wasInterrupted = isInterrupted(world, agent);
  countTimeInState(world, agent);
  agent.state = state;
  agent.since = world.now;
  agent.stateReason = agent.reasonCode;
  if (!isOnCall(agent)) agent.nextState = undefined;
  if (!isOnCall(agent) && !isWrappingUp(agent)) agent.partsSinceIdle.length = 0;
  if (state === 'AVAILABLE' || state === 'NOT_READY') {
    agent.resume = state;
    countFinishedWork(world, agent);
  }
  if (isWrappingUp(agent)) {
    agent.resume = state === 'WORK_READY' ? 'AVAILABLE' : 'NOT_READY';
    const { since } = agent;
    world.scheduler.after(wrapUpMs(world), () => {
      if (agent.state === state && agent.since === since) enter(world, agent, agent.resume);
    });
  }
  announceAgent(world, agent, VOICE);
  if (isInterrupted(world, agent) === wasInterrupted) return;
  for (const domain of domainsOf(agent)) if (tasksIn(agent, domain).length) announceAgent(world, agent, domain);
}

export const wrapUpMs = (world: World): number => world.wrapUpSeconds * 1000;

export function signIn(world: World, agent: Agent, phone: Phone, desk: Desk = {}): void {
  if (agent.phone) throw Refusal.control('CF_SPECIFIED_AGENT_ALREADY_SIGNED_ON', 10102);
  if (phone.agent) throw Refusal.control('CF_SPECIFIED_EXTENSION_ALREADY_IN_USE');
  Object.assign(agent, { phone, desk, reasonCode: 0, greeting: 'on', session: new PeriodCounters(Infinity) });
  phone.agent = agent;
  enter(world, agent, 'NOT_READY');
  for (const domain of domainsOf(agent)) if (domain !== VOICE) announceAgent(world, agent, domain);
  syncAgentState(world, phone);
}

const FORCED_OUT = 20002;

/** A repeat at the same phone leaves the agent's state as it is. */
export function forceIn(world: World, agent: Agent, phone: Phone, desk: Desk): void {
  if (agent.phone === phone) return announceAgent(world, agent, VOICE);
  for (const other of [agent, phone.agent]) if (other) forceOut(world, other, FORCED_OUT);
  signIn(world, agent, phone, desk);
}

const OFF_HOOK = 50006;

/** A ready agent who dials is not ready meanwhile, and ready again afterwards. */
export function goOffHook(world: World, agent: Agent): void {
  agent.reasonCode = OFF_HOOK;
  enter(world, agent, 'NOT_READY');
  Object.assign(agent, { resume: 'AVAILABLE', reasonCode: 0 });
}

export const NO_ANSWER = 32767;

/** An agent who lets a routed call ring out goes not ready, before or after the call is withdrawn. */
export function missCall(world: World, agent: Agent): void {
  Object.assign(agent, { resume: 'NOT_READY', reasonCode: NO_ANSWER });
  if (world.has('not-ready-before-withdrawal')) enter(world, agent, 'NOT_READY');
}

export function signOut(world: World, agent: Agent, reasonCode: number): void {
  if (!agent.phone) throw stateRefusal(10101);
  if (agent.state !== 'NOT_READY') throw stateRefusal(10112);
  forceOut(world, agent, reasonCode);
}

/** Signs the agent out in any state. Calls on the phone go on. */
export function forceOut(world: World, agent: Agent, reasonCode: number): void {
  if (!agent.phone) return;
  abandonTasks(world, agent.tasks);
  agent.reasonCode = reasonCode;
  enter(world, agent, 'LOGOUT');
  for (const domain of domainsOf(agent)) if (domain !== VOICE) announceAgent(world, agent, domain);
  agent.phone.agent = undefined;
  agent.phone = undefined;
}

export function requestState(world: World, agent: Agent, state: VoiceState, reasonCode: number): void {
  if (!agent.phone) throw stateRefusal(10101);
  if (state === 'AVAILABLE' && (agent.state === 'AVAILABLE' || agent.state === 'RESERVED')) throw stateRefusal(10111);
  if (agent.state === 'RESERVED') throw stateRefusal(state === 'NOT_READY' ? 10104 : 10108);
  if (state.startsWith('WORK') && !isOnCall(agent) && !isWrappingUp(agent)) throw stateRefusal(10108);

  agent.reasonCode = reasonCode;
  if (!isOnCall(agent)) {
    enter(world, agent, state);
    return syncAgentState(world, agent.phone);
  }
  agent.nextState = state;
  agent.resume = state === 'WORK_READY' || state === 'AVAILABLE' ? 'AVAILABLE' : 'NOT_READY';
  announceAgent(world, agent, VOICE);
}

/** Brings the state of the agent at a phone into line with the calls on it. */
export function syncAgentState(world: World, phone: Phone | undefined): void {
  const agent = phone?.agent;
  if (!agent) return;
  const state = stateFor(
    world,
    agent,
    [...phone.legs].map((leg) => leg.state),
  );
  if (state !== agent.state) enter(world, agent, state);
}

function stateFor(world: World, agent: Agent, legs: string[]): VoiceState {
  if (legs.some((leg) => leg !== 'HOLD' && leg !== 'ALERTING')) return 'TALKING';
  if (legs.includes('HOLD')) return 'HOLD';
  if (agent.expectsCall || (legs.length && (agent.state === 'AVAILABLE' || agent.state === 'RESERVED')))
    return 'RESERVED';
  if (!isOnCall(agent)) return agent.state === 'RESERVED' ? agent.resume : agent.state;

  const wantsWrapUp =
    agent.nextState?.startsWith('WORK') || agent.uncounted.some(({ kind }) => !kind.startsWith('internal'));
  if (wantsWrapUp && wrapUpMs(world)) return agent.resume === 'AVAILABLE' ? 'WORK_READY' : 'WORK_NOT_READY';
  return legs.length && agent.resume === 'AVAILABLE' ? 'RESERVED' : agent.resume;
}
