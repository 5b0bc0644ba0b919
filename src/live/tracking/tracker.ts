import { messageOf } from '../../cti/errors.js';
import type { Logger } from '../../cti/logger.js';
import type { Fields, Input, Message } from '../../cti/messages/types.js';
import type { SessionPool } from '../../cti/pool/pool.js';
import type { OpenSession } from '../../cti/session/open.js';
import { boundedCache } from '../cache.js';
import { extensionIn } from '../model/agent.js';
import type { Change } from '../model/changes.js';
import { VOICE } from '../model/directory.js';
import type { Store } from '../model/store.js';
import { onSignIn } from '../reducers/agents.js';
import { onNote } from '../reducers/call-lifecycle.js';
import { changesModel, changesTasks, reduce } from '../reducers/reduce.js';
import type { Effect, ReducerContext } from '../reducers/context.js';
import { onRawTaskEvent, onTaskGap } from '../reducers/tasks.js';
import { Listeners, type Status, type StatusSource } from '../status.js';
import { AgentChecker } from './agent-checker.js';
import { CallChecker } from './call-checker.js';
import type { Correction } from './corrections.js';
import { EventSession } from './event-session.js';
import { type Checkers, Load, type Loaded } from './load.js';
import { Model } from './model.js';
import type { Peripheral } from './peripheral.js';
import { SWEEP_INTERVAL_MS, Sweeper } from './sweeper.js';
import { Throttle } from './throttle.js';

/** The pause between reloads for lost events, which doubles while they keep coming. */
const FIRST_RELOAD_PAUSE_MS = 1_000;
const LONGEST_RELOAD_PAUSE_MS = 300_000;

const SIGN_IN_MS = 10_000;

/** Keeps a store in step with a CTI Server: follows its events, and loads afresh whenever some may have been missed. */
export class Tracker implements StatusSource {
  ready = false;
  tasksReady = false;
  private readonly model: Model;
  private readonly checkers: Checkers;
  private readonly statusListeners = new Listeners();
  private readonly sweepTimer: NodeJS.Timeout;
  private readonly gapReloads = new Throttle(() => this.reload(), FIRST_RELOAD_PAUSE_MS, LONGEST_RELOAD_PAUSE_MS);
  private readonly corrections = { live: 0, reload: 0 };
  /** By agent, the sign-ins that were confirmed a moment ago. A forced one is followed by a sign-out's events first. */
  private readonly signIns = boundedCache<Input<'SET_AGENT_STATE_REQ'>>(50_000, SIGN_IN_MS);
  private hasLoaded = false;
  private wasDroppedForAsking = false;
  /** When the model stopped being current, by the monotonic clock. */
  private outageSince: number;
  private session?: EventSession;
  private load?: Load;

  constructor(
    private readonly pool: SessionPool,
    store: Store,
    publish: (change: Change, at: number) => void,
    private readonly logger: Logger,
    /** How long ago the store's contents were current, if they come from an earlier leader. */
    storeAgeMs = 0,
  ) {
    this.outageSince = performance.now() - storeAgeMs;
    this.model = new Model(store, pool.peripheralId);
    this.model.changes.add(publish);
    this.model.changes.add((change) => this.checkNewAgent(change));
    this.checkers = { agents: new AgentChecker(this.model, pool), calls: new CallChecker(this.model, pool) };
    this.checkers.calls.corrections.add((correction) => this.count(correction));
    const sweeper = new Sweeper(this.model, this.checkers.calls);
    this.sweepTimer = setInterval(() => {
      if (this.ready) return sweeper.sweep();
      store.prune(Date.now());
      if (this.tasksReady) sweeper.sweepTasks();
    }, SWEEP_INTERVAL_MS);

    pool.on('active', (open) => this.changeSession(open));
    pool.on('inactive', () => this.changeSession(undefined));
    pool.on('status', () => this.statusListeners.notify());
    pool.on('event', (message) => this.onEvent(message));
    pool.on('signedIn', (request) => {
      this.signIns.set(request.agentId ?? '', request);
      this.apply('SET_AGENT_STATE_CONF', (context) => onSignIn(context, request));
    });
    pool.on('noted', (note) => this.apply('SET_CALL_DATA_CONF', (context) => onNote(context, note)));
    pool.on('undecoded', (message) => this.apply(message.type, () => onRawTaskEvent(message)));
    pool.on('unreadable', (type) => this.onLostEvent(type));
  }

