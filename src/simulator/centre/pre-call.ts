import { dataFields } from './call-data.js';
import type { Skill } from './roster.js';
import type { Agent, CallData, RouterKey, World } from './world.js';

export interface Routing {
  readonly agent: Agent;
  readonly skill: Skill;
  readonly key: RouterKey;
  readonly data: CallData;
}

export function announceRouting(world: World, { agent, skill, key, data }: Routing): void {
  world.emit('AGENT_PRE_CALL_EVENT', {
    ...dataFields(data),
    ...key,
    mrdId: skill.domain.id,
    skillGroupNumber: skill.number,
    skillGroupId: skill.id,
    fltCallTypeId: skill.id,
    agentSkillTargetId: agent.skillTargetId,
    agentId: agent.id,
    agentInstrument: agent.phone?.extension,
  });
}
