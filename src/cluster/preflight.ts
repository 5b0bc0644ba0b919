// Checks Redis before a replica leads, because a leader that fails has wasted one of the CTI Server's sessions.
import { messageOf } from '../cti/errors.js';
import type { Dependencies } from './dependencies.js';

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
