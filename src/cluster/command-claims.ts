// A command has a record in Redis that goes from open to claimed at most once. Only the leader can claim it, under its
// lease. The replica that asked can revoke it until then, which proves that the command was never sent.
import { createHash, randomUUID } from 'node:crypto';
import type { Keys } from './keys.js';
import { UNDER_LEASE } from './lease.js';
import type { Redis } from './redis.js';

/** Identifies a command's record, and the one attempt that may use it. */
export type Ticket = string;

export interface CommandRecord {
  readonly ticket: Ticket;
  readonly fingerprint: string;
  readonly owner: string;
  readonly ageMs: number;
  readonly outcome?: string;
}

const NOW = `local time = redis.call('TIME') local now = time[1] * 1000 + math.floor(time[2] / 1000)`;
const OWN = `if redis.call('HGET', KEYS[1], 'ticket') ~= ARGV[1] then return false end`;
const IN_INDEXES = `for _, index in ipairs({KEYS[2], redis.call('HGET', KEYS[1], 'share') or nil}) do`;
const FORGET = `${IN_INDEXES} redis.call('ZREM', index, KEYS[1]) end redis.call('DEL', KEYS[1])`;
const KEEP = `redis.call('PEXPIRE', KEYS[1], ARGV[2])
${IN_INDEXES}
  redis.call('ZADD', index, now + ARGV[2], KEYS[1])
  if redis.call('PTTL', index) < tonumber(ARGV[2]) then redis.call('PEXPIRE', index, ARGV[2]) end
end`;

/** ARGV[5] is the most records in all, ARGV[6] the caller's own index, and ARGV[7] its share, as in `hasRoom`. */
const OPEN = `${NOW}
local found = redis.call('HMGET', KEYS[1], 'ticket', 'fingerprint', 'owner', 'openedAt', 'outcome')
if found[1] then return {found[1], found[2], found[3], now - found[4], found[5]} end
local function count(index) redis.call('ZREMRANGEBYSCORE', index, 0, now) return redis.call('ZCARD', index) end
local free = ARGV[5] - count(KEYS[2])
local own = ARGV[6] ~= '' and count(ARGV[6]) or 0
if free <= 0 or (own > 0 and own + 1 > ARGV[7] * (free + own)) then return 'full' end
redis.call('HSET', KEYS[1], 'ticket', ARGV[1], 'fingerprint', ARGV[3], 'owner', ARGV[4], 'openedAt', now)
if ARGV[6] ~= '' then redis.call('HSET', KEYS[1], 'share', ARGV[6]) end
${KEEP} return 'opened'`;

const CLAIM = `${UNDER_LEASE}
if redis.call('HGET', KEYS[2], 'ticket') ~= ARGV[2] then return 0 end
return redis.call('HSETNX', KEYS[2], 'claimed', 1)`;

const REVOKE = `${OWN} if redis.call('HEXISTS', KEYS[1], 'claimed') == 1 then return false end ${FORGET} return 1`;
const SETTLE = `${OWN} ${NOW} if redis.call('HSETNX', KEYS[1], 'outcome', ARGV[3]) == 1 then ${KEEP} end return redis.call('HGET', KEYS[1], 'outcome')`;

export class CommandClaims {
  constructor(
    private readonly redis: Redis,
    private readonly keys: Keys,
    private readonly owner: string,
  ) {}

  /** Makes a ticket. Without an ID, its record is private to this attempt. */
  issue(id: string = randomUUID()): Ticket {
    return `${id} ${randomUUID()}`;
  }

  /**
   * Opens the record, or gives the existing one. Gives 'full' if there are `max` records, or the caller has its share.
   */
  async open(
    ticket: Ticket,
    lifetimeMs: number,
    fingerprint = '',
    max = Number.MAX_SAFE_INTEGER,
    { callerId, share } = { callerId: '', share: 1 },
  ): Promise<CommandRecord | 'opened' | 'full'> {
    type Reply = 'opened' | 'full' | [string, string, string, number, string | null];
    const index = share < 1 ? this.keys.commandsOf(createHash('sha256').update(callerId).digest('base64url')) : '';
    const reply = await this.run<Reply>(
      OPEN,
      ticket,
      Math.ceil(lifetimeMs),
      fingerprint,
      this.owner,
      max,
      index,
      share,
    );
    if (typeof reply === 'string') return reply;
    return {
      ticket: reply[0],
      fingerprint: reply[1],
      owner: reply[2],
      ageMs: reply[3],
      outcome: reply[4] ?? undefined,
    };
  }

  /** Succeeds at most once for each ticket, and never for a leader whose term is over. */
  async claim(ticket: Ticket, term: string): Promise<boolean> {
    return (await this.redis.script(CLAIM, [this.keys.lease, this.keyOf(ticket)], term, ticket)) === 1;
  }

  /** Returns true if the command had not been claimed. It then never can be. */
  async revoke(ticket: Ticket): Promise<boolean> {
    return (await this.run(REVOKE, ticket)) === 1;
  }

  /** Stores the outcome unless one is stored already, and gives the one that stands. */
  async settle(ticket: Ticket, outcome: string, lifetimeMs: number): Promise<string | undefined> {
    return (await this.run<string | null>(SETTLE, ticket, Math.ceil(lifetimeMs), outcome)) ?? undefined;
  }

  async forget(ticket: Ticket): Promise<void> {
    await this.run(`${OWN} ${FORGET}`, ticket);
  }

  /** A replica is alive if it is still subscribed to its channel. */
  async isOwnerAlive({ owner }: CommandRecord): Promise<boolean> {
    const [, listeners] = await this.redis.command<[string, number]>('PUBSUB', 'NUMSUB', this.keys.answers(owner));
    return listeners > 0;
  }

  private run<T>(script: string, ticket: Ticket, ...args: (string | number)[]): Promise<T> {
    return this.redis.script(script, [this.keyOf(ticket), this.keys.commands], ticket, ...args);
  }

  private keyOf(ticket: Ticket): string {
    return this.keys.command(ticket.split(' ', 1)[0] ?? '');
  }
}
