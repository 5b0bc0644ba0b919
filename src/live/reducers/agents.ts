import type { Fields, Input } from '../../cti/messages/types.js';
import { enums } from '../../cti/values/index.js';
import { type Agent, type AgentMedia, extensionIn, mediaOf, newAgent, WORK_MODES } from '../model/agent.js';
import type { AgentChange, Change } from '../model/changes.js';
import { isSame } from '../model/same.js';
import { mediaDomainOf, VOICE } from '../model/directory.js';
import { agentStates, availabilities, idOf, known } from '../model/names.js';
import type { Store } from '../model/store.js';
import type { Effect, ReducerContext } from './context.js';
import { onTaskCount } from './task-count.js';

type StateEvent = Fields<'AGENT_STATE_EVENT'>;
type StateAnswer = Fields<'QUERY_AGENT_STATE_CONF'>;
type Skill = { readonly skillGroupNumber?: number; readonly skillGroupId?: number; readonly skillGroupState?: number };

/** Gives no change if the record is the same as the stored one. */
export function agentChange(store: Store, item: Agent): AgentChange[] {
  const previous = store.agents.get(item.id);
  if (isSame(previous, item)) return [];
  // A spread would make a larger object than this does, and the event log keeps many of them.
  return [{ topic: 'agent', kind: 'CHANGED', item: Object.assign(newAgent(item.id), item), previous }];
}

export const agentRemoval = (item: Agent): AgentChange => ({ topic: 'agent', kind: 'REMOVED', item, previous: item });

/** Lists the configured and the reported skill groups, less those that the agent is signed out of. */
export function withSkillGroups(store: Store, agent: Agent): Agent {
  const configured = agent.skillGroupNumbers.flatMap((number) =>
    store.skillGroups.by('number', number).map(({ id }) => id),
  );
  const reported = agent.reportedSkillGroupIds?.filter((id) => store.skillGroups.get(id) && !configured.includes(id));
  const ids = configured.concat(reported ?? []);
  // `slice` drops the spare room that `filter` leaves, which every stored record would otherwise keep.
  return { ...agent, skillGroupIds: ids.filter((id) => !agent.leftSkillGroupIds?.includes(id)).slice() };
}

const isSignedOutOfGroup = ({ skillGroupState }: Skill): boolean =>
  skillGroupState === enums.AgentState.AGENT_STATE_LOGOUT;

export interface AgentNames {
  readonly agentId?: string;
  readonly icmAgentId?: number;
  readonly agentSkillTargetId?: number;
  readonly agentExtension?: string;
  readonly agentInstrument?: string;
}

/** Messages name an agent by login ID, by skill target ID or by phone. A login ID can change during a shift. */
export function agentIdIn(store: Store, names: AgentNames): string | undefined {
  if (store.agents.get(names.agentId)) return names.agentId;
  const [byTarget] = store.agents.by('skillTarget', idOf(names.icmAgentId ?? names.agentSkillTargetId));
  if (names.agentId) return byTarget?.configured ? byTarget.id : names.agentId;
  return (byTarget ?? store.agentAt(extensionIn(names.agentExtension || names.agentInstrument)))?.id;
}

/** StateDuration is in whole seconds, and takes a moment to arrive. */
const DURATION_ERROR_MS = 2_000;

/** When a state began that has lasted `seconds`. A known time is kept while it agrees with that. */
export function sinceFor(now: number, seconds: number, knownSince: number | undefined): number {
  const since = now - 1000 * seconds;
  return knownSince !== undefined && Math.abs(since - knownSince) < DURATION_ERROR_MS ? knownSince : since;
}

