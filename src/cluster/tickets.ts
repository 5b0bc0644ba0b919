// A command is a record in Redis that goes from open to claimed at most once. Only the leader can claim it, under its
// lease, and the replica that asked can take it back for as long as nobody has. So "never sent" is a fact, not a hope.
import { randomUUID } from 'node:crypto';
import { UNDER_LEASE } from './lease.js';
import type { Keys, Redis } from './redis.js';

/** Names a record, and the one attempt that may use it. */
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
const FORGET = `redis.call('DEL', KEYS[1]) redis.call('ZREM', KEYS[2], KEYS[1])`;
const KEEP = `redis.call('PEXPIRE', KEYS[1], ARGV[2]) redis.call('ZADD', KEYS[2], now + ARGV[2], KEYS[1])
if redis.call('PTTL', KEYS[2]) < tonumber(ARGV[2]) then redis.call('PEXPIRE', KEYS[2], ARGV[2]) end`;

const OPEN = `${NOW}
local found = redis.call('HMGET', KEYS[1], 'ticket', 'fingerprint', 'owner', 'openedAt', 'outcome')
if found[1] then return {found[1], found[2], found[3], now - found[4], found[5]} end
redis.call('ZREMRANGEBYSCORE', KEYS[2], 0, now)
if redis.call('ZCARD', KEYS[2]) >= tonumber(ARGV[5]) then return 'full' end
redis.call('HSET', KEYS[1], 'ticket', ARGV[1], 'fingerprint', ARGV[3], 'owner', ARGV[4], 'openedAt', now)
${KEEP} return 'opened'`;

const CLAIM = `${UNDER_LEASE}
if redis.call('HGET', KEYS[2], 'ticket') ~= ARGV[2] then return 0 end
return redis.call('HSETNX', KEYS[2], 'claimed', 1)`;

const REVOKE = `${OWN} if redis.call('HEXISTS', KEYS[1], 'claimed') == 1 then return false end ${FORGET} return 1`;
const SETTLE = `${OWN} ${NOW} if redis.call('HSETNX', KEYS[1], 'outcome', ARGV[3]) == 1 then ${KEEP} end return redis.call('HGET', KEYS[1], 'outcome')`;

export class Tickets {
  constructor(
    private readonly redis: Redis,
    private readonly keys: Keys,
    private readonly owner: string,
  ) {}

  /** Without an ID, the record is one that nobody else will look for. */
  issue(id: string = randomUUID()): Ticket {
    return `${id} ${randomUUID()}`;
  }

  /** Opens the record, unless there is one already or there are `max` in all. */
  async open(
    ticket: Ticket,
    lifetimeMs: number,
    fingerprint = '',
    max = Number.MAX_SAFE_INTEGER,
  ): Promise<CommandRecord | 'opened' | 'full'> {
    type Reply = 'opened' | 'full' | [string, string, string, number, string | null];
    const reply = await this.run<Reply>(OPEN, ticket, Math.ceil(lifetimeMs), fingerprint, this.owner, max);
    if (typeof reply === 'string') return reply;
    return {
      ticket: reply[0],
      fingerprint: reply[1],
      owner: reply[2],
      ageMs: reply[3],
      outcome: reply[4] ?? undefined,
    };
  }

  /** True once at most for each ticket, and never for a leader whose term is over. */
  async claim(ticket: Ticket, term: string): Promise<boolean> {
    return (await this.redis.script(CLAIM, [this.keys.lease, this.keyOf(ticket)], term, ticket)) === 1;
  }

  /** True if the command has not been claimed, and now never can be. */
  async revoke(ticket: Ticket): Promise<boolean> {
    return (await this.run(REVOKE, ticket)) === 1;
  }

  /** The first outcome to be stored is the command's for good, and is what this gives. */
  async settle(ticket: Ticket, outcome: string, lifetimeMs: number): Promise<string | undefined> {
    return (await this.run<string | null>(SETTLE, ticket, Math.ceil(lifetimeMs), outcome)) ?? undefined;
  }

  async forget(ticket: Ticket): Promise<void> {
    await this.run(`${OWN} ${FORGET}`, ticket);
  }

  /** A replica listens on its channel for as long as it lives. */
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
