import { randomInt } from 'node:crypto';
import { DEFAULT_VERSION } from '../../cti/codec/limits.js';
import type { Connection } from '../model/call.js';
import type { Change } from '../model/changes.js';
import type { Store } from '../model/store.js';
import { consequences } from '../reducers/consequences.js';
import type { Effect, Scene } from '../reducers/scene.js';
import { Listeners } from '../status.js';

const base36 = (value: number, width: number): string => value.toString(36).padStart(width, '0');

/** The one place where the reducers' results take effect. */
export class Model {
  readonly changes = new Listeners<[change: Change, at: number]>();
  readonly doubts = new Listeners<[connection: Connection]>();
  protocolVersion = DEFAULT_VERSION;
  isPeripheralOffline = false;
  private readonly idSuffix = base36(randomInt(36 ** 4), 4);
  private lastIdTime = 0;

  constructor(
    readonly store: Store,
    public peripheralId: number,
  ) {}

  update(reducer: (scene: Scene) => Iterable<Effect>): void {
    const { store, peripheralId, protocolVersion, isPeripheralOffline, newCallId } = this;
    const now = Date.now();
    const effects = reducer({ store, now, peripheralId, protocolVersion, isPeripheralOffline, newCallId });
    // A list was worked out from one state, so all of it is applied before anything that follows from it.
    if (Array.isArray(effects)) this.commit(effects as Effect[], now);
    else for (const effect of effects) this.commit([effect], now);
  }

  private commit(effects: readonly Effect[], now: number): void {
    for (const effect of effects) {
      if (effect.topic === 'doubt') continue;
      this.store.apply(effect, now);
      this.changes.notify(effect, now);
    }
    for (const effect of effects) {
      if (effect.topic === 'doubt') this.doubts.notify(effect.connection);
      else for (const next of consequences(this.store, effect)) this.commit([next], now);
    }
  }

  /** IDs sort by age, and differ from those of any other run. */
  private readonly newCallId = (): string => {
    this.lastIdTime = Math.max(this.lastIdTime + 1, Date.now() * 1000);
    return base36(this.lastIdTime, 11) + this.idSuffix;
  };
}
