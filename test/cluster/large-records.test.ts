// No size of record that the protocol allows may exhaust a replica's heap, whichever release has written the stream.
import { EVENTS_PER_CALL, gatewayProcess, LargeRecordServer } from '../support/large-records.js';
import { RedisServer } from '../support/redis-server.js';
import { buildRelease, hasReleases } from '../support/released.js';
import { shortOrLong } from '../support/runs.js';
import { until } from '../support/wait.js';

const MB = 2 ** 20;
const LARGE_HEAP = { NODE_OPTIONS: '--max-old-space-size=3000' };
const testWithPrevious = hasReleases ? test : test.skip;

async function setUp(seed) {
  const [cti, redis] = [await LargeRecordServer.start(seed), await RedisServer.start()];
  const args = ['--cti', cti.server.address, '--redis', redis.url];
  /** Plays calls in rounds that every replica must get whole. Gives the ID of the last call. */
  async function play(replicas, rounds, calls = 200) {
    const streams = await Promise.all(
      replicas.map(({ api }) => api.watch('subscription { callEvents { call { id } } }')),
    );
    const alive = (work) => Promise.race(replicas.map((replica) => replica.alive(work)));
    for (let round = 1; round <= rounds; round++) {
      await alive(cti.play(calls));
      for (const { events } of streams) await alive(until(() => events.length === round * calls * EVENTS_PER_CALL));
    }
    return streams[0].events.at(-1).call.id;
  }
  async function expectLastCall({ api }, id) {
    const { call } = await api.data('query ($id: ID!) { call(id: $id) { data { namedVariables { name value } } } }', {
      id,
    });
    expect(call.data.namedVariables).toEqual(cti.lastVariables);
  }
  return { cti, redis, args, play, expectLastCall };
}

test.each(shortOrLong([1], [1, 2, 3]))(
  'a pair with 128 MB each outlasts large calls, and a third replica starts from their stream (seed %i)',
  async (seed) => {
    const { cti, redis, args, play, expectLastCall } = await setUp(seed);
    args.push('--redis-stream-bytes', String(60 * MB));
    const replicas = [await gatewayProcess(args), await gatewayProcess(args)];
    const id = await play(replicas, 15);
    replicas.push(await gatewayProcess(args));
    for (const replica of replicas) await expectLastCall(replica, id);
    expect(cti.server.all('OPEN_REQ')).toHaveLength(1);
    // Each of the three checkpoints has the ended calls, which get an eighth of the heap.
    const stored = Number(redis.cli('MEMORY', 'USAGE', 'cti-graphql:v1:5000:events', 'SAMPLES', '0'));
    expect(stored).toBeLessThan((60 + 3 * 16) * MB);
  },
  180_000,
);

testWithPrevious(
  'a small replica starts from the large stream of 8c0303c, and then leads that release',
  async () => {
    const { args, play, expectLastCall } = await setUp(1);
    const previous = buildRelease('8c0303c');
    // With this log size the stream soon begins with a checkpoint of thousands of ended calls.
    const oldArgs = [...args, '--event-log-size', '20000'];
    const oldLeader = await gatewayProcess(oldArgs, LARGE_HEAP, previous);
    const id = await play([oldLeader], 50, 100);
    const small = await gatewayProcess(args);
    await expectLastCall(small, id);
    await expectLastCall(small, await play([small, oldLeader], 1, 100));

    oldLeader.child.kill('SIGTERM');
    await until(async () => (await small.api.metric('leader')) === 1);
    await small.api.ready();
    const oldFollower = await gatewayProcess(oldArgs, LARGE_HEAP, previous);
    await expectLastCall(oldFollower, await play([small, oldFollower], 2));
  },
  240_000,
);
