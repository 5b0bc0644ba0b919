// Statistics are counted from what happened, when Unified CCE would count it.
import {
  AGENT_COUNTERS,
  QUEUE_COUNTERS,
  type SkillGroupGauge,
  WORK_COUNTERS,
} from '../../cti/messages/counter-names.js';
import { type Skill, VOICE } from './roster.js';
import type { Counter, Counters } from './period-counters.js';
import type { Agent, Group, VoiceState, Work, World } from './world.js';

const countersOf = (world: World, agent: Agent, skills: readonly (Skill | undefined)[]): Counters[] => [
  agent.session,
  agent.today,
  ...skills.flatMap((skill) => (skill && world.groups.get(skill)?.periods) ?? []),
];

const TIME_IN_STATE: Partial<Record<VoiceState, Counter[]>> = {
  AVAILABLE: ['availTime', 'icmAvailableTime'],
  NOT_READY: ['notReadyTime'],
};

/** Adds the time that the agent has spent in the current state to the counters. */
export function countTimeInState(world: World, agent: Agent): void {
  const { now } = world;
  const from = agent.accruedUntil;
  agent.accruedUntil = now;
  if (agent.state === 'LOGOUT' || from === now) return;
  const names: Counter[] = ['loggedOnTime', 'routableTime', ...(TIME_IN_STATE[agent.state] ?? [])];
  for (const counters of countersOf(world, agent, agent.skills))
    for (const name of names) counters.addTimeSince(name, from, now);
}

export function count(world: World, agent: Agent, name: Counter, skill?: Skill, amount = 1): void {
  for (const counters of countersOf(world, agent, [skill ?? agent.skills[0]])) counters.add(name, amount, world.now);
}

type Names = Partial<Record<'calls' | 'talk' | 'afterCall' | 'handle' | 'held' | 'heldTime', Counter>>;
const WORK_NAMES: Record<Work['kind'], Names> = {
  inbound: {
    calls: 'handledCalls',
    talk: 'handledCallsTalkTime',
    afterCall: 'handledCallsAfterCallTime',
    handle: 'handledCallsTime',
    held: 'incomingCallsHeld',
    heldTime: 'incomingCallsHeldTime',
  },
  outbound: {
    calls: 'agentOutCalls',
    talk: 'agentOutCallsTalkTime',
    handle: 'agentOutCallsTime',
    held: 'agentOutCallsHeld',
    heldTime: 'agentOutCallsHeldTime',
  },
  predictive: {
    calls: 'autoOutCalls',
    talk: 'autoOutCallsTalkTime',
    handle: 'autoOutCallsTime',
    held: 'autoOutCallsHeld',
    heldTime: 'autoOutCallsHeldTime',
  },
  internalOut: {
    calls: 'internalCalls',
    talk: 'internalCallsTime',
    held: 'internalCallsHeld',
    heldTime: 'internalCallsHeldTime',
  },
  internalIn: {
    calls: 'internalCallsRcvd',
    talk: 'internalCallsRcvdTime',
    held: 'internalCallsHeld',
    heldTime: 'internalCallsHeldTime',
  },
};

export function countFinishedWork(world: World, agent: Agent): void {
  for (const { kind, skill, startedAt, endedAt = world.now, heldMs, wasHeld } of agent.uncounted.splice(0)) {
    const amounts = {
      calls: 1,
      talk: (endedAt - startedAt) / 1000,
      afterCall: (world.now - endedAt) / 1000,
      handle: (world.now - startedAt) / 1000,
      held: wasHeld ? 1 : 0,
      heldTime: heldMs / 1000,
    };
    for (const [what, name] of Object.entries(WORK_NAMES[kind]))
      count(world, agent, name, skill, amounts[what as keyof Names]);
  }
}

const read = (world: World, counters: Counters, names: readonly Counter[], suffix: string): Record<string, number> =>
  Object.fromEntries(names.map((name) => [name + suffix, counters.get(name, world.now)]));

/** Work waits in the router. The figures of a peripheral's own queue are not valid on Unified CCE, so they are unknown. */
const NO_PERIPHERAL_QUEUE = Object.fromEntries(
  ['Now', '5', 'Half', 'Today'].flatMap((suffix) => QUEUE_COUNTERS.map((name) => [name + suffix, 0xffffffff])),
);

export function agentStatistics(world: World, agent: Agent): Record<string, number> {
  countTimeInState(world, agent);
  return {
    ...read(world, agent.session, AGENT_COUNTERS, 'Session'),
    ...read(world, agent.today, AGENT_COUNTERS, 'Today'),
  };
}

export function skillGroupStatistics(world: World, group: Group): Record<string, number> {
  for (const agent of group.members) countTimeInState(world, agent);
  const [fiveMinutes, halfHour, today] = group.periods;
  return {
    ...gauges(world, group),
    ...read(world, fiveMinutes, WORK_COUNTERS, 'To5'),
    ...read(world, halfHour, WORK_COUNTERS, 'ToHalf'),
    ...read(world, today, WORK_COUNTERS, 'Today'),
    ...NO_PERIPHERAL_QUEUE,
  };
}

const STATE_GAUGES: Partial<Record<VoiceState, SkillGroupGauge>> = {
  AVAILABLE: 'agentsAvail',
  NOT_READY: 'agentsNotReady',
  WORK_READY: 'agentsWorkReady',
  WORK_NOT_READY: 'agentsWorkNotReady',
  RESERVED: 'agentsReserved',
  HOLD: 'agentsHold',
};
const TALKING_GAUGES: Record<Work['kind'], SkillGroupGauge> = {
  inbound: 'agentsTalkingIn',
  outbound: 'agentsTalkingOut',
  predictive: 'agentsTalkingAutoOut',
  internalOut: 'agentsTalkingOther',
  internalIn: 'agentsTalkingOther',
};

function gaugeOf(agent: Agent, skill: Skill): SkillGroupGauge {
  if (skill.domain !== VOICE)
    return [...agent.tasks].some((task) => task.skill === skill) ? 'agentsTalkingIn' : 'agentsAvail';
  const work = [...(agent.phone?.legs ?? [])].find((leg) => leg.work)?.work;
  if (work?.skill && work.skill !== skill) return 'agentsBusyOther';
  return STATE_GAUGES[agent.state] ?? TALKING_GAUGES[work?.kind ?? 'outbound'];
}

function gauges(world: World, { skill, members, queue }: Group): Partial<Record<SkillGroupGauge, number>> {
  const counts: Partial<Record<SkillGroupGauge, number>> = {};
  for (const agent of members) {
    if (agent.state === 'LOGOUT') continue;
    const gauge = gaugeOf(agent, skill);
    const names: SkillGroupGauge[] = ['agentsLoggedOn', gauge];
    if (gauge !== 'agentsNotReady' && gauge !== 'agentsWorkNotReady') names.push('agentsReady');
    if (gauge === 'agentsAvail') names.push('agentsIcmAvailable');
    for (const name of names) counts[name] = (counts[name] ?? 0) + 1;
  }
  const oldest = [...queue].reduce((earliest, { since }) => Math.min(earliest, since), world.now);
  return { ...counts, routerCallsQNow: queue.size, longestRouterCallQNow: Math.floor((world.now - oldest) / 1000) };
}
