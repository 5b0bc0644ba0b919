import { messageOf } from '../../cti/errors.js';
import type { Logger } from '../../cti/logger.js';
import type { Fields, Message } from '../../cti/messages/types.js';
import type { SessionPool } from '../../cti/pool/pool.js';
import type { OpenSession } from '../../cti/session/open.js';
import { enums } from '../../cti/values/index.js';
import type { Change } from '../model/changes.js';
import { VOICE } from '../model/directory.js';
import type { Store } from '../model/store.js';
import { reduce } from '../reducers/reduce.js';
import type { Effect, Scene } from '../reducers/scene.js';
import { onRawTaskEvent } from '../reducers/tasks.js';
import { Listeners, type Status, type StatusSource } from '../status.js';
import { CallChecker } from './call-checker.js';
import { Load, loadAgentState } from './load.js';
import { Model } from './model.js';
import { SWEEP_INTERVAL_MS, Sweeper } from './sweeper.js';

const { SYS_PERIPHERAL_ONLINE, SYS_PERIPHERAL_OFFLINE } = enums.SystemEventID;

/** Keeps a store in step with a CTI Server: follows its events, and loads afresh whenever some may have been missed. */
export class Tracker implements StatusSource {
  ready = false;
  private readonly model: Model;
  private readonly checker: CallChecker;
  private readonly statusListeners = new Listeners();
  private readonly sweepTimer: NodeJS.Timeout;
  private session?: OpenSession;
  private load?: Load;
  private peripheralOnline?: boolean;
  private pgStatus?: number;

  constructor(
    private readonly pool: SessionPool,
    store: Store,
    publish: (change: Change, at: number) => void,
    private readonly logger: Logger,
  ) {
    this.model = new Model(store, pool.peripheralId);
    this.model.changes.add(publish);
    this.model.changes.add((change) => this.askAboutNewAgent(change));
    this.checker = new CallChecker(this.model, pool);
    const sweeper = new Sweeper(this.model, this.checker);
    this.sweepTimer = setInterval(() => (this.ready ? sweeper.sweep() : store.prune(Date.now())), SWEEP_INTERVAL_MS);

    pool.on('active', (open) => this.follow(open));
    pool.on('inactive', () => this.follow(undefined));
    pool.on('status', () => this.statusListeners.notify());
    pool.on('event', (message) => this.onEvent(message));
    pool.on('undecoded', (message) => this.apply(message.type, () => onRawTaskEvent(message)));
  }

  status(): Status {
    const { ready, peripheralOnline, pgStatus } = this;
    const pool = this.pool.status();
    const errors = pool.sessions.flatMap(({ server, lastError }) => (lastError ? `${server}: ${lastError}` : []));
    let problem: string | undefined;
    if (!this.session) problem = `There is no active CTI session${errors.length ? ` (${errors.join('; ')})` : ' yet'}.`;
    else if (peripheralOnline === false) problem = `Peripheral ${this.pool.peripheralId} is offline.`;
    else if (!ready) problem = 'The live model is loading.';
    return { ...pool, ready, problem, peripheralId: this.pool.peripheralId, peripheralOnline, pgStatus };
  }

  onStatus(listener: () => void): () => void {
    return this.statusListeners.add(listener);
  }

  stop(): void {
    clearInterval(this.sweepTimer);
    this.follow(undefined);
  }

  private follow(session: OpenSession | undefined): void {
    this.session = session;
    this.pgStatus = session?.confirmation.pgStatus;
    // False in OPEN_CONF may be about another peripheral of the PG. The SYSTEM_EVENT for ours settles it.
    this.peripheralOnline = session?.confirmation.peripheralOnline || undefined;
    if (session) this.model.protocolVersion = session.terms.version;
    this.reload();
  }

  private reload(): void {
    const { session } = this;
    this.ready = false;
    this.model.isPeripheralOffline = this.peripheralOnline === false;
    this.load?.cancel();
    this.load = undefined;
    this.statusListeners.notify();
    if (!session || this.peripheralOnline === false) return;

    const load = (this.load = new Load(this.model, this.pool, this.checker));
    const startedAt = Date.now();
    load.run(session).then(
      (configured) => {
        if (this.load !== load) return;
        const { agents, calls } = this.model.store;
        if (!configured) this.logger.warn({}, 'The CTI Server gave no configuration, so agents are learnt from events');
        this.logger.info({ agents: agents.size, calls: calls.size, ms: Date.now() - startedAt }, 'Live model loaded');
        this.load = undefined;
        this.model.update(() => [{ topic: 'reloaded' }]);
        this.ready = true;
        this.statusListeners.notify();
      },
      (error: unknown) => {
        if (this.load === load) this.logger.error({}, `The live model could not be loaded: ${messageOf(error)}`);
      },
    );
  }

  private onEvent(message: Message): void {
    if (message.type === 'SYSTEM_EVENT') this.onSystemEvent(message.fields);
    this.apply(message.type, (scene) => {
      this.load?.census.note(message);
      return reduce(scene, message);
    });
  }

  private onSystemEvent({ systemEventId, systemEventArg1, pgStatus }: Fields<'SYSTEM_EVENT'>): void {
    const wasOffline = this.peripheralOnline === false;
    const isAboutOurs =
      [SYS_PERIPHERAL_ONLINE, SYS_PERIPHERAL_OFFLINE].some((id) => id === systemEventId) &&
      systemEventArg1 === this.pool.peripheralId;
    this.pgStatus = pgStatus;
    if (isAboutOurs) this.peripheralOnline = systemEventId === SYS_PERIPHERAL_ONLINE;
    if (wasOffline === (this.peripheralOnline === false)) return this.statusListeners.notify();
    this.logger.warn({ peripheralId: systemEventArg1 }, `The peripheral is ${wasOffline ? 'back online' : 'offline'}`);
    this.reload();
  }

  /** An agent who is added after the load, or whose configuration came late, has no state until someone asks. */
  private askAboutNewAgent(change: Change): void {
    if (
      !this.ready ||
      change.topic !== 'agent' ||
      change.kind !== 'CHANGED' ||
      change.previous?.configured ||
      !change.item.configured
    )
      return;
    const { id, voice } = change.item;
    const isStale = (): boolean => this.model.store.agents.get(id)?.voice !== voice;
    loadAgentState(this.model, this.pool, id, VOICE, isStale).catch(() => undefined);
  }

  /** A site's own layout can lack what a reducer relies on. That must cost one event and no more. */
  private apply(type: string, reducer: (scene: Scene) => Iterable<Effect>): void {
    try {
      this.model.update(reducer);
    } catch (error) {
      this.logger.error({ type }, `An event could not be applied: ${messageOf(error)}`);
    }
  }
}
