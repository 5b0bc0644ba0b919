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

/** One value, a set of them, or undefined for any. Most filters name one, and a Set would outweigh it. */
type Wanted = string | ReadonlySet<string | undefined> | undefined;

function wanted(ids: Ids): Wanted {
  if (!ids) return undefined;
  return ids.length === 1 ? ids[0] : new Set(ids);
}

const isWanted = (values: Wanted, value: string | undefined): boolean =>
  values === undefined || (typeof values === 'string' ? values === value : values.has(value));

/** A longer list of IDs gets no keys: they would take much memory, and match too many events to save work. */
const MAX_KEYS = 200;

/** The keys for the first of `lists` that is given and short enough. Pass the most selective list first. */
function keysFor(topic: Change['topic'], reach: Reach | undefined, lists: [KeyKind, Ids][]): string[] {
  const [keyKind, values] = lists.find(([, values]) => values && values.length <= MAX_KEYS) ?? [];
  if (keyKind && values) return values.map((value) => keyFor(topic, keyKind, value));
  if (!reach) return [topic];
  const own = reach.agentId === undefined ? [] : [keyFor(topic, 'agent', reach.agentId)];
  return own.concat(reach.teamIds.map((id) => keyFor(topic, 'team', id)));
}

/** These are classes and not closures, because every subscription keeps one, and every event passes through it. */
export abstract class Selection<Item, C extends Change> {
  /** The log's keys to listen for. A change without one of them cannot concern this selection. */
  readonly keys: readonly string[];
  protected readonly agents: Wanted;
  protected readonly teams: Wanted;

  constructor(
    readonly topic: C['topic'],
    filter: Pick<AgentFilter, 'agentIds' | 'teamIds'>,
    protected readonly reach: Reach | undefined,
    keyLists: [KeyKind, Ids][],
  ) {
    this.keys = keysFor(topic, reach, keyLists);
    this.agents = wanted(filter.agentIds);
    this.teams = wanted(filter.teamIds);
  }

  /** A selection that is limited to a few agents is looked up by index. */
  list(store: Store): Item[] {
    const { agents, reach } = this;
    const named = agents ?? (reach?.teamIds.length ? undefined : reach?.agentId);
    const ids = typeof named === 'string' ? [named] : named && [...named];
    const items = ids ? [...new Set(ids.flatMap((id) => this.ofAgent(store, id)))] : this.all(store);
    return items.filter((item) => this.matches(item));
  }

  /**
   * True if the item matches after the change, false if it has just stopped matching, and undefined if the subscriber
   * need not hear of the change.
   */
  abstract matchesAfter(change: C): boolean | undefined;
  /** Whether the caller may read the item, whatever the filter says. */
  abstract mayRead(item: Item): boolean;
  protected abstract matches(item: Item): boolean;
  protected abstract all(store: Store): Item[];
  protected abstract ofAgent(store: Store, agentId: string | undefined): Item | readonly Item[];

  protected matchesOrHasLeft(item: Item, previous: Item | undefined): boolean | undefined {
    if (this.matches(item)) return true;
    return previous && this.matches(previous) ? false : undefined;
  }
}

export class AgentSelection extends Selection<Agent, AgentChange> {
  private readonly skillGroups: Wanted;
  private readonly states: Wanted;

  constructor(filter: AgentFilter, reach?: Reach) {
    super('agent', filter, reach, [
      ['agent', filter.agentIds],
      ['team', filter.teamIds],
      ['skillGroup', filter.skillGroupIds],
    ]);
    this.skillGroups = wanted(filter.skillGroupIds);
    this.states = wanted(filter.states);
  }

  matchesAfter({ kind, item, previous, unannounced }: AgentChange): boolean | undefined {
    if (unannounced) return undefined;
    if (kind !== 'REMOVED') return this.matchesOrHasLeft(item, previous);
    return this.matches(item) ? false : undefined;
  }

  mayRead(agent: Agent): boolean {
    return !this.reach || reaches(this.reach, seatOf(agent));
  }

