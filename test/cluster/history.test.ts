import { Client } from '../support/client.js';
import { connectTo, newPostgres } from '../support/database.js';
import { tempFile } from '../support/files.js';
import { signIn, simulatorFor } from '../support/gateway.js';
import { runCli, startServe } from '../support/process.js';
import { receiverFor } from '../support/receiver.js';
import { RedisServer } from '../support/redis-server.js';
import { until } from '../support/wait.js';

test("the doctor checks a pair's Redis and PostgreSQL, and writes to neither", async () => {
  const [redis, history] = [await RedisServer.start('--maxmemory-policy', 'allkeys-lru'), await newPostgres()];
  const flags = [
    'doctor',
    '--cti',
    (await simulatorFor()).address,
    '--seconds',
    '0',
    '--redis',
    redis.url,
    '--history',
    history,
  ];
  expect(await runCli(flags)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Redis: .*ok .*note .*allkeys-lru.*History: .*ok .*can write/s),
  });
  const { main } = await connectTo(history);
  expect([redis.cli('DBSIZE'), await main.introspection.getTables()]).toEqual(['0', []]);
  redis.cli('REPLICAOF', '127.0.0.1', '1');
  expect(await runCli(flags)).toMatchObject({ code: 1, stdout: expect.stringContaining('FAIL  It is a replica') });
});

test('a change of leader neither loses nor doubles a record, and one replica at a time delivers', async () => {
  const [redis, simulator, receiver] = [await RedisServer.start(), await simulatorFor(), await receiverFor()];
  const config = tempFile(
    JSON.stringify({
      cti: simulator.address,
      redis: redis.url,
      history: await newPostgres(),
      webhooks: [receiver.webhook()],
    }),
  );
  const start = async () => {
    const process = await startServe(['--config', config]);
    const api = new Client(process.url);
    await api.ready();
    return { ...process, api };
  };
  const leader = await start();
  const [one, other] = await Promise.all([start(), start()]);
  const { api } = one;
  const answer = (agentId, ani) => {
    simulator.inboundCall({ agentId, data: { ani } });
    return until(() => api.command('answerCall', { agentId }));
  };
  const finish = async (agentId) => {
    await api.command('hangUp', { agentId });
    await api.command('setAgentState', { agentId, state: 'NOT_READY' });
  };
  const handle = async (ani) => (await answer('1001', ani), finish('1001'));
  const stream = await other.api.watch(
    'subscription { callRecordAdded(after: "oldest") { record { customerNumber partial } } }',
  );
  await signIn(api, '1001', '1002');
  await handle('501');
  await until(async () => (await other.api.data('{ webhooks { delivered } }')).webhooks[0].delivered === 1);
  expect(receiver.requests).toHaveLength(1);

  await answer('1002', '503');
  await handle('502');
  leader.child.kill('SIGKILL');
  await until(async () => (await api.metric('leader')) + (await other.api.metric('leader')) === 1);
  await Promise.all([api.ready(), other.api.ready()]);
  await finish('1002');
  await handle('504');
  for (const replica of [one, other]) await until(async () => (await replica.api.metric('history_queued')) === 0);

  const expected = ['501', '502', '503', '504'].map((customerNumber) => ({
    customerNumber,
    partial: customerNumber === '503',
  }));
  const { calls, states } = await api.data(`{ calls: callRecords { nodes { customerNumber partial } }
    states: agentStateRecords(filter: { agentIds: ["1001"] }) { nodes { state } } }`);
  expect([calls.nodes.reverse(), states.nodes.filter(({ state }) => state === 'TALKING').length]).toEqual([
    expected,
    3,
  ]);
  await until(() =>
    expect([stream.events.map(({ record }) => record), [...new Set(receiver.numbers())]]).toEqual([
      expected,
      ['501', '502', '503', '504'],
    ]),
  );
  expect(new Set(receiver.requests.map(({ id }) => id)).size).toBe(4);
});