  get lagMs(): number {
    return this.ready ? 0 : Math.round(performance.now() - this.outageSince);
  }

  status(): Status {
    const { ready, session } = this;
    const pool = this.pool.status();
    const errors = pool.sessions.flatMap(({ server, lastError }) => (lastError ? `${server}: ${lastError}` : []));
    const problem = session
      ? (session.peripheral.problem ?? (ready ? undefined : 'The live model is loading.'))
      : `There is no active CTI session${errors.length ? ` (${errors.join('; ')})` : ' yet'}.`;
    return {
      ...pool,
      ready,
      tasksReady: this.tasksReady,
      problem,
      outageMs: ready ? undefined : this.lagMs,
      peripheralId: this.pool.peripheralId,
      peripheralOnline: session?.peripheral.isOnline,
      pgStatus: session?.peripheral.pgStatus,
      corrections: { ...this.corrections },
    };
  }

  onStatus(listener: () => void): () => void {
    return this.statusListeners.add(listener);
  }

  onCorrection(listener: (correction: Correction) => void): () => void {
    return this.checkers.calls.corrections.add(listener);
  }

  stop(): void {
    clearInterval(this.sweepTimer);
    this.follow(undefined);
    for (const { retryQueue } of [this.checkers.agents, this.checkers.calls]) retryQueue.close();
  }

  private changeSession(open: OpenSession | undefined): void {
    this.doubtTasks();
    this.follow(open);
  }

  private doubtTasks(): void {
    this.model.taskCounts.clear();
    this.model.update(onTaskGap);
  }

  private follow(open: OpenSession | undefined): void {
    this.beginOutage();
    this.tasksReady = false;
    if (this.session) this.wasDroppedForAsking = this.session.isAskingUngranted;
    this.session?.end();
    this.session = open && new EventSession(this.pool, open, this.wasDroppedForAsking);
    this.model.peripheralId = this.pool.peripheralId;
    if (open) this.model.protocolVersion = open.terms.version;
    if (this.session) this.model.taskSources = this.session.taskSources;
    this.reload();
  }

  private beginOutage(): void {
    if (this.ready) this.outageSince = performance.now() - (this.session?.silentMs ?? 0);
    this.ready = false;
  }

  private reload(): void {
    const { session } = this;
    const problem = session?.peripheral.problem;
    this.beginOutage();
    this.model.isPeripheralOffline = problem !== undefined;
    this.load?.cancel();
    this.load = undefined;
    this.gapReloads.cancel();
    this.checkers.agents.clear();
    this.checkers.calls.retryQueue.clear();
    this.statusListeners.notify();
    if (problem) this.logger.warn({ peripheralId: this.pool.peripheralId }, problem);
    if (!session || session.peripheral.taskProblem || (problem && this.tasksReady)) return;

    const load = (this.load = new Load(this.model, this.checkers, this.pool.requestTimeoutMs));
    (problem ? this.loadTasks(load, session) : this.loadAll(load, session)).catch((error: unknown) => {
      if (this.load === load) this.logger.error({}, `The live model could not be loaded: ${messageOf(error)}`);
    });
  }

  private async loadTasks(load: Load, session: EventSession): Promise<void> {
    await load.runForTasks(session);
    if (this.load !== load) return;
    this.load = undefined;
    this.tasksReady = true;
    this.statusListeners.notify();
  }

  private async loadAll(load: Load, session: EventSession): Promise<void> {
    const startedAt = Date.now();
    const correctedBefore = this.corrections.reload;
    const loaded = await load.run(session, this.lagMs);
    if (this.load === load) this.becomeReady(loaded, Date.now() - startedAt, this.corrections.reload - correctedBefore);
  }

