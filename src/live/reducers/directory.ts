// One function for each kind of configuration record. An update may leave out what has not changed.
import type { Fields } from '../../cti/messages/types.js';
import { enums, masks } from '../../cti/values/index.js';
import { type Agent, newAgent, WITHOUT_DETAILS } from '../model/agent.js';
import type { Change, DirectoryChange } from '../model/changes.js';
import { isSame } from '../model/same.js';
import type { Directory } from '../model/directory.js';
import { agentStates, idOf, known } from '../model/names.js';
import type { Store } from '../model/store.js';
import { agentChange, agentRemoval, sinceFor, withSkillGroups } from './agents.js';
import type { ReducerContext } from './context.js';

type ConfigEvent =
  | 'CONFIG_AGENT_EVENT'
  | 'CONFIG_SKILL_GROUP_EVENT'
  | 'CONFIG_CALL_TYPE_EVENT'
  | 'CONFIG_MRD_EVENT'
  | 'CONFIG_TERMINAL_EVENT';
export type RecordOf<N extends ConfigEvent> = NonNullable<Fields<N>['records']>[number];
type TeamEvent = Fields<'AGENT_TEAM_CONFIG_EVENT'>;
type TeamEntry = NonNullable<TeamEvent['agents']>[number];

const isDeletion = ({ recordType }: { recordType?: number }): boolean => recordType === enums.RecordType.DELETE;

export function entryChange<T extends keyof Directory>(
  store: Store,
  table: T,
  id: string,
  item?: Directory[T],
): Change[] {
  const previous = store[table].get(id);
  return isSame(previous, item) ? [] : [{ topic: 'directory', table, id, item, previous } as DirectoryChange];
}

export function onAgentRecord({ store }: ReducerContext, record: RecordOf<'CONFIG_AGENT_EVENT'>): Change[] {
  const id = record.loginId;
  if (!id) return [];
  // A download after an outage names no old login ID, and then only the skill target ID shows that it has changed.
  const [sameTarget] = store.agents.by('skillTarget', idOf(record.agentSkillTargetId));
  const named = store.agents.get(record.oldLoginId) ?? store.agents.get(id);
  if (isDeletion(record)) return named ? [agentRemoval(named)] : [];

  const before = named ?? sameTarget;

  const agent = before ?? newAgent(id);
  const listed = record.skills?.flatMap((skill) => skill.fltSkillGroupNumber ?? []).slice();
  const skillGroupNumbers = listed ?? (record.numSkills === undefined ? agent.skillGroupNumbers : []);
  const item: Agent = {
    ...agent,
    id,
    configured: true,
    skillTargetId: idOf(record.agentSkillTargetId) ?? agent.skillTargetId,
    loginName: record.loginName ?? agent.loginName,
    firstName: record.firstName ?? agent.firstName,
    lastName: record.lastName ?? agent.lastName,
    isSupervisor:
      record.agentType === undefined ? agent.isSupervisor : record.agentType === enums.AgentType.CONFIG_SUPERVISOR,
    skillGroupNumbers,
    leftSkillGroupIds: record.numSkills === undefined ? agent.leftSkillGroupIds : undefined,
  };
  const removal = before && before.id !== id ? [{ ...agentRemoval(before), renamedTo: id }] : [];
  return [...removal, ...agentChange(store, withSkillGroups(store, item))];
}

export function onSkillGroupRecord({ store }: ReducerContext, record: RecordOf<'CONFIG_SKILL_GROUP_EVENT'>): Change[] {
  const before =
    store.skillGroups.get(idOf(record.skillGroupSkillTargetId)) ??
    store.skillGroups.by('number', record.oldPeripheralNumber ?? record.peripheralNumber)[0];
  const id = idOf(record.skillGroupSkillTargetId) ?? before?.id;
  const number = record.peripheralNumber ?? before?.number;
  if (isDeletion(record)) return before ? entryChange(store, 'skillGroups', before.id) : [];
  if (id === undefined || number === undefined) return [];

  const queueId = idOf(record.fltPrecisionQueueId);
  const precisionQueue = queueId === undefined ? undefined : { id: queueId, name: record.fltPrecisionQueueName };
  return entryChange(store, 'skillGroups', id, {
    id,
    number,
    name: record.peripheralName ?? before?.name,
    description: record.description ?? before?.description,
    mediaDomainId: idOf(record.fltMrDomainId) ?? before?.mediaDomainId,
    precisionQueue: record.fltPrecisionQueueId === undefined ? before?.precisionQueue : precisionQueue,
  });
}

