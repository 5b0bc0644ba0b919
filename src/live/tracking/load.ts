import { FailureError } from '../../cti/errors.js';
import type { SessionPool } from '../../cti/pool/pool.js';
import type { OpenSession } from '../../cti/session/open.js';
import { enums, masks } from '../../cti/values/index.js';
import { type Agent, mediaOf } from '../model/agent.js';
import { anyConnection, type Connection } from '../model/call.js';
import { VOICE } from '../model/directory.js';
import { agentChange, onAgentAnswer, withMedia } from '../reducers/agents.js';
import { callEnd } from '../reducers/call-edits.js';
import { connectionOf, liveCallOn } from '../reducers/call-identity.js';
import { taskExpiry } from '../reducers/tasks.js';
import type { CallChecker } from './call-checker.js';
import { Census } from './census.js';
import { downloadConfiguration } from './download.js';
import type { Model } from './model.js';
import { paced } from './paced.js';

const BACKGROUND = { background: true };

/** Asks for one agent's state in one media domain, and applies the answer unless `isStale` by then. */
export async function loadAgentState(
  model: Model,
  pool: SessionPool,
  agentId: string,
  mediaDomainId: string,
  isStale: () => boolean,
): Promise<void> {
  const question = { agentId, mrdId: Number(mediaDomainId) };
  const answer = await pool.request('QUERY_AGENT_STATE_REQ', question, BACKGROUND).catch((error: unknown) => {
    if (error instanceof FailureError && error.status === 'E_CTI_AGENT_NOT_LOGGED_ON') return undefined;
    throw error;
  });
  const agent = model.store.agents.get(agentId);
  if (!agent || isStale()) return;
  if (answer) model.update((scene) => onAgentAnswer(scene, agent, { ...answer, mrdId: question.mrdId }));
  else if ((mediaOf(agent, mediaDomainId)?.state ?? 'LOGOUT') !== 'LOGOUT') {
    model.update(({ store }) => agentChange(store, withMedia(agent, { mediaDomainId, state: 'LOGOUT' })));
  }
}

/** One pass over what is already going on: configuration, agents, their phones, and the calls on those. */
export class Load {
  readonly census: Census;
  private readonly abort = new AbortController();

  constructor(
    private readonly model: Model,
    private readonly pool: SessionPool,
    private readonly checker: CallChecker,
  ) {
    this.census = new Census(model.store);
  }

  cancel(): void {
    this.abort.abort();
  }

  /** Rejects when it is cancelled. Resolves to whether the server gave its configuration. */
  async run({ confirmation, wishes }: OpenSession): Promise<boolean> {
    const { model, census } = this;
    const { signal } = this.abort;
    const [oldCalls, oldTasks] = [model.store.calls.all(), model.store.tasks.all()];

    const mayConfigure = (confirmation.servicesGranted & masks.CTIService.CTI_SERVICE_CONFIG_EVENTS) !== 0;
    const configured = mayConfigure && (await downloadConfiguration(this.pool, wishes.configMsgMask, signal));
    // The rosters come unasked after OPEN_CONF, so one round trip is enough to have them.
    if (!mayConfigure) await this.pool.request('HEARTBEAT_REQ', {}, BACKGROUND).catch(() => undefined);
    signal.throwIfAborted();
    if (configured) model.update(() => census.unconfigured());

    await this.loadAgents();
    await this.loadCalls(oldCalls.map(({ id }) => id));
    model.update(() => census.unrostered());

    model.update(({ store, now }) => [
      ...oldCalls
        .filter((call) => call.phase === 'routed' && store.calls.get(call.id) === call)
        .map((call) => callEnd(store, call, now)),
      // No published message lists tasks. One is kept only if its agent's count still has room for it.
      ...oldTasks
        .filter((task) => {
          const agent = store.agents.get(task.agentId);
          const known = store.tasks
            .by('agent', task.agentId)
            .filter(({ mediaDomainId }) => mediaDomainId === task.mediaDomainId);
          const counted = agent && mediaOf(agent, task.mediaDomainId ?? '')?.numTasks;
          return store.tasks.get(task.id) === task && known.length > (counted ?? 0);
        })
        .map((task) => taskExpiry(task, now)),
    ]);
    return configured;
  }

  private async loadAgents(): Promise<void> {
    const questions = this.model.store.agents
      .all()
      .flatMap((agent) => [...this.domainsOf(agent)].map((domain) => [agent.id, domain] as const));
    await paced(questions, this.abort.signal, ([agentId, domain]) => {
      const isStale = (): boolean => this.abort.signal.aborted || this.census.hasStateOf(agentId, domain);
      return isStale() ? Promise.resolve() : loadAgentState(this.model, this.pool, agentId, domain, isStale);
    });
  }

  private domainsOf(agent: Agent): Set<string> {
    const ofSkills = (): string[] =>
      agent.skillGroupIds.flatMap((id) => this.model.store.skillGroups.get(id)?.mediaDomainId ?? []);
    const known = agent.otherMedia.map(({ mediaDomainId }) => mediaDomainId);
    return new Set([VOICE, ...known, ...(this.census.signedInTo.get(agent.id) ?? ofSkills())]);
  }

  private async loadCalls(oldCallIds: readonly string[]): Promise<void> {
    const { store } = this.model;
    const { signal } = this.abort;
    const checked = new Set<string | undefined>();
    const check = async (connection: Connection): Promise<void> => {
      const known = liveCallOn(store, connection);
      if (known && checked.has(known.id)) return;
      await this.checker.check(connection);
      checked.add(liveCallOn(store, connection)?.id);
    };

    const phones = new Set(store.agents.all().flatMap((agent) => agent.instrument ?? []));
    await paced(phones, signal, async (agentInstrument) => {
      const question = { agentInstrument, snapshotDeviceType: enums.DeviceIDType.DEVID_DEVICE_IDENTIFIER };
      const { calls = [] } = await this.pool.request('SNAPSHOT_DEVICE_REQ', question, BACKGROUND);
      for (const { callConnectionCallId: callId, callConnectionDeviceIdType, callConnectionDeviceId } of calls) {
        if (callId !== undefined) await check(connectionOf(callId, callConnectionDeviceIdType, callConnectionDeviceId));
      }
    });
    // A call from before the outage that no phone has may have ended, or be somewhere else.
    await paced(oldCallIds, signal, async (id) => {
      const call = store.calls.get(id);
      const connection = call && anyConnection(call);
      if (connection) await check(connection);
    });
    await this.checker.settled();
    signal.throwIfAborted();
  }
}
