import type { Answer, Request } from '../operations/request.js';
import { shareKey } from './share-key.js';

type Run = (event: object) => Answer | Promise<Answer>;

/** A result as JSON. It is a promise only when the selection makes a round trip. */
export type RenderedEvent = Buffer | Promise<Buffer>;

// A result is cached for one or two of these intervals, for the members whose sockets are a little behind.
const GENERATION_MS = 500;
const GENERATION_SIZE = 8_192;

const toJson = (answer: Answer): Buffer => (Buffer.isBuffer(answer) ? answer : Buffer.from(JSON.stringify(answer)));

/**
 * Executes and serialises each event once for all equal subscriptions. Each member still reads the log at its own pace,
 * so one that stalls or leaves affects no other.
 */
export class SharedSubscription {
  members = 0;
  private recent = new Map<object, RenderedEvent>();
  private older = new Map<object, RenderedEvent>();
  private timer?: NodeJS.Timeout;

  constructor(
    readonly key: string,
    private readonly run: Run,
  ) {}

  render(event: object): RenderedEvent {
    const { kind, change } = event as { kind?: string; change?: object };
    // A snapshot is not shared, since each subscriber's has its own time and cursors.
    if (this.members < 2 || kind === 'SNAPSHOT') return this.execute(event);
    // The cache goes by the change, because a replay wraps the same change in event objects of its own.
    const identity = change ?? event;
    const known = this.recent.get(identity) ?? this.older.get(identity);
    if (known) return known;

    const rendering = this.execute(event);
    if (this.recent.size >= GENERATION_SIZE) this.age();
    this.recent.set(identity, rendering);
    this.timer ??= setInterval(() => this.age(), GENERATION_MS);
    // The promise is replaced by its value, so that later members need not wait for it.
    if (rendering instanceof Promise)
      void rendering.then((json) => this.recent.has(identity) && this.recent.set(identity, json));
    return rendering;
  }

  dispose(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private execute(event: object): RenderedEvent {
    const result = this.run(event);
    return result instanceof Promise ? result.then(toJson) : toJson(result);
  }

  private age(): void {
    this.older = this.recent;
    this.recent = new Map();
    if (!this.older.size) this.dispose();
  }
}

export class SharedSubscriptions {
  private readonly byKey = new Map<string, SharedSubscription>();

  constructor(private readonly runnerFor: (request: Request) => Run) {}

  join(request: Request): SharedSubscription {
    const key = shareKey(request);
    const share = this.byKey.get(key) ?? new SharedSubscription(key, this.runnerFor(request));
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
