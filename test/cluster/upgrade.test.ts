// Two replicas are restarted and stalled around calls, in each mix of this release and an earlier one.
import { Client } from '../support/client.js';
import { newPostgres } from '../support/database.js';
import { tempFile, tempFolder } from '../support/files.js';
import { gatewayFor, handleCall, signIn, simulatorFor } from '../support/gateway.js';
import { startServe } from '../support/process.js';
import { receiverFor } from '../support/receiver.js';
import { RedisServer } from '../support/redis-server.js';
import { buildRelease, hasReleases, RELEASES } from '../support/released.js';
import { until } from '../support/wait.js';

const ADDED = 'subscription ($after: String) { callRecordAdded(after: $after) { cursor record { customerNumber } } }';
const numbersIn = ({ events }) => events.map(({ record }) => record.customerNumber);
const testWithPrevious = hasReleases ? test : test.skip;
if (!hasReleases) console.warn(`This clone lacks the commits ${RELEASES}, so those releases are not tested.`);

async function pair(releases) {
  const [redis, simulator, receiver] = [await RedisServer.start(), await simulatorFor(), await receiverFor()];
  const options = { cti: simulator.address, redis: redis.url, history: await newPostgres() };
  const config = tempFile(JSON.stringify({ ...options, webhooks: [receiver.webhook()] }));
  const commands = releases.map((release) => (release === 'this' ? undefined : buildRelease(release)));
  const replicas = [];
  async function start(index) {
    const process = await startServe(['--config', config], {}, commands[index]);
    replicas[index] = { ...process, api: new Client(process.url) };
    await replicas[index].api.ready();
  }
  async function restart(index) {
    replicas[index].child.kill('SIGTERM');
    await replicas[index].exit;
    await start(index);
  }
  const command = (index, name, input = {}) => replicas[index].api.command(name, { agentId: '1001', ...input });
  async function answer(index, ani) {
    simulator.inboundCall({ agentId: '1001', data: { ani } });
    await until(() => command(index, 'answerCall'));
  }
  /** A follower stores what it finds missing only after a delay, so that is waited for. */
  async function expectOnce(numbers) {
    for (const { api } of replicas) await api.ready();
    for (const { api } of replicas) await until(async () => (await api.metric('history_queued')) === 0);
    const streams = replicas.map(({ api }) => api.subscribe(ADDED, { after: 'oldest' }));
    await until(() => expect(streams.map(numbersIn)).toEqual([numbers, numbers]));
    await until(() => expect([...new Set(receiver.numbers())]).toEqual(numbers));
    expect(new Set(receiver.requests.map(({ id }) => id)).size).toBe(numbers.length);
    return streams[0].events;
  }
  for (const index of [0, 1]) await start(index);
  await signIn(replicas[0].api, '1001');
  const finish = (index) => command(index, 'setAgentState', { state: 'NOT_READY' });
  return { simulator, replicas, restart, command, answer, finish, expectOnce };
}

async function restartsAndStalls(...releases) {
  const { replicas, restart, command, answer, finish, expectOnce } = await pair(releases);
  await answer(0, '501');
  await command(0, 'hangUp');
  await finish(0);

  // The follower stalls, a call ends, and the leader restarts, which empties the stream.
  await answer(1, '502');
  replicas[1].child.kill('SIGSTOP');
  await command(0, 'hangUp');
  await finish(0);
  await restart(0);
  replicas[1].child.kill('SIGCONT');
  await replicas[1].api.ready();

  // A rolling restart, leader first, during a wrap-up. The release 7a94139 forgets a wrap-up when it stops.
  await answer(0, '503');
  await command(1, 'hangUp');
  await restart(0);
  if (releases[0] === 'this') await restart(1);
  await replicas[0].api.ready();
  await finish(0);
  await replicas[1].api.data('{ agentState(agentId: "1001") { state } }');

  const events = await expectOnce(['501', '502', '503']);
  const resumed = replicas[1].api.subscribe(ADDED, { after: events[0].cursor });
  await until(() => expect(resumed.events).toEqual(events.slice(1)));
}

test('each call has one record through a stall and a rolling restart', () => restartsAndStalls('this', 'this'));

testWithPrevious.each(
  RELEASES.flatMap((release) => [
    ['this', release],
    [release, 'this'],
  ]),
)('and so it has when %s leads and %s follows', restartsAndStalls);

testWithPrevious('tasks reach a follower of 8c0303c, and are uncertain while that release leads', async () => {
  const { simulator, replicas, restart } = await pair(['this', '8c0303c']);
  const expectTasks = (index, fields, nodes) =>
    until(async () =>
      expect((await replicas[index].api.data(`{ tasks { nodes { ${fields} } } }`)).tasks.nodes).toEqual(nodes),
    );
  const id = simulator.inboundTask({ agentId: '1001', course: 'paused', durationSeconds: 100 });
  simulator.advance(20_000);
  await expectTasks(0, 'id state certainty', [{ id, state: 'ACTIVE', certainty: 'INFERRED' }]);
  await expectTasks(1, 'id state', [{ id, state: 'ACTIVE' }]);

  await restart(0);
  simulator.advance(30_000);
  await expectTasks(0, 'id certainty', [{ id, certainty: 'UNCERTAIN' }]);
  await restart(1);
  await expectTasks(0, 'id state certainty', [{ id, state: 'PAUSED', certainty: 'UNCERTAIN' }]);

  simulator.setPeripheralOnline(false);
  simulator.advance(50_000);
  await expectTasks(0, 'id', []);
});

testWithPrevious.each(RELEASES)(
  'the file, cursors and webhook position of %s work here, and there again',
  async (release) => {
    const [receiver, previous] = [await receiverFor(), buildRelease(release)];
    const options = {
      history: `${tempFolder()}/calls.db`,
      callsPerSecond: 0,
      wrapUpSeconds: 600,
      webhooks: [receiver.webhook()],
    };
    const startPrevious = async () => {
      const { url, child, exit } = await startServe(['--config', tempFile(JSON.stringify(options))], {}, previous);
      return { api: new Client(url), gateway: { close: () => (child.kill(), exit) } };
    };
    let after = 'oldest';
    for (const [ani, start] of Object.entries({
      501: startPrevious,
      502: () => gatewayFor(options),
      503: startPrevious,
    })) {
      const { api, gateway } = await start();
      await api.ready();
      const stream = await api.watch(ADDED, { after });
      await signIn(api, '1001');
      await handleCall(api, '1001', ani);
      await until(() => expect([numbersIn(stream), receiver.numbers().at(-1)]).toEqual([[ani], ani]));
      await until(async () => (await api.data('{ webhooks { delivered } }')).webhooks[0].delivered === ani - 500);
      after = stream.events[0].cursor;
      await gateway.close();
    }
    expect(receiver.numbers()).toEqual(['501', '502', '503']);
  },
);