  private becomeReady({ configurationFailure: failure, unanswered }: Loaded, ms: number, corrections: number): void {
    const { agents, calls } = this.model.store;
    if (failure)
      this.logger.warn({}, `The CTI Server gave no configuration, so agents are learnt from events: it ${failure}`);
    if (unanswered)
      this.logger.warn({ unanswered }, 'The CTI Server is not answering, so some states are UNKNOWN for now');
    this.logger.info({ agents: agents.size, calls: calls.size, corrections, ms }, 'Live model loaded');
    this.load = undefined;
    this.model.update(() => [{ topic: 'reloaded' }]);
    this.ready = this.tasksReady = this.hasLoaded = true;
    this.statusListeners.notify();
  }

  private onEvent(message: Message): void {
    if (message.type === 'SYSTEM_EVENT' && this.session) this.onSystemEvent(this.session.peripheral, message.fields);
    else this.session?.note(message);
    this.apply(message.type, (context) => {
      this.load?.seen.note(message);
      if (message.type === 'AGENT_STATE_EVENT' && message.fields.peripheralId === context.peripheralId)
        this.checkers.agents.onStateEvent(message.fields);
      return reduce(context, message);
    });
    if (message.type === 'AGENT_STATE_EVENT') this.repeatSignIn(message.fields.agentId ?? '');
  }

  private onSystemEvent(peripheral: Peripheral, event: Fields<'SYSTEM_EVENT'>): void {
    const { problem, taskProblem } = peripheral;
    peripheral.note(event);
    if (problem && !peripheral.problem)
      this.logger.warn({ peripheralId: this.pool.peripheralId }, 'The peripheral is back online');
    if (!taskProblem && peripheral.taskProblem) {
      this.tasksReady = false;
      this.doubtTasks();
    }
    if (problem === peripheral.problem) this.statusListeners.notify();
    else this.reload();
  }

  /** Applies a sign-in's options again once the agent is back at its phone, since the sign-out has cleared them. */
  private repeatSignIn(agentId: string): void {
    const request = this.signIns.get(agentId);
    const agent = request && this.model.store.agents.get(agentId);
    if (request && agent?.extension && agent.extension === extensionIn(request.agentInstrument))
      this.apply('SET_AGENT_STATE_CONF', (context) => onSignIn(context, request));
  }

  /** Reloads after an unreadable event. A part of a download is exempt, since a reload would only fetch it again. */
  private onLostEvent(type: string): void {
    if (changesTasks(type)) this.doubtTasks();
    if (changesModel(type) && !(type.startsWith('CONFIG_') && this.session?.isDownloading)) this.gapReloads.request();
  }

  /**
   * Asks for the state of an agent who is added after the load, and for the calls on a phone at which an agent signs
   * in.
   */
  private checkNewAgent(change: Change): void {
    if (change.topic !== 'agent' || change.kind !== 'CHANGED') return;
    const { item, previous } = change;
    const isLoaded = this.ready || this.load?.hasAskedAgents;
    if (isLoaded && item.configured && !previous?.configured)
      this.checkers.agents.checkSoon({ agentId: item.id, mediaDomainId: VOICE });
    if ((this.ready || this.load?.hasAskedPhones) && item.extension && item.extension !== previous?.extension)
      this.checkers.calls.checkPhoneSoon(item.extension);
  }

  private count(correction: Correction): void {
    if (this.ready) {
      this.corrections.live++;
      this.logger.warn(correction, 'A snapshot corrected the live model');
    } else if (this.hasLoaded) {
      this.corrections.reload++;
      this.logger.debug(correction, 'A snapshot corrected the model after a gap');
    }
  }

  /** Catches a reducer's error, because a site's own layout can lack a field that the reducer relies on. */
  private apply(type: string, reducer: (context: ReducerContext) => Iterable<Effect>): void {
    try {
      this.model.update(reducer);
    } catch (error) {
      this.logger.error({ type }, `An event could not be applied: ${messageOf(error)}`);
      this.onLostEvent(type);
    }
  }
}
