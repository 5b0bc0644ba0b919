// A filter and a caller's reach, combined into one test. Lists and streams both use it, so they cannot disagree.
import type { Agent } from '../model/agent.js';
import { type Call, isOver, NONE, type Seat, seatsOf } from '../model/call.js';
import type { AgentChange, CallChange, Change, TaskChange } from '../model/changes.js';
import type { AgentState } from '../model/names.js';
import type { Store } from '../model/store.js';
import type { Task } from '../model/task.js';
import { type KeyKind, keyFor } from './keys.js';

type Ids<T = string> = readonly T[] | null | undefined;

export interface AgentFilter {
  readonly agentIds?: Ids;
  readonly teamIds?: Ids;
  readonly skillGroupIds?: Ids;
  readonly states?: Ids<AgentState>;
}

export interface CallFilter {
  readonly agentIds?: Ids;
  readonly teamIds?: Ids;
  readonly extensions?: Ids;
  readonly callIds?: Ids;
  readonly skillGroupIds?: Ids;
}

export interface TaskFilter {
  readonly agentIds?: Ids;
  readonly teamIds?: Ids;
  readonly mediaDomainIds?: Ids;
}

/**
 * The agents that a caller may see and act for, if its credential is bound to an agent or to teams. A caller without a
 * reach sees everyone.
 */
export interface Reach {
  readonly agentId?: string;
  readonly teamIds: readonly string[];
}

export const reaches = (reach: Reach | undefined, { agentId, teamId }: Seat): boolean =>
  !reach ||
  (agentId !== undefined && agentId === reach.agentId) ||
  (teamId !== undefined && reach.teamIds.includes(teamId));

/** An agent who has left a call keeps access to it, in order to write its wrap-up data. */
export const seesCall = (reach: Reach | undefined, { history }: Call): boolean =>
  !reach || history.some((seat) => reaches(reach, seat));

export const seatOf = (agent: Agent): Seat => ({ agentId: agent.id, teamId: agent.teamId });

export interface Selection<Item, C extends Change> {
  /** The log's keys to listen for. A change without one of them cannot concern this selection. */
  readonly keys: readonly string[];
  list(store: Store): Item[];
  /**
   * True if the item matches after the change, false if it has just stopped matching, and undefined if the subscriber
   * need not hear of the change.
   */
  matchesAfter(change: C): boolean | undefined;
  /** Whether the caller may read the item, whatever the filter says. */
  mayRead(item: Item): boolean;
  readonly topic: C['topic'];
}

const matchAll = (): boolean => true;

function anyOf<T>(wanted: Ids<T>): (value: T | undefined) => boolean {
  if (!wanted) return matchAll;
  if (wanted.length === 1) return (value) => value === wanted[0];
  const values = new Set<T | undefined>(wanted);
  return (value) => values.has(value);
}

/** A longer list of IDs gets no keys: they would take much memory, and match too many events to save work. */
const MAX_KEYS = 200;

/** The keys for the first of `lists` that is given and short enough. Pass the most selective list first. */
function keysFor(topic: Change['topic'], reach: Reach | undefined, lists: [KeyKind, Ids][]): string[] {
  const [keyKind, values] = lists.find(([, values]) => values && values.length <= MAX_KEYS) ?? [];
  if (keyKind && values) return values.map((value) => keyFor(topic, keyKind, value));
  if (!reach) return [topic];
  const own = reach.agentId === undefined ? [] : [keyFor(topic, 'agent', reach.agentId)];
  return [...own, ...reach.teamIds.map((id) => keyFor(topic, 'team', id))];
}

/** The agents to look up by index, when the selection is limited to a few. */
const namedAgents = (agentIds: Ids, reach: Reach | undefined): Ids =>
  agentIds ?? (reach?.agentId !== undefined && !reach.teamIds.length ? [reach.agentId] : undefined);

const lookUp = <T>(ids: readonly string[], find: (id: string) => T | readonly T[] | undefined): T[] => [
  ...new Set(ids.flatMap((id) => find(id) ?? [])),
];

function matchesAfterChange<T>(matches: (item: T) => boolean, item: T, previous: T | undefined): boolean | undefined {
  if (matches(item)) return true;
  return previous && matches(previous) ? false : undefined;
}

