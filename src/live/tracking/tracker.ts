import { messageOf } from '../../cti/errors.js';
import type { Logger } from '../../cti/logger.js';
import type { Message } from '../../cti/messages/types.js';
import type { SessionPool } from '../../cti/pool/pool.js';
import type { OpenSession } from '../../cti/session/open.js';
import type { Change } from '../model/changes.js';
import { VOICE } from '../model/directory.js';
import type { Store } from '../model/store.js';
import { onSignIn } from '../reducers/agents.js';
import { changesModel, reduce } from '../reducers/reduce.js';
import type { Effect, Scene } from '../reducers/scene.js';
import { onRawTaskEvent } from '../reducers/tasks.js';
import { Listeners, type Status, type StatusSource } from '../status.js';
import { AgentChecker } from './agent-checker.js';
import { CallChecker } from './call-checker.js';
import type { Correction } from './corrections.js';
import { FollowedSession } from './followed-session.js';
import { type Checkers, Load, type Loaded } from './load.js';
import { Model } from './model.js';
import { SWEEP_INTERVAL_MS, Sweeper } from './sweeper.js';
import { Throttle } from './throttle.js';

/** The pause between reloads for lost events, which doubles while they keep coming. */
const FIRST_RELOAD_PAUSE_MS = 1_000;
const LONGEST_RELOAD_PAUSE_MS = 300_000;

/** Keeps a store in step with a CTI Server: follows its events, and loads afresh whenever some may have been missed. */
export class Tracker implements StatusSource {
  ready = false;
  private readonly model: Model;
  private readonly checkers: Checkers;
  private readonly statusListeners = new Listeners();
  private readonly sweepTimer: NodeJS.Timeout;
  private readonly gapReloads = new Throttle(() => this.reload(), FIRST_RELOAD_PAUSE_MS, LONGEST_RELOAD_PAUSE_MS);
  private readonly corrections = { live: 0, reload: 0 };
  private hasLoaded = false;
  private session?: FollowedSession;
  private load?: Load;

  constructor(
    private readonly pool: SessionPool,
    store: Store,
    publish: (change: Change, at: number) => void,
    private readonly logger: Logger,
  ) {
    this.model = new Model(store, pool.peripheralId);
    this.model.changes.add(publish);
    this.model.changes.add((change) => this.askAboutNewcomer(change));
    this.checkers = { agents: new AgentChecker(this.model, pool), calls: new CallChecker(this.model, pool) };
    this.checkers.calls.corrections.add((correction) => this.count(correction));
    const sweeper = new Sweeper(this.model, this.checkers.calls);
    this.sweepTimer = setInterval(() => (this.ready ? sweeper.sweep() : store.prune(Date.now())), SWEEP_INTERVAL_MS);

    pool.on('active', (open) => this.follow(open));
    pool.on('inactive', () => this.follow(undefined));
    pool.on('status', () => this.statusListeners.notify());
    pool.on('event', (message) => this.onEvent(message));
    pool.on('signedIn', (request) => this.apply('SET_AGENT_STATE_CONF', (scene) => onSignIn(scene, request)));
    pool.on('undecoded', (message) => this.apply(message.type, () => onRawTaskEvent(message)));
    pool.on('unreadable', (type) => this.onLostEvent(type));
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
      problem,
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
  }

  private follow(open: OpenSession | undefined): void {
    this.session?.end();
    this.session = open && new FollowedSession(this.pool, open);
    this.model.peripheralId = this.pool.peripheralId;
    if (open) this.model.protocolVersion = open.terms.version;
    this.reload();
  }

  private reload(): void {
    const { session } = this;
    const problem = session?.peripheral.problem;
    this.ready = false;
    this.model.isPeripheralOffline = problem !== undefined;
    this.load?.cancel();
    this.load = undefined;
    this.gapReloads.cancel();
    this.checkers.agents.clear();
    this.checkers.calls.backlog.clear();
    this.statusListeners.notify();
    if (problem) this.logger.warn({ peripheralId: this.pool.peripheralId }, problem);
    if (!session || problem) return;

    const load = (this.load = new Load(this.model, this.checkers, this.pool.requestTimeoutMs));
    const [startedAt, correctedBefore] = [Date.now(), this.corrections.reload];
    load.run(session).then(
      (loaded) =>
        this.load === load &&
        this.becomeReady(loaded, Date.now() - startedAt, this.corrections.reload - correctedBefore),
      (error: unknown) => {
        if (this.load === load) this.logger.error({}, `The live model could not be loaded: ${messageOf(error)}`);
      },
    );
  }

  private becomeReady({ configured, unanswered }: Loaded, ms: number, corrections: number): void {
    const { agents, calls } = this.model.store;
    if (!configured) this.logger.warn({}, 'The CTI Server gave no configuration, so agents are learnt from events');
    if (unanswered)
      this.logger.warn({ unanswered }, 'The CTI Server is not answering, so some states are UNKNOWN for now');
    this.logger.info({ agents: agents.size, calls: calls.size, corrections, ms }, 'Live model loaded');
    this.load = undefined;
    this.model.update(() => [{ topic: 'reloaded' }]);
    this.ready = this.hasLoaded = true;
    this.statusListeners.notify();
  }

  private onEvent(message: Message): void {
    const wasSilenced = this.session?.peripheral.problem !== undefined;
    this.session?.note(message);
    if (message.type === 'SYSTEM_EVENT') {
      const isSilenced = this.session?.peripheral.problem !== undefined;
      if (wasSilenced && !isSilenced)
        this.logger.warn({ peripheralId: this.pool.peripheralId }, 'The peripheral is back online');
      if (wasSilenced === isSilenced) this.statusListeners.notify();
      else this.reload();
    }
    this.apply(message.type, (scene) => {
      this.load?.census.note(message);
      if (message.type === 'AGENT_STATE_EVENT' && message.fields.peripheralId === scene.peripheralId)
        this.checkers.agents.hear(message.fields);
      return reduce(scene, message);
    });
  }

  /** A part of a download that cannot be read would only be sent again. */
  private onLostEvent(type: string): void {
    if (changesModel(type) && !(type.startsWith('CONFIG_') && this.session?.isDownloading)) this.gapReloads.request();
  }

  /** An agent who is added later has no state until someone asks, and a phone may have a call before its agent signs in. */
  private askAboutNewcomer(change: Change): void {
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

  /** A site's own layout can lack what a reducer relies on. */
  private apply(type: string, reducer: (scene: Scene) => Iterable<Effect>): void {
    try {
      this.model.update(reducer);
    } catch (error) {
      this.logger.error({ type }, `An event could not be applied: ${messageOf(error)}`);
      this.onLostEvent(type);
    }
  }
}
