import type { Keys } from './keys.js';
import type { Redis } from './redis.js';
import type { Replica } from './replica.js';

/** The ID of the newest entry, if that is after ARGV[1]. It is a script so that the entry itself stays in Redis. */
const NEWEST_AFTER = `local newest = redis.call('XREVRANGE', KEYS[1], '+', '(' .. ARGV[1], 'COUNT', 1)[1]
return newest and newest[1]`;

/**
 * A client may come from a replica that has read further than this one: it signs in there, and dials here. So an
 * operation waits until this replica has all that was in the stream when the operation arrived.
 */
export class CatchUp {
  private latest = Promise.resolve();
  /** A check that has already begun may miss what a later caller has seen, so later callers share the next check. */
  private next?: Promise<void>;

  constructor(
    private readonly redis: Redis,
    private readonly keys: Keys,
    private readonly replica: Replica,
  ) {}

  /** Callers continue in the order that they came. If the replica cannot catch up, they find it not ready. */
  wait(): Promise<void> {
    this.next ??= this.latest = this.latest.then(() => {
      this.next = undefined;
      return this.look();
    });
    return this.next;
  }

  private async look(): Promise<void> {
    const { redis, keys, replica } = this;
    if (!replica.isCurrent) return;
    try {
      const newest = await redis.script<string | null>(NEWEST_AFTER, [keys.stream], replica.lastRead);
      if (newest) await replica.readUpTo(newest);
    } catch (error) {
      replica.onRedisError(error);
    }
  }
}