  protected matches(agent: Agent): boolean {
    const { skillGroups, states } = this;
    return (
      isWanted(this.agents, agent.id) &&
      isWanted(this.teams, agent.teamId) &&
      isWanted(states, agent.voice.state) &&
      (skillGroups === undefined || agent.skillGroupIds.some((id) => isWanted(skillGroups, id))) &&
      this.mayRead(agent)
    );
  }

  protected all({ agents }: Store): Agent[] {
    return agents.all();
  }

  protected ofAgent({ agents }: Store, id: string | undefined): Agent | readonly Agent[] {
    return agents.get(id) ?? NONE;
  }
}

const hasSeat = (seats: readonly Seat[], field: keyof Seat, values: Wanted): boolean =>
  values === undefined || seats.some((seat) => isWanted(values, seat[field]));

export class CallSelection extends Selection<Call, CallChange> {
  private readonly calls: Wanted;
  private readonly skillGroups: Wanted;
  private readonly extensions: Wanted;
  private readonly isBySeat: boolean;

  constructor(filter: CallFilter, reach?: Reach) {
    super('call', filter, reach, [
      ['id', filter.callIds],
      ['agent', filter.agentIds],
      ['extension', filter.extensions],
      ['team', filter.teamIds],
      ['skillGroup', filter.skillGroupIds],
    ]);
    this.calls = wanted(filter.callIds);
    this.skillGroups = wanted(filter.skillGroupIds);
    this.extensions = wanted(filter.extensions);
    this.isBySeat = Boolean(filter.agentIds ?? filter.teamIds ?? filter.extensions ?? reach);
  }

  matchesAfter({ item, previous, unannounced }: CallChange): boolean | undefined {
    if (unannounced) return undefined;
    // Agents who have left a call still get its end, and the wrap-up data written after it.
    return this.matchesOrHasLeft(item, previous) ?? (isOver(item) && this.fits(item, item.history) ? false : undefined);
  }

  mayRead(call: Call): boolean {
    return seesCall(this.reach, call);
  }

  protected matches(call: Call): boolean {
    return !isOver(call) && this.fits(call, this.isBySeat ? seatsOf(call) : NONE);
  }

  protected all({ calls }: Store): Call[] {
    return calls.all();
  }

  protected ofAgent({ calls }: Store, id: string | undefined): Call[] {
    return calls.by('agent', id);
  }

  private fits(call: Call, seats: readonly Seat[]): boolean {
    const { reach } = this;
    return (
      isWanted(this.calls, call.id) &&
      isWanted(this.skillGroups, call.skillGroupId) &&
      hasSeat(seats, 'agentId', this.agents) &&
      hasSeat(seats, 'teamId', this.teams) &&
      hasSeat(seats, 'extension', this.extensions) &&
      (!reach || seats.some((seat) => reaches(reach, seat)))
    );
  }
}

export class TaskSelection extends Selection<Task, TaskChange> {
  private readonly mediaDomains: Wanted;

  constructor(filter: TaskFilter, reach?: Reach) {
    super('task', filter, reach, [
      ['agent', filter.agentIds],
      ['team', filter.teamIds],
      ['mediaDomain', filter.mediaDomainIds],
    ]);
    this.mediaDomains = wanted(filter.mediaDomainIds);
  }

  matchesAfter({ item, previous }: TaskChange): boolean | undefined {
    if (item) return this.matchesOrHasLeft(item, previous) ?? (this.fits(item) ? false : undefined);
    // An event without a layout names no agent, so only subscribers who see everything get it.
    return (this.reach ?? this.agents ?? this.teams ?? this.mediaDomains) === undefined ? false : undefined;
  }

  mayRead(task: Task): boolean {
    return reaches(this.reach, task);
  }

  protected matches(task: Task): boolean {
    return task.state !== 'ENDED' && this.fits(task);
  }

  protected all({ tasks }: Store): Task[] {
    return tasks.all();
  }

  protected ofAgent({ tasks }: Store, id: string | undefined): Task[] {
    return tasks.by('agent', id);
  }

  private fits(task: Task): boolean {
    return (
      isWanted(this.agents, task.agentId) &&
      isWanted(this.teams, task.teamId) &&
      isWanted(this.mediaDomains, task.mediaDomainId) &&
      this.mayRead(task)
    );
  }
}
