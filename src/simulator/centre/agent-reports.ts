// An agent's state as the wire gives it.
import type { Input } from '../../cti/messages/types.js';
import { enums } from '../../cti/values/index.js';
import { type Domain, type Skill, VOICE } from './roster.js';
import type { Agent, World } from './world.js';

type StateName = Agent['state'] | 'ACTIVE' | 'PAUSED' | 'NOT_ACTIVE' | 'BUSY_OTHER';
export const stateCode = (state: StateName): number => enums.AgentState[`AGENT_STATE_${state}`];

export function stateIn(agent: Agent, domain: Domain): StateName {
  if (domain === VOICE) return agent.state;
  if (agent.state === 'LOGOUT' || !agent.skills.some((skill) => skill.domain === domain)) return 'LOGOUT';
  const states = [...agent.tasks].filter((task) => task.skill.domain === domain).map((task) => task.state);
  if (states.includes('ACTIVE')) return 'ACTIVE';
  if (states.includes('PAUSED')) return 'PAUSED';
  if (states.includes('WRAP_UP')) return 'WORK_READY';
  return states.length ? 'RESERVED' : 'NOT_ACTIVE';
}

export function skillGroupStateOf(agent: Agent, skill: Skill): number {
  if (!agent.skills.includes(skill)) return stateCode('LOGOUT');
  const isReservedForAnother = skill.domain === VOICE && agent.state === 'RESERVED' && agent.routedFor !== skill;
  return stateCode(isReservedForAnother ? 'BUSY_OTHER' : stateIn(agent, skill.domain));
}

export const tasksIn = (agent: Agent, domain: Domain): number =>
  [...agent.tasks].filter((task) => task.skill.domain === domain).length;

export function agentReport(
  agent: Agent,
  domain: Domain,
): Input<'AGENT_STATE_EVENT'> & Input<'QUERY_AGENT_STATE_CONF'> {
  const state = stateIn(agent, domain);
  const numTasks = domain === VOICE ? Math.min(1, agent.phone?.legs.size ?? 0) : tasksIn(agent, domain);
  const isAvailable = domain === VOICE ? state === 'AVAILABLE' : state !== 'LOGOUT' && numTasks < domain.maxTasks;
  return {
    agentState: stateCode(state),
    mrdId: domain.id,
    numTasks,
    agentMode: enums.AgentMode[state === 'LOGOUT' ? 'NOT_ROUTABLE' : 'ROUTABLE'],
    maxTaskLimit: domain.maxTasks,
    icmAgentId: agent.skillTargetId,
    agentAvailabilityStatus: enums.AgentAvailabilityStatus[isAvailable ? 'ICM_AVAILABLE' : 'NOT_AVAILABLE'],
    departmentId: -1,
    agentId: agent.id,
    agentExtension: agent.phone?.extension,
    agentInstrument: agent.phone && [agent.phone.extension, agent.desk.mobile?.number ?? []].flat().join(';'),
  };
}

/** Whether the configuration leaves this skill group out of an agent's record. */
export const isOnlyInEvents = (world: World, skill: Skill): boolean =>
  skill.precisionQueueId !== undefined && world.has('precision-queues-in-events');

export function announceAgent(world: World, agent: Agent, domain: Domain): void {
  const skills = agent.skills.filter((skill) => skill.domain === domain);
  const isNamed = (skill: Skill, index: number): boolean =>
    index === 0 || world.has('event-per-skill-group') || isOnlyInEvents(world, skill);
  for (const skill of skills.filter(isNamed)) announceInGroup(world, agent, skill);
}

export function announceInGroup(world: World, agent: Agent, skill: Skill, reasonCode = agent.reasonCode): void {
  const { domain } = skill;
  const hasReason = domain === VOICE && (agent.state === 'NOT_READY' || agent.state === 'LOGOUT');
  world.emit('AGENT_STATE_EVENT', {
    ...agentReport(agent, domain),
    peripheralId: world.peripheralId,
    peripheralType: enums.PeripheralType.PT_ENTERPRISE_AGENT,
    skillGroupState: skillGroupStateOf(agent, skill),
    skillGroupNumber: skill.number,
    skillGroupId: skill.id,
    eventReasonCode: hasReason ? reasonCode : 0,
    activeTerminal: agent.phone && agent.desk.terminal,
    duration:
      domain === VOICE && agent.state.startsWith('WORK') && !world.has('no-state-duration')
        ? Math.ceil(world.wrapUpSeconds)
        : undefined,
    nextAgentState: domain === VOICE && agent.nextState ? stateCode(agent.nextState) : undefined,
  });
}
