import { type Agent, type AgentMedia, mediaOf } from '../model/agent.js';
import { anyConnection, type Call } from '../model/call.js';
import type { Change } from '../model/changes.js';
import { legsOf } from '../model/own-calls.js';
import type { Task } from '../model/task.js';
import { agentRemoval } from '../reducers/agents.js';
import { callEnd } from '../reducers/call-change.js';
import type { Scene } from '../reducers/scene.js';
import { taskExpiry } from '../reducers/tasks.js';
import type { CallChecker } from './call-checker.js';
import type { Model } from './model.js';

export const SWEEP_INTERVAL_MS = 5_000;

/** How long the next event of a sequence may take before it is given up on. */
const OVERDUE_MS = 10_000;
const ROUTED_MS = 60_000;
const SILENT_CALL_MS = 120_000;
/** For a call that the server will say nothing about, and a task in a domain with no stated limit. */
const LONGEST_LIFE_MS = 8 * 3_600_000;
/** For each of calls, tasks and agents: many times what Cisco designs for. */
const MAX_RECORDS = 100_000;

/** Ends what the server has failed to end, so that the model cannot grow without bound. */
export class Sweeper {
  /** When each record was first seen as it is now, and when the server was last asked about it. */
  private readonly quiet = new WeakMap<Call | Task | AgentMedia, { since: number; askedAt: number }>();

  constructor(
    private readonly model: Model,
    private readonly checker: CallChecker,
  ) {}

  sweep(): void {
    this.model.store.prune(Date.now());
    this.model.update((scene) => this.overdue(scene));
    for (const agent of this.model.store.agents.all()) this.checkAgainstCalls(agent);
  }

  /** An agent who talks with no call, or is available with one, shows that an event was missed. Asks once for each state. */
  private checkAgainstCalls({ id, extension, voice }: Agent): void {
    const isOnCall = voice.state === 'TALKING' || voice.state === 'HOLD';
    if (extension === undefined || (!isOnCall && voice.state !== 'AVAILABLE')) return;
    if (isOnCall === legsOf(this.model.store, { agentId: id }).length > 0) return;
    const now = Date.now();
    const quiet = this.quietOf(voice, now);
    if (quiet.askedAt > quiet.since || now - quiet.since < OVERDUE_MS) return;
    quiet.askedAt = now;
    this.checker.checkPhoneSoon(extension);
  }

  private *overdue(scene: Scene): Generator<Change> {
    const { store, now } = scene;
    for (const call of store.endedCalls.by('phase', 'cleared'))
      if (now - (call.endedAt ?? 0) >= OVERDUE_MS) yield callEnd(store, call, now);

    for (const { id } of store.calls.all()) {
      const call = store.calls.get(id);
      if (!call) continue;
      const quiet = this.quietOf(call, now);
      const connection = anyConnection(call);
      if (store.calls.size > MAX_RECORDS || now - quiet.since >= (connection ? LONGEST_LIFE_MS : ROUTED_MS))
        yield callEnd(store, call, now);
      else if (connection && now - quiet.askedAt >= (call.parties.length ? SILENT_CALL_MS : OVERDUE_MS)) {
        quiet.askedAt = now;
        this.checker.checkSoon(connection);
      }
    }
    for (const task of store.tasks.all())
      if (store.tasks.size > MAX_RECORDS || this.isOver(scene, task)) yield taskExpiry(task, now);
    for (const agent of store.agents.size > MAX_RECORDS ? store.agents.all() : []) {
      if (!agent.configured && store.agents.size > MAX_RECORDS) yield agentRemoval(agent);
    }
  }

  private isOver({ store, now }: Scene, task: Task): boolean {
    const silence = now - this.quietOf(task, now).since;
    const agent = store.agents.get(task.agentId);
    const media = agent && mediaOf(agent, task.mediaDomainId ?? '');
    // The agent's count is the only published sign that a task is over. It may lag behind the announcement.
    if (media?.numTasks === 0 && silence >= ((media.since ?? 0) > (task.routedAt ?? now) ? 0 : ROUTED_MS)) return true;
    return silence >= ((store.mediaDomains.get(task.mediaDomainId)?.maxTaskDuration ?? 0) * 1000 || LONGEST_LIFE_MS);
  }

  private quietOf(record: Call | Task | AgentMedia, now: number): { since: number; askedAt: number } {
    const quiet = this.quiet.get(record) ?? { since: now, askedAt: now };
    this.quiet.set(record, quiet);
    return quiet;
  }
}
