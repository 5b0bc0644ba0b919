import { type Agent, type AgentMedia, mediaOf } from '../model/agent.js';
import { anyConnection, type Call } from '../model/call.js';
import type { Change } from '../model/changes.js';
import { liveCallOn, liveCallsOn } from '../model/connections.js';
import { VOICE } from '../model/directory.js';
import type { Task } from '../model/task.js';
import { callChange, callEnd } from '../reducers/call-change.js';
import { reduce } from '../reducers/reduce.js';
import type { Scene } from '../reducers/scene.js';
import { taskExpiry } from '../reducers/tasks.js';
import type { AgentChecker } from './agent-checker.js';
import type { CallChecker, Check } from './call-checker.js';
import { Census } from './census.js';
import type { FollowedSession } from './followed-session.js';
import type { Model } from './model.js';

/** Calls are rechecked in the background anyway, so a server that will not describe them holds up the load less. */
const MAX_CALL_PATIENCE_MS = 5_000;

export interface Checkers {
  readonly agents: AgentChecker;
  readonly calls: CallChecker;
}

export interface Loaded {
  /** Whether the server gave its configuration. */
  readonly configured: boolean;
  /** How many questions the server has yet to answer. What they are about is UNKNOWN meanwhile. */
  readonly unanswered: number;
}

/** One pass over what is already going on: configuration, agents, their phones, and the calls on those. */
export class Load {
  readonly census: Census;
  /** Whoever turns up after these must be asked about separately. */
  hasAskedAgents = false;
  hasAskedPhones = false;
  private readonly abort = new AbortController();

  constructor(
    private readonly model: Model,
    private readonly checkers: Checkers,
    private readonly patienceMs: number,
  ) {
    this.census = new Census(model.store);
  }

  cancel(): void {
    this.abort.abort();
  }

  /** Rejects when it is cancelled. */
  async run(session: FollowedSession): Promise<Loaded> {
    const { model, census } = this;
    const { store } = model;
    const { signal } = this.abort;
    const [oldCalls, oldTasks] = [store.calls.all(), store.tasks.all()];
    const oldStates = new Set(store.agents.all().flatMap(({ voice, otherMedia }) => [voice, ...otherMedia]));

    const { isComplete, updates } = await session.download(signal);
    signal.throwIfAborted();
    for (const update of updates) model.update((scene) => reduce(scene, update));
    if (isComplete) model.update(() => census.unconfigured());

    let unanswered = await this.loadAgents(oldStates);
    signal.throwIfAborted();
    unanswered += await this.loadCalls(oldCalls);
    model.update(() => session.rollCall.absentees(store));
    model.update((scene) => leftovers(scene, oldCalls, oldTasks));
    return { configured: isComplete, unanswered };
  }

  private loadAgents(oldStates: ReadonlySet<AgentMedia | undefined>): Promise<number> {
    // Most agents are off duty, and need no question.
    const isKnownAway = ({ id, voice, otherMedia }: Agent): boolean =>
      this.census.isSignedOut(id) && [voice, ...otherMedia].every(({ state }) => state === 'LOGOUT');
    const subjects = this.model.store.agents.all().flatMap((agent) =>
      [...(isKnownAway(agent) ? [] : this.domainsOf(agent))].flatMap((mediaDomainId) => {
        const media = mediaOf(agent, mediaDomainId);
        const stale = oldStates.has(media) ? media : undefined;
        return this.census.hasStateOf(agent.id, mediaDomainId) ? [] : { agentId: agent.id, mediaDomainId, stale };
      }),
    );
    this.hasAskedAgents = true;
    return this.checkers.agents.checkAll(subjects, this.patienceMs);
  }

  private domainsOf(agent: Agent): Set<string> {
    const ofSkills = (): string[] =>
      agent.skillGroupIds.flatMap((id) => this.model.store.skillGroups.get(id)?.mediaDomainId ?? []);
    const known = agent.otherMedia.map(({ mediaDomainId }) => mediaDomainId);
    return new Set([VOICE, ...known, ...(this.census.signedInTo.get(agent.id) ?? ofSkills())]);
  }

  private async loadCalls(oldCalls: readonly Call[]): Promise<number> {
    const { store } = this.model;
    const { calls: checker } = this.checkers;
    const { signal } = this.abort;
    const patienceMs = Math.min(this.patienceMs, MAX_CALL_PATIENCE_MS);
    const checked = new Set<string | undefined>();
    const check: Check = async (connection) => {
      const known = liveCallsOn(store, connection);
      if (known.length && known.every(({ id }) => checked.has(id))) return true;
      const hasVerdict = await checker.check(connection);
      if (hasVerdict) checked.add(liveCallOn(store, connection)?.id);
      return hasVerdict;
    };
    const checkCall = async (id: string): Promise<void> => {
      const call = store.calls.get(id);
      const connection = call && anyConnection(call);
      if (connection) await check(connection);
    };

    const phones = store.agents.all().flatMap(({ extension }) => extension ?? []);
    this.hasAskedPhones = true;
    const silentPhones = await checker.backlog.askAll(
      new Map(phones.map((phone) => [`load phone ${phone}`, () => checker.checkPhone(phone, check)])),
      patienceMs,
    );
    signal.throwIfAborted();
    // A call from before the outage that no phone has may have ended, or be somewhere else.
    const unchecked = oldCalls.filter(({ id }) => !checked.has(id));
    const silentCalls = await checker.backlog.askAll(
      new Map(unchecked.map(({ id }) => [id, () => checkCall(id)])),
      patienceMs,
    );
    await checker.backlog.settled();
    signal.throwIfAborted();
    for (const old of unchecked) if (silentCalls.has(old.id) && !checked.has(old.id)) this.forgetStates(old);
    return silentPhones.size + silentCalls.size;
  }

  /** Only the parties that no event has told of since the gap. */
  private forgetStates(old: Call): void {
    const call = this.model.store.calls.get(old.id);
    if (!call?.parties.some((party) => old.parties.includes(party))) return;
    const parties = call.parties.map((party) =>
      old.parties.includes(party) ? { ...party, state: 'UNKNOWN' as const } : party,
    );
    this.model.update(({ store }) => [callChange(store, 'PARTIES_UPDATED', { ...call, parties })]);
  }
}

/** Ends what no message can be asked about, and nothing has confirmed. */
function leftovers({ store, now }: Scene, oldCalls: readonly Call[], oldTasks: readonly Task[]): Change[] {
  // No published message lists tasks. One is kept only if its agent's count still has room for it.
  const isSurplus = (task: Task): boolean => {
    const agent = store.agents.get(task.agentId);
    const known = store.tasks
      .by('agent', task.agentId)
      .filter(({ mediaDomainId }) => mediaDomainId === task.mediaDomainId);
    return known.length > ((agent && mediaOf(agent, task.mediaDomainId ?? '')?.numTasks) ?? 0);
  };
  return [
    ...oldCalls
      .filter((call) => call.phase === 'routed' && store.calls.get(call.id) === call)
      .map((call) => callEnd(store, call, now)),
    ...oldTasks
      .filter((task) => store.tasks.get(task.id) === task && isSurplus(task))
      .map((task) => taskExpiry(task, now)),
  ];
}
