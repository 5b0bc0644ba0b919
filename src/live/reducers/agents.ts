import type { Fields, Input } from '../../cti/messages/types.js';
import { enums } from '../../cti/values/index.js';
import { type Agent, type AgentMedia, extensionIn, mediaOf, newAgent, WORK_MODES } from '../model/agent.js';
import type { AgentChange, Change } from '../model/changes.js';
import { isSame } from '../model/same.js';
import { mediaDomainOf, VOICE } from '../model/directory.js';
import { agentStates, availabilities, idOf, known } from '../model/names.js';
import type { Store } from '../model/store.js';
import type { Scene } from './scene.js';

type StateEvent = Fields<'AGENT_STATE_EVENT'>;
type StateAnswer = Fields<'QUERY_AGENT_STATE_CONF'>;
type Skill = { readonly skillGroupNumber?: number; readonly skillGroupId?: number; readonly skillGroupState?: number };

/** No change at all when the record is as it was. */
export function agentChange(store: Store, item: Agent): AgentChange[] {
  const previous = store.agents.get(item.id);
  return isSame(previous, item) ? [] : [{ topic: 'agent', kind: 'CHANGED', item, previous }];
}

export const agentRemoval = (item: Agent): AgentChange => ({ topic: 'agent', kind: 'REMOVED', item, previous: item });

/** Lists the configured skill groups, less those that the agent is signed out of. */
export function withSkillGroups(store: Store, agent: Agent): Agent {
  const ids = agent.skillGroupNumbers.flatMap((number) => store.skillGroups.by('number', number).map(({ id }) => id));
  return { ...agent, skillGroupIds: ids.filter((id) => !agent.leftSkillGroupIds?.includes(id)).slice() };
}

const isLeft = ({ skillGroupState }: Skill): boolean => skillGroupState === enums.AgentState.AGENT_STATE_LOGOUT;

export interface AgentNames {
  readonly agentId?: string;
  readonly icmAgentId?: number;
  readonly agentSkillTargetId?: number;
  readonly agentExtension?: string;
  readonly agentInstrument?: string;
}

/** Messages name an agent by login ID, by skill target ID or by phone. */
export const agentIdIn = (store: Store, names: AgentNames): string | undefined =>
  names.agentId ||
  store.agents.by('skillTarget', idOf(names.icmAgentId ?? names.agentSkillTargetId))[0]?.id ||
  store.agentAt(extensionIn(names.agentExtension || names.agentInstrument))?.id;

export function onAgentState({ store, now }: Scene, event: StateEvent): Change[] {
  const id = agentIdIn(store, event);
  if (id === undefined || store.deletedAgents.get(id)) return [];
  const agent = store.agents.get(id) ?? newAgent(id);
  const reported = mediaIn(event);
  const before = mediaOf(agent, reported.mediaDomainId);
  const reasonCode = reasonIn(event, reported, before);
  const continues = before?.state === reported.state && (before.reasonCode ?? reasonCode) === reasonCode;
  const nextState = agentStates.name(event.nextAgentState);
  const since = (continues ? before.since : undefined) ?? now - 1000 * (known(event.stateDuration) ?? 0);
  const seconds = known(event.duration);
  const media: AgentMedia = Object.assign(reported, {
    reasonCode,
    since,
    endsAt: seconds ? since + 1000 * seconds : continues ? before.endsAt : undefined,
    nextState: nextState === 'UNKNOWN' ? undefined : nextState,
  });
  const listed = (event.skillGroups ?? []).map((group) => ({
    skillGroupNumber: group.fltSkillGroupNumber,
    skillGroupId: group.fltSkillGroupId,
    skillGroupState: group.fltSkillGroupState,
  }));
  return report(store, agent, media, event, [event, ...listed]);
}

/** The reason for leaving one skill group is not the agent's own. */
function reasonIn(event: StateEvent, { state }: AgentMedia, before: AgentMedia | undefined): number | undefined {
  if (state === 'NOT_READY' && isLeft(event)) return before?.state === state ? before.reasonCode : undefined;
  return state === 'NOT_READY' || state === 'LOGOUT' ? event.eventReasonCode : undefined;
}

/** An answer has no time and no reason, so those are kept only while the state is the one they belong to. */
export function onAgentAnswer({ store }: Scene, agent: Agent, answer: StateAnswer): Change[] {
  const reported = mediaIn(answer);
  const before = mediaOf(agent, reported.mediaDomainId);
  if (!before && reported.state === 'LOGOUT') return [];
  const media = before?.state === reported.state ? Object.assign({}, before, reported) : reported;
  return report(store, agent, media, answer, answer.skillGroups ?? []);
}

