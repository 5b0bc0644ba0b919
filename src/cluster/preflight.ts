// Checks Redis before a replica leads, because a leader that fails has wasted one of the CTI Server's sessions.
import { messageOf } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import type { Dependencies } from './dependencies.js';
import type { Redis } from './redis.js';

/** Gives the first refusal, with the command's name, which Redis leaves out of a script's error. */
const TRY_COMMANDS = `local k = KEYS[1]
for _, command in ipairs({
  {'DEL', k}, {'SET', k, 1, 'PX', 1000}, {'GET', k}, {'PTTL', k}, {'PEXPIRE', k, 1000}, {'EXISTS', k}, {'DEL', k}, {'TIME'},
  {'XADD', k, '*', 'a', 1}, {'XREVRANGE', k, '+', '(0-1'}, {'XTRIM', k, 'MINID', 0}, {'DEL', k},
  {'HSET', k, 'a', 1}, {'HSETNX', k, 'a', 1}, {'HGET', k, 'a'}, {'HMGET', k, 'a'}, {'HEXISTS', k, 'a'}, {'DEL', k},
  {'ZADD', k, 1, 'a'}, {'ZCARD', k}, {'ZREM', k, 'a'}, {'ZREMRANGEBYSCORE', k, 0, 1},
}) do
  local reply = redis.pcall(unpack(command))
  if type(reply) == 'table' and reply.err then
    redis.pcall('DEL', k)
    return redis.error_reply(reply.err .. ' (' .. command[1] .. ')')
  end
end
return 1`;

/** Rejects with the permission that is missing. */
export async function checkRights({ commands, channels, keys, replicaId }: Dependencies): Promise<void> {
  await commands.script(TRY_COMMANDS, [keys.probe]);
  try {
    for (const channel of [keys.requests(replicaId), keys.answers(`${replicaId}:probe`)]) {
      await channels.subscribe(channel, () => undefined);
      await channels.unsubscribe(channel);
      await commands.command('PUBLISH', channel, '');
      await commands.command('PUBSUB', 'NUMSUB', channel);
    }
  } catch (error) {
    throw new Error(
      `${messageOf(error)} The gateway needs publish and subscribe on ${keys.requests('*')} and ${keys.answers('*')}.`,
      { cause: error },
    );
  }
}

/**
 * Warns of an eviction policy. That is no error, since it is harmless until Redis is full, and a managed Redis may hide
 * it.
 */
export async function checkEviction({ commands, logger }: Dependencies): Promise<void> {
  const info = await commands.command<string>('INFO', 'memory').catch(() => '');
  const [, policy = 'noeviction'] = /^maxmemory_policy:(\S+)/m.exec(info) ?? [];
  if (policy !== 'noeviction')
    logger.warn(
      { policy },
      'Redis may evict idempotency keys, and a repeated command could then be sent twice. Set maxmemory-policy noeviction',
    );
}

/** A Redis replica reports to its primary every second. */
const MAX_REPLICA_LAG_SECONDS = 2;

/** Rejects if this replica and its primary are cut off from both the Sentinels and the primary's own replicas. */
export async function checkNotCutOff({ commands, sentinels }: Dependencies): Promise<void> {
  if (!sentinels?.areMostSilent) return;
  const info = await commands.command<string>('INFO', 'replication').catch(() => undefined);
  const lags = [...(info ?? '').matchAll(/state=online.*lag=(\d+)/g)].map(([, seconds]) => Number(seconds));
  if (info && lags.every((seconds) => seconds > MAX_REPLICA_LAG_SECONDS))
    throw new Error('most Sentinels do not answer and the primary has lost its replicas, so it may have been replaced');
}

/** Warns of a primary that would go on taking writes when it is cut off from its replicas and has been replaced. */
export async function checkMinReplicas(redis: Redis, logger: Logger): Promise<void> {
  // CONFIG is often refused. INFO has this line only while the setting is on.
  const info = await redis.command<string>('INFO', 'replication').catch(() => undefined);
  if (info && !info.includes('min_slaves_good_slaves'))
    logger.warn(
      {},
      'A primary that is cut off would go on taking writes, and a command could be sent twice. Set min-replicas-to-write 1 on every Redis server',
    );
}
