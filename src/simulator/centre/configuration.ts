// What a session is told of the configuration.
import { configMaskBits } from '../../cti/messages/event-masks.js';
import type { Input, MessageName } from '../../cti/messages/types.js';
import { enums, masks } from '../../cti/values/index.js';
import { isOnlyInEvents, stateCode, stateIn } from './agent-reports.js';
import { DOMAINS, type Skill, type Team, VOICE } from './roster.js';
import { type Agent, type OutgoingMessage, domainsOf, isSupervisor, type World } from './world.js';

const message = <N extends MessageName>(type: N, fields: Input<N>): OutgoingMessage => ({ type, fields });

type ConfigEvent =
  | 'CONFIG_SKILL_GROUP_EVENT'
  | 'CONFIG_AGENT_EVENT'
  | 'CONFIG_CALL_TYPE_EVENT'
  | 'CONFIG_MRD_EVENT'
  | 'CONFIG_TERMINAL_EVENT';
const RECORDS_PER_MESSAGE = 10;
const MEMBERS_PER_MESSAGE = 32;
/** A call type is named after its skill group. This much of the name fits the field in any character set. */
const CALL_TYPE_NAME_LENGTH = 9;

type Records<T> = T extends { readonly records?: infer R } ? NonNullable<R> : never;

type RecordType = keyof typeof enums.RecordType;

const agentRecord = (world: World, agent: Agent, type: RecordType): Records<Input<'CONFIG_AGENT_EVENT'>>[number] => ({
  recordType: enums.RecordType[type],
  fltPeripheralId: world.peripheralId,
  agentType: enums.AgentType[isSupervisor(agent) ? 'CONFIG_SUPERVISOR' : 'CONFIG_AGENT'],
  loginId: agent.id,
  loginName: agent.loginName,
  firstName: agent.firstName,
  lastName: agent.lastName,
  agentSkillTargetId: agent.skillTargetId,
  skills: agent.skills
    .filter((skill) => !isOnlyInEvents(world, skill))
    .map(({ number }) => ({ fltSkillGroupNumber: number, fltSkillGroupPriority: 0 })),
  mrds: (agent.phone ? domainsOf(agent) : []).map((domain) => ({
    fltAgentMrdId: domain.id,
    fltAgentMrdState: stateCode(stateIn(world, agent, domain)),
  })),
});

const skillGroupRecord = (
  world: World,
  skill: Skill,
  type: RecordType,
): Records<Input<'CONFIG_SKILL_GROUP_EVENT'>>[number] => ({
  recordType: enums.RecordType[type],
  fltPeripheralId: world.peripheralId,
  peripheralNumber: skill.number,
  skillGroupSkillTargetId: skill.id,
  peripheralName: skill.name,
  fltMrDomainId: skill.domain.id,
  fltPrecisionQueueId: skill.precisionQueueId ?? 0,
  fltPrecisionQueueName: skill.precisionQueueId ? `${skill.name}_PQ` : 'NULL',
});

const update = (configInformation: number, change: OutgoingMessage): OutgoingMessage[] => [
  message('CONFIG_BEGIN_EVENT', { configType: enums.ConfigType.UNSOLICITED, configInformation }),
  change,
  message('CONFIG_END_EVENT', { configEndStatus: enums.ConfigEndStatus.CONFIGEND_SUCCESS }),
];

export const agentUpdate = (world: World, agent: Agent, type: RecordType): OutgoingMessage[] =>
  update(masks.ConfigMsgMask.AGENT, message('CONFIG_AGENT_EVENT', { records: [agentRecord(world, agent, type)] }));

export const skillGroupUpdate = (world: World, skill: Skill, type: RecordType): OutgoingMessage[] =>
  update(
    masks.ConfigMsgMask.SKILL_GROUP,
    message('CONFIG_SKILL_GROUP_EVENT', { records: [skillGroupRecord(world, skill, type)] }),
  );

