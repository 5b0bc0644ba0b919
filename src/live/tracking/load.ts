import { type Agent, type AgentMedia, mediaOf } from '../model/agent.js';
import { anyConnection, type Call } from '../model/call.js';
import type { Change } from '../model/changes.js';
import { liveCallOn, liveCallsOn } from '../model/connections.js';
import { VOICE } from '../model/directory.js';
import { type Gap, onGapClosed } from '../reducers/after-gap.js';
import { callChange, callEnd } from '../reducers/call-change.js';
import { reduce } from '../reducers/reduce.js';
import type { ReducerContext } from '../reducers/context.js';
import type { AgentChecker } from './agent-checker.js';
import type { CallChecker, Check } from './call-checker.js';
import { SeenDuringLoad } from './seen-during-load.js';
import type { EventSession } from './event-session.js';
import type { Model } from './model.js';

/** The load waits less for calls than for agents, because calls are checked again in the background. */
const MAX_CALL_WAIT_MS = 5_000;

export interface Checkers {
  readonly agents: AgentChecker;
  readonly calls: CallChecker;
}

export interface Loaded {
  /** Why the server's configuration is missing or incomplete, if it is. */
  readonly configurationFailure?: string;
  /** How many requests the server has not answered. Their agents and parties are UNKNOWN meanwhile. */
  readonly unanswered: number;
}

/** Loads what is already going on: the configuration, the agents, their phones, and the calls on those. */
export class Load {
  readonly seen: SeenDuringLoad;
  /** Once these are true, an agent or phone that appears later needs a request of its own. */
  hasAskedAgents = false;
  hasAskedPhones = false;
  private readonly abort = new AbortController();

  constructor(
    private readonly model: Model,
    private readonly checkers: Checkers,
    private readonly maxWaitMs: number,
  ) {
    this.seen = new SeenDuringLoad(model.store);
  }

  cancel(): void {
    this.abort.abort();
  }

  /** `gapMs` is how long events have been missed. Rejects when it is cancelled. */
  async run(session: EventSession, gapMs: number): Promise<Loaded> {
    const { model } = this;
    const { store } = model;
    const { signal } = this.abort;
    const oldCalls = store.calls.all();
    const gap = this.gapOf(gapMs);
    const oldStates = new Set(store.agents.all().flatMap(({ voice, otherMedia }) => [voice, ...otherMedia]));

    const failure = await this.loadConfiguration(session);
    let unanswered = await this.loadAgents(oldStates);
    signal.throwIfAborted();
    unanswered += await this.loadCalls(oldCalls);
    model.update(() => session.rosterCheck.removals(store));
    model.update((context) => endUnconfirmed(context, oldCalls));
    model.update((context) => onGapClosed(context, gap));
    return { configurationFailure: failure, unanswered };
  }

  /** Loads only what tasks need, while the voice peripheral is offline. The server may refuse queries until it is back. */
  async runForTasks(session: EventSession): Promise<void> {
    await this.loadConfiguration(session);
    for (const { agentId, mediaDomainId } of this.model.store.tasks.all())
      if (agentId && mediaDomainId && !this.seen.hasStateOf(agentId, mediaDomainId))
        this.checkers.agents.checkSoon({ agentId, mediaDomainId });
  }

  private gapOf(ms: number): Gap {
    const { seen } = this;
    const { agents, calls, endedCalls } = this.model.store;
    return {
      from: Date.now() - ms,
      to: Date.now(),
      agents: new Map(agents.all().map((agent) => [agent.id, agent])),
      callIds: new Set([...calls.values(), ...endedCalls.values()].map(({ id }) => id)),
      rosterStates: seen.rosterStates,
      hasEventAbout: (agentId, mediaDomainId) => seen.hasStateOf(agentId, mediaDomainId),
    };
  }

  /** Gives the reason why the configuration is missing or incomplete, if it is. */
  private async loadConfiguration(session: EventSession): Promise<string | undefined> {
    const { model, seen } = this;
    const { signal } = this.abort;
    const { failure, updates } = await session.download(signal);
    signal.throwIfAborted();
    for (const update of updates) model.update((context) => reduce(context, update));
    if (!failure) model.update(() => seen.unconfigured());
    return failure;
  }

