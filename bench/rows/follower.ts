import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { startRedis } from '../harness/databases.js';
import { CtiFeed } from '../harness/feed.js';
import { check, latencies, percentile, type Result, whole } from '../harness/result.js';
import { CALL_EVENTS, kindIn, take, traffic } from '../harness/script.js';
import { ServerProcess, until } from '../harness/server-process.js';
import { Subscriber } from '../harness/subscriber.js';

/** About the event rate of Cisco's largest load, in a write every 5 ms. */
const [EVENTS_PER_WRITE, WRITE_EVERY_MS] = [8, 5];
const [WARM_UP, EVENTS] = [1_600, 3_200];

/** Milliseconds from each frame to a subscriber of `server`. */
async function delaysAt(server: ServerProcess, feed: CtiFeed): Promise<number[]> {
  const steps = take(traffic(2_000), WARM_UP + EVENTS);
  const [sentAt, delays]: [number[], number[]] = [[], []];
  const subscriber = await Subscriber.connect(server.url);
  await subscriber.subscribe(CALL_EVENTS, {}, (payload) => {
    check(kindIn(payload) === steps[delays.length]?.kind, 'an event was out of order');
    delays.push(performance.now() - (sentAt[delays.length] ?? NaN));
  });
  for (let at = 0; at < steps.length; at += EVENTS_PER_WRITE) {
    sentAt.push(...Array<number>(EVENTS_PER_WRITE).fill(performance.now()));
    feed.write(steps.slice(at, at + EVENTS_PER_WRITE).map(({ frame }) => frame));
    await sleep(WRITE_EVERY_MS);
  }
  await until(() => delays.length === steps.length, 'every event');
  subscriber.close();
  return delays.slice(WARM_UP);
}

export async function follower(): Promise<Result[]> {
  const work = 'Frame to client on a Redis follower, against one gateway alone';
  const redis = await startRedis();
  if (!redis) return [{ work, measured: 'Not measured: redis-server is not installed', target: 'Report' }];

  const feed = await new CtiFeed(2_000, false).listen();
  const single = await ServerProcess.product(feed.address);
  const alone = await delaysAt(single, feed);
  await single.stop();

  const flags = ['--redis', redis.url];
  const [leader, follower] = [
    await ServerProcess.product(feed.address, ...flags),
    await ServerProcess.product(feed.address, ...flags),
  ];
  check((await follower.metric('leader')) === 0, 'the follower leads');
  const redisBytes = async (): Promise<number> => {
    const cli = spawn('redis-cli', ['-u', redis.url, 'MEMORY', 'USAGE', 'cti-graphql:v1:5000:events', 'SAMPLES', '0']);
    return Number(String((await once(cli.stdout, 'data'))[0]));
  };
  const [bytesBefore, heapBefore] = [await redisBytes(), (await follower.usage('collect')).heapBytes];
  const followed = await delaysAt(follower, feed);
  const perEvent = (bytes: number): string => whole(bytes / (WARM_UP + EVENTS));
  const [inRedis, inHeap] = [
    perEvent((await redisBytes()) - bytesBefore),
    perEvent((await follower.usage('collect')).heapBytes - heapBefore),
  ];

  await Promise.all([follower.stop(), leader.stop()]);
  feed.close();
  await redis.stop();
  const added = (percentile(followed, 0.5) - percentile(alone, 0.5)).toFixed(1);
  return [
    { work, measured: `${latencies(followed)} against ${latencies(alone)}: ${added} ms more`, target: 'Report' },
    {
      work: "One call event's size in Redis, and in a follower's heap",
      measured: `${inRedis} and ${inHeap} bytes`,
      target: 'Report',
    },
  ];
}