export function onCallTypeRecord({ store }: ReducerContext, record: RecordOf<'CONFIG_CALL_TYPE_EVENT'>): Change[] {
  const id = idOf(record.fltCallTypeId);
  if (id === undefined) return [];
  if (isDeletion(record)) return entryChange(store, 'callTypes', id);
  const before = store.callTypes.get(id);
  return entryChange(store, 'callTypes', id, {
    id,
    name: record.enterpriseName ?? before?.name,
    description: record.description ?? before?.description,
    serviceLevelThreshold: known(record.serviceLevelThreshold) ?? before?.serviceLevelThreshold,
  });
}

export function onMediaDomainRecord({ store }: ReducerContext, record: RecordOf<'CONFIG_MRD_EVENT'>): Change[] {
  const id = idOf(record.fltMrDomainId);
  if (id === undefined) return [];
  if (isDeletion(record)) return entryChange(store, 'mediaDomains', id);
  const before = store.mediaDomains.get(id);
  return entryChange(store, 'mediaDomains', id, {
    id,
    name: record.fltEnterpriseName ?? before?.name,
    description: record.fltDescription ?? before?.description,
    maxTaskDuration: known(record.fltMaxTaskDuration) ?? before?.maxTaskDuration,
    interruptible: record.fltInterruptible ?? before?.interruptible,
  });
}

export function onTerminalRecord({ store }: ReducerContext, record: RecordOf<'CONFIG_TERMINAL_EVENT'>): Change[] {
  const id = record.terminalDeviceName;
  if (!id) return [];
  const before = store.terminals.get(id);
  const listed = record.instruments?.flatMap(({ instrument }) => instrument ?? []);
  const extensions = listed ?? (record.numInstruments === undefined ? (before?.extensions ?? []) : []);
  const item = isDeletion(record)
    ? undefined
    : { id, typeName: record.terminalTypeName ?? before?.typeName, extensions };
  return isSame(before, item) ? [] : [{ topic: 'terminal', id, item }];
}

export const supervises = ({ agentFlags = 0 }: TeamEntry): boolean =>
  (agentFlags & (masks.AgentFlags.PRIMARY_SUPERVISOR | masks.AgentFlags.SUPERVISOR)) !== 0;

/** A team may span several messages, so each one adds or removes supervisors and keeps the rest. */
export function onTeamHeader({ store }: ReducerContext, event: TeamEvent): Change[] {
  const id = String(event.teamId);
  const before = store.teams.get(id);
  const named = (event.agents ?? []).filter(supervises).flatMap((entry) => entry.atcAgentId ?? []);
  const supervisorIds =
    event.configOperation === enums.ConfigOperation.REMOVE_AGENT
      ? (before?.supervisorIds ?? []).filter((supervisor) => !named.includes(supervisor))
      : [...new Set([...(before?.supervisorIds ?? []), ...named])];
  return entryChange(store, 'teams', id, { id, name: event.agentTeamName ?? before?.name, supervisorIds });
}

export function onTeamEntry({ store, now }: ReducerContext, event: TeamEvent, entry: TeamEntry): Change[] {
  if (!entry.atcAgentId || store.deletedAgents.get(entry.atcAgentId)) return [];
  const teamId = String(event.teamId);
  const before = store.agents.get(entry.atcAgentId);
  if (event.configOperation === enums.ConfigOperation.REMOVE_AGENT) {
    return before?.teamId === teamId && !supervises(entry) ? agentChange(store, { ...before, teamId: undefined }) : [];
  }

  let agent = before ?? newAgent(entry.atcAgentId);
  agent = supervises(entry) ? { ...agent, isSupervisor: true } : { ...agent, teamId };
  // The roster is the only message that says how long a state had lasted before the session opened.
  const state = agentStates.name(entry.atcAgentState);
  const seconds = known(entry.atcStateDuration);
  const { voice } = agent;
  if (state && (voice.state === 'UNKNOWN' || (voice.state === state && seconds !== undefined))) {
    const since = seconds === undefined ? undefined : sinceFor(now, seconds, voice.since);
    // A state that has begun again may have done so for another reason, which the roster does not give.
    const outdated = (since ?? 0) > (voice.since ?? Infinity) && WITHOUT_DETAILS;
    agent = { ...agent, voice: { ...voice, state, since, knownFrom: undefined, ...outdated } };
  }
  return agentChange(store, agent);
}