  private loadAgents(oldStates: ReadonlySet<AgentMedia | undefined>): Promise<number> {
    // Most agents are signed out, so skipping them saves most of the requests.
    const isKnownSignedOut = ({ id, voice, otherMedia }: Agent): boolean =>
      this.seen.isSignedOut(id) && [voice, ...otherMedia].every(({ state }) => state === 'LOGOUT');
    const subjects = this.model.store.agents.all().flatMap((agent) =>
      [...(isKnownSignedOut(agent) ? [] : this.domainsOf(agent))].flatMap((mediaDomainId) => {
        const media = mediaOf(agent, mediaDomainId);
        const stale = oldStates.has(media) ? media : undefined;
        return this.seen.hasStateOf(agent.id, mediaDomainId) ? [] : { agentId: agent.id, mediaDomainId, stale };
      }),
    );
    this.hasAskedAgents = true;
    return this.checkers.agents.checkAll(subjects, this.maxWaitMs);
  }

  private domainsOf(agent: Agent): Set<string> {
    const ofSkills = (): string[] =>
      agent.skillGroupIds.flatMap((id) => this.model.store.skillGroups.get(id)?.mediaDomainId ?? []);
    const known = agent.otherMedia.map(({ mediaDomainId }) => mediaDomainId);
    const ofTasks = this.model.store.tasks.by('agent', agent.id).flatMap(({ mediaDomainId }) => mediaDomainId ?? []);
    return new Set([VOICE, ...known, ...ofTasks, ...(this.seen.signedInTo.get(agent.id) ?? ofSkills())]);
  }

  private async loadCalls(oldCalls: readonly Call[]): Promise<number> {
    const { store } = this.model;
    const { calls: checker } = this.checkers;
    const { signal } = this.abort;
    const maxWaitMs = Math.min(this.maxWaitMs, MAX_CALL_WAIT_MS);
    const checked = new Set<string | undefined>();
    const check: Check = async (connection) => {
      const known = liveCallsOn(store, connection);
      if (known.length && known.every(({ id }) => checked.has(id))) return true;
      const isAnswered = await checker.check(connection);
      if (isAnswered) checked.add(liveCallOn(store, connection)?.id);
      return isAnswered;
    };
    const checkCall = async (id: string): Promise<void> => {
      const call = store.calls.get(id);
      const connection = call && anyConnection(call);
      if (connection) await check(connection);
    };

    const phones = store.agents.all().flatMap(({ extension }) => extension ?? []);
    this.hasAskedPhones = true;
    const silentPhones = await checker.retryQueue.askAll(
      new Map(phones.map((phone) => [`load phone ${phone}`, () => checker.checkPhone(phone, check)])),
      maxWaitMs,
    );
    signal.throwIfAborted();
    // A call from before the outage that is on no phone may have ended or moved, so it is asked about directly.
    const unchecked = oldCalls.filter(({ id }) => !checked.has(id));
    const silentCalls = await checker.retryQueue.askAll(
      new Map(unchecked.map(({ id }) => [id, () => checkCall(id)])),
      maxWaitMs,
    );
    await checker.retryQueue.settled();
    signal.throwIfAborted();
    for (const old of unchecked) if (silentCalls.has(old.id) && !checked.has(old.id)) this.forgetStates(old);
    return silentPhones.size + silentCalls.size;
  }

  /** Sets to UNKNOWN the parties that have had no event since the gap. */
  private forgetStates(old: Call): void {
    const call = this.model.store.calls.get(old.id);
    if (!call?.parties.some((party) => old.parties.includes(party))) return;
    const parties = call.parties.map((party) =>
      old.parties.includes(party) ? { ...party, state: 'UNKNOWN' as const } : party,
    );
    this.model.update(({ store }) => [callChange(store, 'PARTIES_UPDATED', { ...call, parties })]);
  }
}

/** Ends the routed calls from before the gap that nothing has confirmed. No request can ask about those. */
const endUnconfirmed = ({ store, now }: ReducerContext, oldCalls: readonly Call[]): Change[] =>
  oldCalls
    .filter((call) => call.phase === 'routed' && store.calls.get(call.id) === call)
    .map((call) => callEnd(store, call, now));
