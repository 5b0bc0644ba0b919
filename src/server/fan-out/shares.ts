import type { Answer, Request } from '../operations/request.js';
import { shareKey } from './share-key.js';

type Run = (event: object) => Answer | Promise<Answer>;

/** A result as JSON. It is a promise only when the selection makes a round trip. */
export type Rendering = Buffer | Promise<Buffer>;

// A result is kept for one to two such spans, for the members whose sockets are a little behind.
const GENERATION_MS = 500;
const GENERATION_SIZE = 8_192;

const toJson = (answer: Answer): Buffer => (Buffer.isBuffer(answer) ? answer : Buffer.from(JSON.stringify(answer)));

/**
 * Equal subscriptions execute and serialise each event once. Each member still reads the log at its own pace, so one
 * that stalls or leaves affects no other, and one that has caught up finds the results here with nothing to join.
 */
export class Share {
  members = 0;
  private recent = new Map<object, Rendering>();
  private older = new Map<object, Rendering>();
  private timer?: NodeJS.Timeout;

  constructor(
    readonly key: string,
    private readonly run: Run,
  ) {}

  render(event: object): Rendering {
    const { kind, change } = event as { kind?: string; change?: object };
    // A snapshot is one subscriber's, with its own time and cursors.
    if (this.members < 2 || kind === 'SNAPSHOT') return this.execute(event);
    // A replay makes event objects of its own, around the one change that the log holds.
    const identity = change ?? event;
    const known = this.recent.get(identity) ?? this.older.get(identity);
    if (known) return known;

    const rendering = this.execute(event);
    if (this.recent.size >= GENERATION_SIZE) this.age();
    this.recent.set(identity, rendering);
    this.timer ??= setInterval(() => this.age(), GENERATION_MS);
    // Once the result is there, later members should not wait a turn for it.
    if (rendering instanceof Promise)
      void rendering.then((json) => this.recent.has(identity) && this.recent.set(identity, json));
    return rendering;
  }

  dispose(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private execute(event: object): Rendering {
    const result = this.run(event);
    return result instanceof Promise ? result.then(toJson) : toJson(result);
  }

  private age(): void {
    this.older = this.recent;
    this.recent = new Map();
    if (!this.older.size) this.dispose();
  }
}

export class Shares {
  private readonly byKey = new Map<string, Share>();

  constructor(private readonly runnerFor: (request: Request) => Run) {}

  join(request: Request): Share {
    const key = shareKey(request);
    const share = this.byKey.get(key) ?? new Share(key, this.runnerFor(request));
    this.byKey.set(key, share);
    share.members++;
    return share;
  }

  leave(share: Share): void {
    if (--share.members) return;
    share.dispose();
    this.byKey.delete(share.key);
  }
}