export function selectAgents(filter: AgentFilter, reach?: Reach): Selection<Agent, AgentChange> {
  const id = anyOf(filter.agentIds);
  const team = anyOf(filter.teamIds);
  const skillGroup = anyOf(filter.skillGroupIds);
  const state = anyOf(filter.states);
  const matches = (agent: Agent): boolean =>
    id(agent.id) &&
    team(agent.teamId) &&
    state(agent.voice.state) &&
    (!filter.skillGroupIds || agent.skillGroupIds.some(skillGroup)) &&
    (!reach || reaches(reach, seatOf(agent)));
  const named = namedAgents(filter.agentIds, reach);
  return {
    topic: 'agent',
    mayRead: (agent) => reaches(reach, seatOf(agent)),
    keys: keysFor('agent', reach, [
      ['agent', filter.agentIds],
      ['team', filter.teamIds],
      ['skillGroup', filter.skillGroupIds],
    ]),
    list: ({ agents }) => (named ? lookUp(named, (id) => agents.get(id)) : agents.all()).filter(matches),
    matchesAfter({ kind, item, previous }) {
      if (kind !== 'REMOVED') return matchesAfterChange(matches, item, previous);
      return matches(item) ? false : undefined;
    },
  };
}

export function selectCalls(filter: CallFilter, reach?: Reach): Selection<Call, CallChange> {
  const id = anyOf(filter.callIds);
  const skillGroup = anyOf(filter.skillGroupIds);
  const agent = anyOf(filter.agentIds);
  const team = anyOf(filter.teamIds);
  const extension = anyOf(filter.extensions);
  const fits = (call: Call, seats: readonly Seat[]): boolean =>
    id(call.id) &&
    skillGroup(call.skillGroupId) &&
    (!filter.agentIds || seats.some((seat) => agent(seat.agentId))) &&
    (!filter.teamIds || seats.some((seat) => team(seat.teamId))) &&
    (!filter.extensions || seats.some((seat) => extension(seat.extension))) &&
    (!reach || seats.some((seat) => reaches(reach, seat)));
  const isBySeat = Boolean(filter.agentIds ?? filter.teamIds ?? filter.extensions ?? reach);
  const matches = (call: Call): boolean => !isOver(call) && fits(call, isBySeat ? seatsOf(call) : NONE);
  const named = namedAgents(filter.agentIds, reach);
  return {
    topic: 'call',
    mayRead: (call) => seesCall(reach, call),
    keys: keysFor('call', reach, [
      ['id', filter.callIds],
      ['agent', filter.agentIds],
      ['extension', filter.extensions],
      ['team', filter.teamIds],
      ['skillGroup', filter.skillGroupIds],
    ]),
    list: ({ calls }) => (named ? lookUp(named, (id) => calls.by('agent', id)) : calls.all()).filter(matches),
    matchesAfter({ item, previous, unannounced }) {
      if (unannounced) return undefined;
      // Agents who have left a call still get its end, and the wrap-up data written after it.
      return (
        matchesAfterChange(matches, item, previous) ?? (isOver(item) && fits(item, item.history) ? false : undefined)
      );
    },
  };
}

export function selectTasks(filter: TaskFilter, reach?: Reach): Selection<Task, TaskChange> {
  const agent = anyOf(filter.agentIds);
  const team = anyOf(filter.teamIds);
  const mediaDomain = anyOf(filter.mediaDomainIds);
  const fits = (task: Task): boolean =>
    agent(task.agentId) && team(task.teamId) && mediaDomain(task.mediaDomainId) && reaches(reach, task);
  const matches = (task: Task): boolean => task.state !== 'ENDED' && fits(task);
  const seesAll = !reach && !filter.agentIds && !filter.teamIds && !filter.mediaDomainIds;
  const named = namedAgents(filter.agentIds, reach);
  return {
    topic: 'task',
    mayRead: (task) => reaches(reach, task),
    keys: keysFor('task', reach, [
      ['agent', filter.agentIds],
      ['team', filter.teamIds],
      ['mediaDomain', filter.mediaDomainIds],
    ]),
    list: ({ tasks }) => (named ? lookUp(named, (id) => tasks.by('agent', id)) : tasks.all()).filter(matches),
    matchesAfter({ item, previous }) {
      // An event without a layout names no agent, so only subscribers who see everything get it.
      if (!item) return seesAll ? false : undefined;
      return matchesAfterChange(matches, item, previous) ?? (fits(item) ? false : undefined);
    },
  };
}