export function onAgentState(context: ReducerContext, event: StateEvent): Effect[] {
  const { store, now } = context;
  const id = agentIdIn(store, event);
  if (id === undefined || store.deletedAgents.get(id)) return [];
  const agent = store.agents.get(id) ?? newAgent(id);
  const reported = mediaIn(event);
  const before = mediaOf(agent, reported.mediaDomainId);
  const reasonCode = reasonIn(event, reported, before);
  const continues = before?.state === reported.state && (before.reasonCode ?? reasonCode) === reasonCode;
  const nextState = agentStates.name(event.nextAgentState);
  const knownSince = continues ? before.since : undefined;
  // An event that repeats a state usually gives its duration as zero, which must not restart the timer. An event about
  // another skill group may give the time in that group's state, which is not the agent's.
  const isAboutOther = event.skillGroupState === enums.AgentState.AGENT_STATE_BUSY_OTHER;
  const lasted = isAboutOther && knownSince ? undefined : known(event.stateDuration);
  const since = lasted ? sinceFor(now, lasted, knownSince) : (knownSince ?? now);
  const seconds = known(event.duration);
  const knownEnd = continues ? before.endsAt : undefined;
  // A literal with every field is smaller than a spread copy, and the log keeps one for each event.
  const media: AgentMedia = {
    mediaDomainId: reported.mediaDomainId,
    state: reported.state,
    numTasks: reported.numTasks,
    maxTaskLimit: reported.maxTaskLimit,
    routable: reported.routable,
    availability: reported.availability,
    reasonCode,
    since,
    knownFrom: knownSince && !lasted ? before?.knownFrom : undefined,
    endsAt: seconds ? since + 1000 * seconds : knownEnd,
    nextState: nextState === 'UNKNOWN' ? undefined : nextState,
  };
  const listed = (event.skillGroups ?? []).map((group) => ({
    skillGroupNumber: group.fltSkillGroupNumber,
    skillGroupId: group.fltSkillGroupId,
    skillGroupState: group.fltSkillGroupState,
  }));
  const changes = applyStateReport(store, agent, media, event, [event, ...listed]);
  return media.mediaDomainId === VOICE ? changes : [...changes, ...onTaskCount(context, id, media, 'event')];
}

/** Ignores the reason of an event that only signs the agent out of one skill group, since it is not the agent's own. */
function reasonIn(event: StateEvent, { state }: AgentMedia, before: AgentMedia | undefined): number | undefined {
  if (state === 'NOT_READY' && isSignedOutOfGroup(event))
    return before?.state === state ? before.reasonCode : undefined;
  return state === 'NOT_READY' || state === 'LOGOUT' ? event.eventReasonCode : undefined;
}

/** A query's answer has no time and no reason, so the known ones are kept if the state has not changed. */
export function onAgentAnswer(context: ReducerContext, agent: Agent, answer: StateAnswer): Effect[] {
  const reported = mediaIn(answer);
  const before = mediaOf(agent, reported.mediaDomainId);
  const taskEffects = tasksAfterAnswer(context, agent, reported);
  if (!before && reported.state === 'LOGOUT') return taskEffects;
  const media = before?.state === reported.state ? Object.assign({}, before, reported) : reported;
  return [...applyStateReport(context.store, agent, media, answer, answer.skillGroups ?? []), ...taskEffects];
}

/** The server has refused a query about the agent, or has not answered it. */
export function onNoAnswer(context: ReducerContext, agent: Agent, media: AgentMedia): Effect[] {
  const isNews = (mediaOf(agent, media.mediaDomainId)?.state ?? media.state) !== media.state;
  return [
    ...(isNews ? agentChange(context.store, withMedia(agent, media)) : []),
    ...tasksAfterAnswer(context, agent, media),
  ];
}

const tasksAfterAnswer = (context: ReducerContext, { id }: Agent, media: AgentMedia): Effect[] =>
  media.mediaDomainId === VOICE ? [] : onTaskCount(context, id, media, 'answer');

/** The server has confirmed a sign-in that went through this gateway. */
export function onSignIn(
  { store }: ReducerContext,
  { agentId, agentWorkMode }: Input<'SET_AGENT_STATE_REQ'>,
): Change[] {
  const agent = store.agents.get(agentId);
  const mobileMode = (['CALL_BY_CALL', 'NAILED'] as const).find((mode) => WORK_MODES[mode] === agentWorkMode);
  return agent ? agentChange(store, { ...agent, mobileMode }) : [];
}

