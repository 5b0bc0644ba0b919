import type { Agent, AgentMedia } from '../model/agent.js';
import { anyConnection, type Call } from '../model/call.js';
import type { Change } from '../model/changes.js';
import { legsOf } from '../model/own-calls.js';
import { agentRemoval } from '../reducers/agents.js';
import { callEnd } from '../reducers/call-change.js';
import type { ReducerContext } from '../reducers/context.js';
import type { CallChecker } from './call-checker.js';
import type { Model } from './model.js';
import { TaskSweeper } from './task-sweeper.js';

export const SWEEP_INTERVAL_MS = 5_000;

/** How long the sweeper waits for an event that should follow another, such as END after CLEARED. */
const OVERDUE_MS = 10_000;
const ROUTED_MS = 60_000;
const SILENT_CALL_MS = 120_000;
/** The limit for a call that the server will not describe. */
const LONGEST_LIFE_MS = 8 * 3_600_000;
/** The most calls or agents in the model. It is many times what Cisco designs for. */
const MAX_RECORDS = 100_000;

/** Ends what the server has failed to end, so that the model cannot grow without bound. */
export class Sweeper {
  /** By the monotonic clock, when each record last changed or was confirmed, and when the server was last asked. */
  private readonly times = new WeakMap<Call | AgentMedia, { since: number; askedAt: number }>();
  private readonly tasks: TaskSweeper;

  constructor(
    private readonly model: Model,
    private readonly checker: CallChecker,
  ) {
    this.tasks = new TaskSweeper(model);
    checker.confirmations.add((call) => this.times.delete(call));
  }

  sweep(): void {
    this.model.store.prune(Date.now());
    this.model.update((context) => this.overdue(context));
    for (const agent of this.model.store.agents.all()) this.checkAgainstCalls(agent);
    this.sweepTasks();
  }

  /** Tasks can be swept alone, since they go on while the voice peripheral is offline. */
  sweepTasks(): void {
    this.tasks.sweep();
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
    for (const agent of store.agents.size > MAX_RECORDS ? store.agents.all() : []) {
      if (!agent.configured && store.agents.size > MAX_RECORDS) yield agentRemoval(agent);
    }
  }

  private timesOf(record: Call | AgentMedia, now: number): { since: number; askedAt: number } {
    const times = this.times.get(record) ?? { since: now, askedAt: now };
    this.times.set(record, times);
    return times;
  }
}
