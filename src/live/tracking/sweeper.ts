import { type Agent, type AgentMedia, mediaOf } from '../model/agent.js';
import { anyConnection, type Call } from '../model/call.js';
import type { Change } from '../model/changes.js';
import { legsOf } from '../model/own-calls.js';
import type { Task } from '../model/task.js';
import { agentRemoval } from '../reducers/agents.js';
import { callEnd } from '../reducers/call-change.js';
import type { ReducerContext } from '../reducers/context.js';
import { taskExpiry } from '../reducers/tasks.js';
import type { CallChecker } from './call-checker.js';
import type { Model } from './model.js';

export const SWEEP_INTERVAL_MS = 5_000;

/** How long the sweeper waits for an event that should follow another, such as END after CLEARED. */
const OVERDUE_MS = 10_000;
const ROUTED_MS = 60_000;
const SILENT_CALL_MS = 120_000;
/** The limit for a call that the server will not describe, and for a task in a domain with no stated limit. */
const LONGEST_LIFE_MS = 8 * 3_600_000;
/** The most calls, tasks or agents in the model. It is many times what Cisco designs for. */
const MAX_RECORDS = 100_000;

/** Ends what the server has failed to end, so that the model cannot grow without bound. */
export class Sweeper {
  /** By the monotonic clock, when each record last changed or was confirmed, and when the server was last asked. */
  private readonly times = new WeakMap<Call | Task | AgentMedia, { since: number; askedAt: number }>();

  constructor(
    private readonly model: Model,
    private readonly checker: CallChecker,
  ) {
    checker.confirmations.add((call) => this.times.delete(call));
  }

  sweep(): void {
    this.model.store.prune(Date.now());
    this.model.update((context) => this.overdue(context));
    for (const agent of this.model.store.agents.all()) this.checkAgainstCalls(agent);
  }

  /**
   * An agent who talks with no call, or is available with one, means a missed event. The phone is checked once per
   * state.
   */
  private checkAgainstCalls({ id, extension, voice }: Agent): void {
    const isOnCall = voice.state === 'TALKING' || voice.state === 'HOLD';
    if (extension === undefined || (!isOnCall && voice.state !== 'AVAILABLE')) return;
    if (isOnCall === legsOf(this.model.store, { agentId: id }).length > 0) return;
    const now = performance.now();
    const times = this.timesOf(voice, now);
    if (times.askedAt > times.since || now - times.since < OVERDUE_MS) return;
    times.askedAt = now;
    this.checker.checkPhoneSoon(extension);
  }

  private *overdue(context: ReducerContext): Generator<Change> {
    const { store, now } = context;
    for (const call of store.endedCalls.by('phase', 'cleared'))
      if (now - (call.endedAt ?? 0) >= OVERDUE_MS) yield callEnd(store, call, now);

    for (const { id } of store.calls.all()) {
      const call = store.calls.get(id);
      if (!call) continue;
      const uptime = performance.now();
      const times = this.timesOf(call, uptime);
      const connection = anyConnection(call);
      if (store.calls.size > MAX_RECORDS || uptime - times.since >= (connection ? LONGEST_LIFE_MS : ROUTED_MS))
        yield callEnd(store, call, now);
      else if (connection && uptime - times.askedAt >= (call.parties.length ? SILENT_CALL_MS : OVERDUE_MS)) {
        times.askedAt = uptime;
        this.checker.checkSoon(connection);
      }
    }
    for (const task of store.tasks.all())
      if (store.tasks.size > MAX_RECORDS || this.isOver(context, task)) yield taskExpiry(task, now);
    for (const agent of store.agents.size > MAX_RECORDS ? store.agents.all() : []) {
      if (!agent.configured && store.agents.size > MAX_RECORDS) yield agentRemoval(agent);
    }
  }

  private isOver({ store, now }: ReducerContext, task: Task): boolean {
    const uptime = performance.now();
    const silence = uptime - this.timesOf(task, uptime).since;
    const agent = store.agents.get(task.agentId);
    const media = agent && mediaOf(agent, task.mediaDomainId ?? '');
    // The agent's task count is the only published sign that a task is over. It may lag, so a new task is given time.
    if (media?.numTasks === 0 && silence >= ((media.since ?? 0) > (task.routedAt ?? now) ? 0 : ROUTED_MS)) return true;
    return silence >= ((store.mediaDomains.get(task.mediaDomainId)?.maxTaskDuration ?? 0) * 1000 || LONGEST_LIFE_MS);
  }

  private timesOf(record: Call | Task | AgentMedia, now: number): { since: number; askedAt: number } {
    const times = this.times.get(record) ?? { since: now, askedAt: now };
    this.times.set(record, times);
    return times;
  }
}
