import type { Keys } from './keys.js';
import type { Redis } from './redis.js';

export const LEASE_MS = 5_000;
export const RENEW_EVERY_MS = 400;

/** The first line of each script that only the leader may run. KEYS[1] is the lease, and ARGV[1] the caller's term. */
export const UNDER_LEASE = `if redis.call('GET', KEYS[1]) ~= ARGV[1] then return 0 end`;

export interface Holder {
  readonly term: string;
  /** How long ago the holder last renewed the lease. */
  readonly silentMs: number;
}

/** The right to hold the CTI sessions. Taking it begins a term, which has a name of its own. */
export class Lease {
  constructor(
    private readonly redis: Redis,
    private readonly keys: Keys,
  ) {}

  async take(term: string): Promise<boolean> {
    return (await this.redis.command('SET', this.keys.lease, term, 'NX', 'PX', LEASE_MS)) === 'OK';
  }

  /** Frees the stream's memory, unless a leader is using it. The next term begins with a checkpoint anyway. */
  async makeRoom(): Promise<void> {
    const script = `if redis.call('EXISTS', KEYS[1]) == 0 then redis.call('XTRIM', KEYS[2], 'MAXLEN', 0) end`;
    await this.redis.script(script, [this.keys.lease, this.keys.stream]);
  }

  async renew(term: string): Promise<boolean> {
    return (
      (await this.redis.script(
        `${UNDER_LEASE} return redis.call('PEXPIRE', KEYS[1], ARGV[2])`,
        [this.keys.lease],
        term,
        LEASE_MS,
      )) === 1
    );
  }

  async release(term: string): Promise<void> {
    await this.redis.script(`${UNDER_LEASE} return redis.call('DEL', KEYS[1])`, [this.keys.lease], term);
  }

  async holder(): Promise<Holder | undefined> {
    const [term, leftMs] = await this.redis.script<[string | null, number]>(
      `return {redis.call('GET', KEYS[1]), redis.call('PTTL', KEYS[1])}`,
      [this.keys.lease],
    );
    return term ? { term, silentMs: LEASE_MS - leftMs } : undefined;
  }
}
