import { randomInt } from 'node:crypto';
import { DEFAULT_VERSION } from '../../cti/codec/limits.js';
import { ClockSteps } from '../clock.js';

import type { Change } from '../model/changes.js';
import type { Store } from '../model/store.js';
import { type TaskCount, TaskCounts } from '../model/task-count.js';
import { onClockStep } from '../reducers/clock-step.js';
import { followUpChanges } from '../reducers/follow-up-changes.js';
import type { Effect, ReducerContext, SnapshotNeeded, TaskSources } from '../reducers/context.js';
import { Listeners } from '../status.js';

/** One change leads to a few others at most. A longer chain is a loop, which must not flood the subscribers. */
const MAX_FOLLOW_UP_DEPTH = 64;

const base36 = (value: number, width: number): string => value.toString(36).padStart(width, '0');

const isChange = (effect: Effect): effect is Change =>
  effect.topic !== 'snapshotNeeded' && effect.topic !== 'taskCount';

/** The one place where the reducers' results take effect. */
export class Model {
  readonly changes = new Listeners<[change: Change, at: number]>();
  readonly snapshotsNeeded = new Listeners<[need: SnapshotNeeded]>();
  readonly taskCountsNeeded = new Listeners<[count: TaskCount]>();
  readonly taskCounts = new TaskCounts();
  taskSources: TaskSources = { reportedKinds: new Set(), hasAgentStates: true };
  protocolVersion = DEFAULT_VERSION;
  isPeripheralOffline = false;
  private readonly idSuffix = base36(randomInt(36 ** 4), 4);
  private readonly clock = new ClockSteps();
  private lastIdTime = 0;

  constructor(
    readonly store: Store,
    public peripheralId: number,
  ) {}

  update(reducer: (context: ReducerContext) => Iterable<Effect>): void {
    const now = Date.now();
    const context: ReducerContext = {
      store: this.store,
      taskCounts: this.taskCounts,
      taskSources: this.taskSources,
      now,
      uptime: performance.now(),
      peripheralId: this.peripheralId,
      protocolVersion: this.protocolVersion,
      isPeripheralOffline: this.isPeripheralOffline,
      newCallId: this.newCallId,
    };
    const stepMs = this.clock.take();
    if (stepMs) this.commit(onClockStep(context, stepMs), now);
    const effects = reducer(context);
    // An array's effects were all computed from one state, so all are applied before their follow-up changes.
    if (Array.isArray(effects)) this.commit(effects as Effect[], now);
    else for (const effect of effects) this.commit([effect], now);
  }

  private commit(effects: readonly Effect[], now: number, depth = 0): void {
    if (depth > MAX_FOLLOW_UP_DEPTH) throw new Error('the links between some calls do not settle');
    for (const effect of effects) {
      if (effect.topic === 'taskCount') this.taskCounts.put(effect.item);
      if (!isChange(effect)) continue;
      this.store.apply(effect, now);
      this.taskCounts.apply(effect);
      this.changes.notify(effect, now);
    }
    for (const effect of effects) {
      if (effect.topic === 'snapshotNeeded') this.snapshotsNeeded.notify(effect);
      if (!isChange(effect)) continue;
      for (const next of followUpChanges(this.store, effect, now)) this.commit([next], now, depth + 1);
    }
  }

  /** IDs sort by age, and differ from those of any other run. */
  private readonly newCallId = (): string => {
    this.lastIdTime = Math.max(this.lastIdTime + 1, Date.now() * 1000);
    return base36(this.lastIdTime, 11) + this.idSuffix;
  };
}
