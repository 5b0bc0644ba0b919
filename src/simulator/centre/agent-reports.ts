// An agent's state as the wire gives it.
import type { Input } from '../../cti/messages/types.js';
import { enums } from '../../cti/values/index.js';
import { NULL_SKILL_GROUP } from '../../cti/values/nulls.js';
import { type Domain, type Skill, VOICE } from './roster.js';
import type { Agent, Task, World } from './world.js';

type StateName = Agent['state'] | 'ACTIVE' | 'PAUSED' | 'INTERRUPTED' | 'NOT_ACTIVE' | 'BUSY_OTHER';
export const stateCode = (state: StateName): number => enums.AgentState[`AGENT_STATE_${state}`];

export const tasksIn = (agent: Agent, domain: Domain): Task[] =>
  [...agent.tasks].filter((task) => task.skill.domain === domain);

/** Whether a call keeps the agent from working on tasks. */
export const isInterrupted = (world: World, { state }: Agent): boolean =>
  world.has('interrupted-tasks') && (state === 'TALKING' || state === 'HOLD');

/** Outside voice, an agent's state follows from the agent's tasks, by the definitions in Finesse's guide. */
export function stateIn(world: World, agent: Agent, domain: Domain): StateName {
  if (domain === VOICE) return agent.state;
  if (agent.state === 'LOGOUT' || !agent.skills.some((skill) => skill.domain === domain)) return 'LOGOUT';
  const states = tasksIn(agent, domain).map((task) => task.state);
  if (!states.length) return 'NOT_ACTIVE';
  if (isInterrupted(world, agent)) return 'INTERRUPTED';
  if (states.every((state) => state === 'OFFERED')) return 'RESERVED';
  if (states.every((state) => state === 'PAUSED')) return 'PAUSED';
  return states.every((state) => state === 'WRAP_UP' || state === 'PAUSED') ? 'WORK_READY' : 'ACTIVE';
}

export function skillGroupStateOf(world: World, agent: Agent, skill: Skill): number {
  if (!agent.skills.includes(skill)) return stateCode('LOGOUT');
  const isReservedForAnother = skill.domain === VOICE && agent.state === 'RESERVED' && agent.routedFor !== skill;
  return stateCode(isReservedForAnother ? 'BUSY_OTHER' : stateIn(world, agent, skill.domain));
}

export function agentReport(
  world: World,
  agent: Agent,
  domain: Domain,
): Input<'AGENT_STATE_EVENT'> & Input<'QUERY_AGENT_STATE_CONF'> {
  const state = stateIn(world, agent, domain);
  const numTasks = domain === VOICE ? Math.min(1, agent.phone?.legs.size ?? 0) : tasksIn(agent, domain).length;
  const hasRoom = numTasks < world.taskLimit(domain) && !isInterrupted(world, agent);
  const isAvailable = domain === VOICE ? state === 'AVAILABLE' : state !== 'LOGOUT' && hasRoom;
  return {
    agentState: stateCode(state),
    mrdId: domain.id,
    numTasks,
    agentMode: enums.AgentMode[state === 'LOGOUT' ? 'NOT_ROUTABLE' : 'ROUTABLE'],
    maxTaskLimit: world.taskLimit(domain),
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
  if (!skills.length && domain === VOICE) announceInGroup(world, agent, undefined);
}

/** Without a skill group, the event is about the voice state of an agent who is in none. */
export function announceInGroup(
  world: World,
  agent: Agent,
  skill: Skill | undefined,
  reasonCode = agent.reasonCode,
): void {
  const domain = skill?.domain ?? VOICE;
  const hasReason = domain === VOICE && (agent.state === 'NOT_READY' || agent.state === 'LOGOUT');
  world.emit('AGENT_STATE_EVENT', {
    ...agentReport(world, agent, domain),
    peripheralId: world.peripheralId,
    peripheralType: enums.PeripheralType.PT_ENTERPRISE_AGENT,
    skillGroupState: skill ? skillGroupStateOf(world, agent, skill) : stateCode(agent.state),
    skillGroupNumber: skill?.number ?? NULL_SKILL_GROUP,
    skillGroupId: skill?.id ?? NULL_SKILL_GROUP,
    eventReasonCode: hasReason ? reasonCode : 0,
    activeTerminal: agent.phone && agent.desk.terminal,
    duration:
      domain === VOICE && agent.state.startsWith('WORK') && !world.has('no-state-duration')
        ? Math.ceil(world.wrapUpSeconds)
        : undefined,
    nextAgentState: domain === VOICE && agent.nextState ? stateCode(agent.nextState) : undefined,
  });
}