function records(world: World): { [N in ConfigEvent]: Records<Input<N>> } {
  const added = { recordType: enums.RecordType.ADD, fltPeripheralId: world.peripheralId };
  return {
    CONFIG_SKILL_GROUP_EVENT: [...world.groups.keys()].map((skill) => skillGroupRecord(world, skill, 'ADD')),
    CONFIG_AGENT_EVENT: [...world.agents.values()].map((agent) => agentRecord(world, agent, 'ADD')),
    CONFIG_CALL_TYPE_EVENT: world.roster.skills.map(({ id, name }) => ({
      ...added,
      fltCallTypeId: id,
      enterpriseName: `${name.slice(0, CALL_TYPE_NAME_LENGTH)}_CT`,
      serviceLevelThreshold: 20,
    })),
    CONFIG_MRD_EVENT: DOMAINS.map((domain) => ({
      ...added,
      fltMrDomainId: domain.id,
      fltEnterpriseName: domain.name,
      fltMaxTaskDuration: 28_800,
      fltInterruptible: domain !== VOICE,
    })),
    CONFIG_TERMINAL_EVENT: world.roster.terminals.map(({ name, typeName, extension }) => ({
      recordType: enums.RecordType.ADD,
      terminalDeviceName: name,
      terminalTypeName: typeName,
      instruments: [{ instrument: extension }],
    })),
  };
}

/** One block for each kind that is asked for. */
export function* download(world: World, wanted: number): Generator<OutgoingMessage> {
  if (wanted & masks.ConfigMsgMask.TERMINAL && world.has('terminals-refused')) {
    yield message('CONFIG_END_EVENT', { configEndStatus: enums.ConfigEndStatus.CONFIGEND_INVALID });
    return;
  }
  const blocks = Object.entries(records(world)).flatMap(([type, all]) => {
    const bit = (configMaskBits.get(type as ConfigEvent) ?? 0) & wanted;
    return bit ? { type, all, bit } : [];
  });
  for (const block of blocks) {
    yield message('CONFIG_BEGIN_EVENT', { configType: enums.ConfigType.SOLICITED, configInformation: block.bit });
    for (let at = 0; at < block.all.length; at += RECORDS_PER_MESSAGE) {
      yield { type: block.type, fields: { records: block.all.slice(at, at + RECORDS_PER_MESSAGE) } };
    }
    if (block !== blocks.at(-1))
      yield message('CONFIG_END_EVENT', { configEndStatus: enums.ConfigEndStatus.CONFIGEND_PARTIAL });
  }
  yield message('CONFIG_END_EVENT', { configEndStatus: enums.ConfigEndStatus.CONFIGEND_SUCCESS });
}

export const teamEvent = (
  world: World,
  team: Team,
  operation: keyof typeof enums.ConfigOperation,
  agents: readonly Agent[],
  agentFlags = 0,
): OutgoingMessage =>
  message('AGENT_TEAM_CONFIG_EVENT', {
    peripheralId: world.peripheralId,
    teamId: team.id,
    agentTeamName: team.name,
    configOperation: enums.ConfigOperation[operation],
    departmentId: -1,
    agents: agents.map(({ id, state, since }) => ({
      atcAgentId: id,
      agentFlags,
      atcAgentState: stateCode(state),
      atcStateDuration: Math.floor((world.now - since) / 1000),
    })),
  });

/** Members and supervisors come in separate messages, as a real server's do. */
export function* rosters(world: World): Generator<OutgoingMessage> {
  const members = new Map<Team, Agent[]>(world.roster.teams.map((team) => [team, []]));
  for (const agent of world.agents.values()) if (agent.team) members.get(agent.team)?.push(agent);
  for (const [team, agents] of members) {
    for (let at = 0; at < agents.length; at += MEMBERS_PER_MESSAGE)
      yield teamEvent(world, team, 'ADD_AGENT', agents.slice(at, at + MEMBERS_PER_MESSAGE));
    for (const [rank, supervisor] of team.supervisorIds.flatMap((id) => world.agents.get(id) ?? []).entries())
      yield teamEvent(
        world,
        team,
        'ADD_AGENT',
        [supervisor],
        masks.AgentFlags[rank ? 'SUPERVISOR' : 'PRIMARY_SUPERVISOR'],
      );
  }
}
