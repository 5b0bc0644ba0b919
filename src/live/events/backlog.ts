import { bytesOf } from '../model/size.js';
import { type MemoryMeter, Queue } from './stream.js';

/** While the log has an event, a subscriber holds only a link to it. */
const BYTES_PER_LINK = 40;
/** The charge moves in steps, so that a single event needs no accounting. */
const BYTES_PER_STEP = 256 * BYTES_PER_LINK;
const BYTES_PER_EVENT = 250;

interface Waiting {
  readonly cursor: string;
  readonly change?: { readonly item?: object; readonly previous?: object };
}

/** Events that have left the log, and that only subscribers keep in memory. */
interface Evicted<E> {
  readonly events: Queue<{ readonly event: E; readonly bytes: number }>;
  /** Their records, so that what one version shares with the next is counted once. */
  readonly counted: WeakSet<object>;
  bytes: number;
}

/** The events that wait for one subscriber, charged to its caller. */
export class Backlog<E extends Waiting> {
  /** The memory of a snapshot that is being sent before these events. */
  snapshotBytes = 0;
  private recent = new Queue<E>();
  private evicted?: Evicted<E>;
  private stepsCharged = 0;

  constructor(private readonly meter?: MemoryMeter) {}

  get length(): number {
    return this.recent.length + (this.evicted?.events.length ?? 0);
  }

  push(event: E): void {
    this.recent.push(event);
  }

  shift(): E | undefined {
    const { evicted } = this;
    const oldest = evicted?.events.shift();
    if (!evicted || !oldest) return this.recent.shift();
    evicted.bytes -= oldest.bytes;
    if (!evicted.events.length) this.evicted = undefined;
    return oldest.event;
  }

  clear(): void {
    this.recent = new Queue();
    this.evicted = undefined;
  }

  /** Counts the whole size of each event that the log no longer has. */
  countEvicted(isInLog: (cursor: string) => boolean): void {
    for (let event = this.recent.peek(); event && !isInLog(event.cursor); event = this.recent.peek()) {
      this.recent.shift();
      const evicted = (this.evicted ??= { events: new Queue(), counted: new WeakSet(), bytes: 0 });
      const { item, previous } = event.change ?? {};
      const bytes =
        BYTES_PER_EVENT + bytesOf(item, previous) + (previous && evicted.counted.has(previous) ? 0 : bytesOf(previous));
      if (item) evicted.counted.add(item);
      evicted.events.push({ event, bytes });
      evicted.bytes += bytes;
    }
  }

  /** Brings the charge up to date. Returns false if the caller has no room. */
  charge(): boolean {
    const bytes = this.snapshotBytes + BYTES_PER_LINK * this.recent.length + (this.evicted?.bytes ?? 0);
    const steps = Math.floor(bytes / BYTES_PER_STEP);
    if (steps !== this.stepsCharged && this.meter?.change((steps - this.stepsCharged) * BYTES_PER_STEP) === false)
      return false;
    this.stepsCharged = steps;
    return true;
  }
}

export const bytesOfLinks = (count: number): number => count * BYTES_PER_LINK;
