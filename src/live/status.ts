import type { PoolStatus } from '../cti/pool/pool.js';
import type { Change } from './model/changes.js';

/** How often a snapshot has changed a call: while events were being followed, and in a reload after a gap. */
export type Corrections = Readonly<Record<'live' | 'reload', number>>;

export interface Status extends PoolStatus {
  /** True when a session is active and the model has been loaded. */
  readonly ready: boolean;
  /** True while tasks are current, as they stay when only the voice peripheral is offline. Earlier releases omit it. */
  readonly tasksReady?: boolean;
  /** The reason why the gateway is not ready. */
  readonly problem?: string;
  /** While not ready, how long ago the model was last current. Earlier releases omit it. */
  readonly outageMs?: number;
  readonly peripheralId: number;
  readonly peripheralOnline?: boolean;
  readonly pgStatus?: number;
  readonly corrections?: Corrections;
}

export interface StatusSource {
  readonly ready: boolean;
  readonly tasksReady: boolean;
  /** How long ago the model was last known to be current. */
  readonly lagMs?: number;
  status(): Status;
  /** Calls back on each change of readiness or of the sessions. Returns the function that stops it. */
  onStatus(listener: () => void): () => void;
}

export const isReadyFor = (health: StatusSource, topic: Change['topic'] | undefined): boolean =>
  health.ready || (topic === 'task' && health.tasksReady);

/** A set of callbacks. Unlike an EventEmitter, it removes one of thousands in constant time. */
export class Listeners<Args extends unknown[] = []> {
  private readonly listeners = new Set<(...args: Args) => void>();

  get size(): number {
    return this.listeners.size;
  }

  add(listener: (...args: Args) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  notify(...args: Args): void {
    for (const listener of this.listeners) listener(...args);
  }
}
