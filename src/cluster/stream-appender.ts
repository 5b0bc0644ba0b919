import type { Keys } from './keys.js';
import { UNDER_LEASE } from './lease.js';
import { isOutOfMemory, type Redis } from './redis.js';

/** The stream holds call data, so it expires soon after its replicas have stopped. */
const STREAM_LIFETIME_MS = 3_600_000;

/** Trims the stream to ARGV[2] or, for "self", empties it. Then appends ARGV[3…], and gives the last entry's ID. */
const APPEND = `${UNDER_LEASE}
if ARGV[2] == 'self' then redis.call('XTRIM', KEYS[2], 'MAXLEN', 0)
elseif redis.call('EXISTS', KEYS[2]) == 0 then return 0
elseif ARGV[2] ~= '' then redis.call('XTRIM', KEYS[2], 'MINID', ARGV[2]) end
local id
for i = 3, #ARGV do id = redis.call('XADD', KEYS[2], '*', 'entry', ARGV[i]) end
redis.call('PEXPIRE', KEYS[2], ${STREAM_LIFETIME_MS})
return id`;
/** Trimming is a separate script, because a script that has written once may go on writing past `maxmemory`. */
const TRIM = `${UNDER_LEASE} return redis.call('XTRIM', KEYS[2], ARGV[2], ARGV[3])`;

export const CHECKPOINTS_KEPT = 3;

/** Adds one term's entries to the stream, and cuts the stream so that it always begins with a checkpoint. */
export class StreamAppender {
  private readonly checkpointIds: string[] = [];

  constructor(
    private readonly redis: Redis,
    private readonly keys: Keys,
    private readonly term: string,
  ) {}

  /** Gives false if Redis was so full that the stream has been emptied. The next entry must then be a checkpoint. */
  async addChanges(entries: readonly Buffer[]): Promise<boolean> {
    return (await this.write('', entries)) !== undefined;
  }

  /** The same for a checkpoint. */
  async addCheckpoint(entry: Buffer): Promise<boolean> {
    const { checkpointIds } = this;
    const id = await this.write(checkpointIds[0] ?? 'self', [entry]);
    if (id !== undefined && checkpointIds.push(id) >= CHECKPOINTS_KEPT) checkpointIds.shift();
    return id !== undefined;
  }

  /** Gives the last entry's ID. If Redis is full, old entries are trimmed first, and all if that is not enough. */
  private async write(cutAt: string, entries: readonly Buffer[]): Promise<string | undefined> {
    const { redis, keys, checkpointIds } = this;
    let id = await this.append(cutAt, entries);
    if (id !== undefined) return id;
    checkpointIds.splice(0, checkpointIds.length - 1);
    await this.run(TRIM, 'MINID', checkpointIds[0] ?? '0');
    if ((id = await this.append(cutAt, entries)) !== undefined) return id;

    await this.run(TRIM, 'MAXLEN', '0');
    // This probe rejects if Redis is still full, which means that other data fills it.
    await redis.command('SET', keys.probe, 1, 'PX', 1);
    checkpointIds.length = 0;
    return undefined;
  }

  /** Gives undefined if Redis is full. */
  private async append(cutAt: string, entries: readonly Buffer[]): Promise<string | undefined> {
    const id = await this.run<string | 0>(APPEND, cutAt, ...entries).catch((error: unknown) => {
      if (isOutOfMemory(error)) return undefined;
      throw error;
    });
    if (id === 0) throw new Error('the lease or the stream has been lost');
    return id;
  }

  private run<T>(script: string, ...args: (string | Buffer)[]): Promise<T> {
    return this.redis.script(script, [this.keys.lease, this.keys.stream], this.term, ...args);
  }
}