function withMedia(agent: Agent, media: AgentMedia): Agent {
  if (media.mediaDomainId === VOICE) {
    const phone = media.state === 'LOGOUT' && { extension: undefined, instrument: undefined, mobileMode: undefined };
    return { ...agent, ...phone, voice: media };
  }
  const others = agent.otherMedia.filter(({ mediaDomainId }) => mediaDomainId !== media.mediaDomainId);
  // Cisco allows an agent 40 domains.
  const otherMedia = [...others.slice(-39), media].toSorted(
    (a, b) => Number(a.mediaDomainId) - Number(b.mediaDomainId),
  );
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

function applyStateReport(
  store: Store,
  before: Agent,
  media: AgentMedia,
  names: AgentNames,
  skills: readonly Skill[],
): Change[] {
  let agent: Agent = { ...before, skillTargetId: before.skillTargetId ?? idOf(names.icmAgentId) };
  const extension = extensionIn(names.agentExtension || names.agentInstrument);
  if (extension && media.mediaDomainId === VOICE) {
    const instrument = names.agentInstrument || (extension === before.extension ? before.instrument : extension);
    agent = { ...agent, extension, instrument };
  }
  agent = withMedia(agent, media);
  if (!agent.configured) return learnSkills(store, agent, skills, media);
  const leftSkillGroupIds = signedOutGroupsAfter(store, agent, skills, media);
  const reportedSkillGroupIds = precisionQueuesAfter(store, agent, skills);
  const isReskilled =
    !isSame(leftSkillGroupIds, agent.leftSkillGroupIds) || reportedSkillGroupIds !== agent.reportedSkillGroupIds;
  return agentChange(
    store,
    isReskilled ? withSkillGroups(store, { ...agent, leftSkillGroupIds, reportedSkillGroupIds }) : agent,
  );
}

/**
 * The configuration may leave out an agent's precision queues, so they are collected from state reports. This returns the
 * same list if the report has nothing new.
 */
function precisionQueuesAfter(store: Store, agent: Agent, skills: readonly Skill[]): Agent['reportedSkillGroupIds'] {
  let ids = agent.reportedSkillGroupIds;
  for (const skill of skills) {
    const group =
      store.skillGroups.get(idOf(skill.skillGroupId)) ?? store.skillGroups.by('number', skill.skillGroupNumber)[0];
    if (!group?.precisionQueue || agent.skillGroupNumbers.includes(group.number)) continue;
    const isListed = ids?.includes(group.id) ?? false;
    if (isSignedOutOfGroup(skill)) ids = isListed ? ids?.filter((id) => id !== group.id) : ids;
    else if (!isListed) ids = [...(ids ?? []), group.id];
  }
  return ids;
}

/** The groups that the agent is signed out of after a report. A full sign-out leaves every group, so it is ignored. */
function signedOutGroupsAfter(
  store: Store,
  agent: Agent,
  skills: readonly Skill[],
  media: AgentMedia,
): Agent['leftSkillGroupIds'] {
  if (media.state === 'LOGOUT') return media.mediaDomainId === VOICE ? undefined : agent.leftSkillGroupIds;
  if (!agent.leftSkillGroupIds && !skills.some(isSignedOutOfGroup)) return undefined;
  const left = new Set(agent.leftSkillGroupIds);
  for (const skill of skills) {
    const id = idOf(skill.skillGroupId) ?? store.skillGroups.by('number', skill.skillGroupNumber)[0]?.id;
    if (id !== undefined && !isSignedOutOfGroup(skill)) left.delete(id);
    else if (id !== undefined && agent.skillGroupIds.includes(id)) left.add(id);
  }
  return left.size ? [...left] : undefined;
}

const MAX_SKILLS = 100;

/** Learns an agent's skill groups from state reports, which are the only source when there is no configuration. */
function learnSkills(
  store: Store,
  agent: Agent,
  skills: readonly Skill[],
  { mediaDomainId, state }: AgentMedia,
): Change[] {
  const groups: Change[] = [];
  const skillGroupNumbers = [...agent.skillGroupNumbers];
  const skillGroupIds = [...agent.skillGroupIds];
  for (const skill of skills) {
    const id = idOf(skill.skillGroupId);
    const number = known(skill.skillGroupNumber);
    if (isSignedOutOfGroup(skill) && state !== 'LOGOUT') {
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
