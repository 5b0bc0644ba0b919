/** A result as JSON. It is a promise only when a field has to wait, and it never rejects. */
export type RenderedEvent = Buffer | Promise<Buffer>;
export type Render = (event: object) => RenderedEvent;

/** A result that members have yet to take. */
interface Kept {
  rendering: RenderedEvent;
  takers: number;
}

// A result is kept for one or two of these intervals at most, for the members who are a little behind.
const GENERATION_MS = 500;
const GENERATION_SIZE = 8_192;

/**
 * Executes and serialises each event once for all equal subscriptions. Each member still reads the log at its own pace,
 * so one that stalls or leaves affects no other.
 */
export class SharedSubscription {
  members = 0;
  /** Most shares have one member, so these are only made when they are needed. */
  private recent?: Map<object, Kept>;
  private older?: Map<object, Kept>;
  private timer?: NodeJS.Timeout;

  constructor(
    readonly key: string,
    /** Renders an event for one member alone. */
    readonly execute: Render,
  ) {}

  render(event: object): RenderedEvent {
    const { kind, change, item, isBulk } = event as { kind?: string; change?: object; item?: object; isBulk?: boolean };
    if (this.members < 2 || (kind === 'SNAPSHOT' && !isBulk)) return this.execute(event);
    // Replays and snapshots have event objects of their own. A record is immutable, so an unchanged one is the same.
    const identity = change ?? item ?? event;
    const kept = this.recent?.get(identity) ?? this.older?.get(identity) ?? this.keep(identity, this.execute(event));
    // Freeing a result at once keeps it out of the old generation.
    if (!isBulk && ++kept.takers >= this.members) this.recent?.delete(identity);
    return kept.rendering;
  }

  dispose(): void {
    clearInterval(this.timer);
    this.timer = this.recent = this.older = undefined;
  }

  private keep(identity: object, rendering: RenderedEvent): Kept {
    const kept = { rendering, takers: 0 };
    if (this.recent?.size === GENERATION_SIZE) this.age();
    (this.recent ??= new Map()).set(identity, kept);
    this.timer ??= setInterval(() => this.age(), GENERATION_MS);
    // The promise is replaced by its value, so that later members need not wait for it.
    if (rendering instanceof Promise) void rendering.then((json) => (kept.rendering = json));
    return kept;
  }

  private age(): void {
    this.older = this.recent;
    this.recent = undefined;
    if (!this.older?.size) this.dispose();
  }
}

export class SharedSubscriptions {
  private readonly byKey = new Map<string, SharedSubscription>();

  join(key: string, createRender: () => Render): SharedSubscription {
    const share = this.byKey.get(key) ?? new SharedSubscription(key, createRender());
    this.byKey.set(key, share);
    share.members++;
    return share;
  }

  leave(share: SharedSubscription): void {
    if (--share.members) return;
    share.dispose();
    this.byKey.delete(share.key);
  }
}