/** The server has confirmed a sign-in that went through this gateway. */
export function onSignIn({ store }: Scene, { agentId, agentWorkMode }: Input<'SET_AGENT_STATE_REQ'>): Change[] {
  const agent = store.agents.get(agentId);
  const mobileMode = (['CALL_BY_CALL', 'NAILED'] as const).find((mode) => WORK_MODES[mode] === agentWorkMode);
  return agent ? agentChange(store, { ...agent, mobileMode }) : [];
}

export function withMedia(agent: Agent, media: AgentMedia): Agent {
  if (media.mediaDomainId === VOICE) {
    const phone = media.state === 'LOGOUT' && { extension: undefined, instrument: undefined, mobileMode: undefined };
    return { ...agent, ...phone, voice: media };
  }
  const others = agent.otherMedia.filter(({ mediaDomainId }) => mediaDomainId !== media.mediaDomainId);
  // Cisco allows an agent 40 domains.
  const otherMedia = [...others.slice(-39), media].sort((a, b) => Number(a.mediaDomainId) - Number(b.mediaDomainId));
  return { ...agent, otherMedia };
}

const mediaIn = (fields: StateEvent | StateAnswer): AgentMedia => ({
  mediaDomainId: mediaDomainOf(fields.mrdId),
  state: agentStates.name(fields.agentState) ?? 'UNKNOWN',
  numTasks: known(fields.numTasks),
  maxTaskLimit: known(fields.maxTaskLimit),
  routable: fields.agentMode === enums.AgentMode.ROUTABLE,
  availability: availabilities.name(fields.agentAvailabilityStatus),
});

function report(store: Store, before: Agent, media: AgentMedia, names: AgentNames, skills: readonly Skill[]): Change[] {
  let agent: Agent = { ...before, skillTargetId: before.skillTargetId ?? idOf(names.icmAgentId) };
  const extension = extensionIn(names.agentExtension || names.agentInstrument);
  if (extension && media.mediaDomainId === VOICE) {
    const instrument = names.agentInstrument || (extension === before.extension ? before.instrument : extension);
    agent = { ...agent, extension, instrument };
  }
  agent = withMedia(agent, media);
  if (!agent.configured) return learnSkills(store, agent, skills, media);
  const leftSkillGroupIds = leftAfter(store, agent, skills, media);
  const isReskilled = !isSame(leftSkillGroupIds, agent.leftSkillGroupIds);
  return agentChange(store, isReskilled ? withSkillGroups(store, { ...agent, leftSkillGroupIds }) : agent);
}

/** Signing out leaves every group, which says nothing of membership. */
function leftAfter(
  store: Store,
  agent: Agent,
  skills: readonly Skill[],
  media: AgentMedia,
): Agent['leftSkillGroupIds'] {
  if (media.state === 'LOGOUT') return media.mediaDomainId === VOICE ? undefined : agent.leftSkillGroupIds;
  if (!agent.leftSkillGroupIds && !skills.some(isLeft)) return undefined;
  const left = new Set(agent.leftSkillGroupIds);
  for (const skill of skills) {
    const id = idOf(skill.skillGroupId) ?? store.skillGroups.by('number', skill.skillGroupNumber)[0]?.id;
    if (id !== undefined && !isLeft(skill)) left.delete(id);
    else if (id !== undefined && agent.skillGroupIds.includes(id)) left.add(id);
  }
  return left.size ? [...left] : undefined;
}

const MAX_SKILLS = 100;

/** Without a configuration, state reports are the only word on an agent's skill groups. */
function learnSkills(
  store: Store,
  agent: Agent,
  skills: readonly Skill[],
  { mediaDomainId, state }: AgentMedia,
): Change[] {
  const groups: Change[] = [];
  const [skillGroupNumbers, skillGroupIds] = [[...agent.skillGroupNumbers], [...agent.skillGroupIds]];
  for (const skill of skills) {
    const [id, number] = [idOf(skill.skillGroupId), known(skill.skillGroupNumber)];
    if (isLeft(skill) && state !== 'LOGOUT') {
      const at = id ? skillGroupIds.indexOf(id) : skillGroupNumbers.indexOf(number ?? -1);
      if (at >= 0) for (const list of [skillGroupIds, skillGroupNumbers]) list.splice(at, 1);
      continue;
    }
    if (!id || number === undefined || skillGroupIds.includes(id) || skillGroupIds.length >= MAX_SKILLS) continue;
    skillGroupIds.push(id);
    skillGroupNumbers.push(number);
    if (!store.skillGroups.get(id))
      groups.push({ topic: 'directory', table: 'skillGroups', id, item: { id, number, mediaDomainId } });
  }
  return [...agentChange(store, { ...agent, skillGroupNumbers, skillGroupIds }), ...groups];
}
