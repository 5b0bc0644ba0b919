// A real Redis that is demoted, full, restricted, encrypted or behind a Sentinel.
import { once } from 'node:events';
import { createServer as createTcpServer } from 'node:net';
import { createServer } from 'node:tls';
import { Redis } from '../../src/cluster/redis.js';
import { silentLogger } from '../../src/cti/logger.js';
import { Client, commandOperation } from '../support/client.js';
import { freePort } from '../support/fake-server.js';
import { certificate } from '../support/files.js';
import { expectTruth, gatewayFor, signIn, simulatorFor } from '../support/gateway.js';
import { AgentEventsDocument, AgentsDocument, ReadyDocument } from '../support/operations.generated.js';
import { FaultyProxy } from '../support/proxy.js';
import { RedisServer } from '../support/redis-server.js';
import { afterTest, until } from '../support/wait.js';

async function replicaOn(redis, options = {}, wait = true) {
  const simulator = await simulatorFor({ agents: 30, callsPerSecond: 2, wrapUpSeconds: 1 });
  let opened = 0;
  simulator.on('request', ({ type }) => (opened += Number(type === 'OPEN_REQ')));
  const started = await gatewayFor({ cti: simulator.address, redis, ...options }, { wait });
  const { api } = started;
  const reports = (problem) =>
    until(async () => expect((await api.data(ReadyDocument)).status.problem).toMatch(problem));
  const works = async () => {
    await until(() => expectTruth(api, simulator));
    await until(() => signIn(api, '1001'));
  };
  return { ...started, simulator, reports, works, opened: () => opened };
}

async function replicated(primary) {
  const replica = await RedisServer.start('--replicaof', '127.0.0.1', String(primary.port));
  await until(() => replica.cli('INFO', 'replication').includes('master_link_status:up'));
  return replica;
}
const startPrimary = () => RedisServer.start('--repl-diskless-sync-delay', '0');

test('a Redis that is demoted is named as the problem, and left for the one that its address now leads to', async () => {
  const first = await startPrimary();
  const second = await replicated(first);
  const address = await FaultyProxy.to(first.address);
  const { reports, works } = await replicaOn(`redis://${address.address}`);
  second.cli('REPLICAOF', 'NO', 'ONE');
  first.cli('REPLICAOF', '127.0.0.1', String(second.port));
  await reports(/READONLY/);
  address.target = second.address;
  await works();
});

test('a Sentinel leads to the primary, and to the next one', async () => {
  const first = await startPrimary();
  await replicated(first);
  const sentinel = await first.sentinel();
  const { works, reports } = await replicaOn('redis://main', {
    redisSentinels: [`127.0.0.1:${await freePort()}`, sentinel.address],
  });
  await until(() => /master-link-status\sok/.test(sentinel.cli('SENTINEL', 'REPLICAS', 'main')));
  await first.kill();
  await reports(/Redis|leading/);
  await works();
  await (
    await replicaOn('redis://other', { redisSentinels: [sentinel.address] }, false)
  ).reports(/no primary named other/);
});

describe('a primary that is cut off, together with the leader', () => {
  /** The Sentinel and the Redis replica lose the primary, which nothing tells that it has been replaced. */
  async function split() {
    const first = await startPrimary();
    const second = await replicated(first);
    const sentinel = await first.sentinel();
    const path = await FaultyProxy.to(sentinel.address);
    const started = await replicaOn('redis://main', { redisSentinels: [path.address] });
    const replace = () => {
      second.cli('REPLICAOF', 'NO', 'ONE');
      sentinel.cli('SENTINEL', 'REMOVE', 'main');
      sentinel.cli('SENTINEL', 'MONITOR', 'main', '127.0.0.1', String(second.port), '1');
    };
    const leases = () => [first, second].map((server) => server.cli('KEYS', '*:lease') !== '');
    return { ...started, sentinel, path, replace, leases };
  }

  test('is left as soon as a Sentinel names another', async () => {
    const { replace, works, leases, log } = await split();
    expect(log.filter(({ message }) => message.includes('min-replicas-to-write 1'))).toHaveLength(1);
    replace();
    await until(() => expect(leases()).toEqual([false, true]));
    await works();
  });

  test('is given up while no Sentinel answers, though not while it still has its replica', async () => {
    const { replace, works, reports, path, sentinel, simulator, opened } = await split();
    let refused = 0;
    const closed = createTcpServer((socket) => (refused++, socket.destroy()));
    await once(closed.listen(0, '127.0.0.1'), 'listening');
    afterTest(() => closed.close());
    path.target = `127.0.0.1:${closed.address().port}`;
    await until(() => refused > 2);
    expect([opened(), simulator.sessionCount]).toEqual([1, 1]);
    replace();
    await reports(/Sentinels do not answer/);
    await until(() => simulator.sessionCount === 0);
    path.target = sentinel.address;
    await works();
  });
});

test('a server that a Sentinel names is used only if it is a primary, and min-replicas-to-write ends the warning', async () => {
  const primary = await RedisServer.start('--repl-diskless-sync-delay', '0', '--min-replicas-to-write', '1');
  const stale = await (await replicated(primary)).sentinel();
  await (await replicaOn('redis://main', { redisSentinels: [stale.address] }, false)).reports(/not the primary/);
  const { log } = await replicaOn('redis://main', { redisSentinels: [(await primary.sentinel()).address] });
  expect(log.filter(({ message }) => message.includes('min-replicas'))).toEqual([]);
});

describe('at maxmemory', () => {
  const usedMemory = (redis) => Number(/used_memory:(\d+)/.exec(redis.cli('INFO', 'memory'))[1]);

  test('the stream makes room, and the leader keeps its session', async () => {
    const redis = await RedisServer.start();
    const { api, simulator, opened, works } = await replicaOn(redis.url);
    const stream = await api.watch(AgentEventsDocument, { snapshot: true });
    redis.cli('CONFIG', 'SET', 'maxmemory', String(usedMemory(redis) + 1_500_000));
    for (let step = 0; step < 40; step++) {
      simulator.advance(5_000);
      await until(() => expectTruth(api, simulator));
    }
    await works();
    await until(async () => expect(stream.fold('agent')).toEqual((await api.data(AgentsDocument)).agents.nodes));
    expect([redis.cli('INFO', 'errorstats').includes('OOM'), opened()]).toEqual([true, 1]);
  });

  test('that others have filled, that is the problem, and the CTI Server is left alone until there is room', async () => {
    const redis = await RedisServer.start();
    const { simulator, reports, opened, works } = await replicaOn(redis.url);
    redis.cli('CONFIG', 'SET', 'maxmemory', '1');
    simulator.advance(5_000);
    await reports(/OOM.*maxmemory/);
    await until(() => Number(/errorstat_OOM:count=(\d+)/.exec(redis.cli('INFO', 'errorstats'))[1]) > 6);
    expect([opened(), simulator.sessionCount]).toEqual([1, 0]);
    redis.cli('CONFIG', 'SET', 'maxmemory', '0');
    await works();
  });
});

test.each([
  ['channels', ['resetchannels'], /NOPERM.*publish and subscribe on cti-graphql:v1:5000:requests:\*/],
  ['a command', ['-xtrim'], /XTRIM/],
])('a user without %s is told so before the CTI Server is dialled', async (_, lacking, problem) => {
  const redis = await RedisServer.start();
  const rights = ['ACL', 'SETUSER', 'gateway', 'on', '>secret', '~cti-graphql:*', '&cti-graphql:*', '+@all'];
  redis.cli(...rights, ...lacking);
  const { reports, opened, works } = await replicaOn(`redis://gateway:secret@${redis.address}`, {}, false);
  await reports(problem);
  expect(opened()).toBe(0);
  redis.cli(...rights);
  await works();
});

test('a policy that evicts is warned of', async () => {
  const { log } = await replicaOn((await RedisServer.start('--maxmemory-policy', 'volatile-lru')).url);
  expect(log).toContainEqual(expect.objectContaining({ level: 'warn', policy: 'volatile-lru' }));
});

test('TLS takes a CA and a client certificate', async () => {
  const [server, client, port] = [await certificate('redis'), await certificate('gateway'), await freePort()];
  const files = [
    '--tls-cert-file',
    server.certFile,
    '--tls-key-file',
    server.keyFile,
    '--tls-ca-cert-file',
    client.certFile,
  ];
  await RedisServer.start('--tls-port', String(port), ...files);
  const [url, own] = [`rediss://127.0.0.1:${port}`, { redisCert: client.certFile, redisKey: client.keyFile }];
  await (await replicaOn(url, own, false)).reports(/self.signed/);
  await (await replicaOn(url, { ...own, redisCa: server.certFile })).works();
});

test('TLS names the host that it wants', async () => {
  const { cert, key } = await certificate('redis');
  const names = [];
  const server = createServer({ cert, key, SNICallback: (name, done) => (names.push(name), done(null)) });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const redis = new Redis({ url: `rediss://localhost:${server.address().port}` }, silentLogger);
  afterTest(() => (redis.close(), server.close()));
  await until(() => expect(names[0]).toBe('localhost'));
});

test("a follower does not repeat the leader's CTI counters, and a caller's share of the keys holds on both", async () => {
  const redis = await RedisServer.start();
  const apiKeys = ['a-key-that-is-greedy', 'a-key-that-is-modest'].map((key) => ({
    name: key,
    key,
    scopes: ['control'],
  }));
  const options = { apiKeys, maxIdempotencyKeys: 5 };
  const leader = await replicaOn(redis.url, options);
  const follower = await gatewayFor({ cti: leader.simulator.address, redis: redis.url, ...options });
  await until(async () => (await leader.api.metric('cti_frames_total')) > 0);
  expect([
    await follower.api.metric('cti_frames_total'),
    await follower.api.metric('cti_sessions{role="ACTIVE"}'),
  ]).toEqual([0, 0]);

  const codeOf = async ({ gateway }, { key }, idempotencyKey) => {
    const operation = commandOperation('setAgentState', { agentId: '1001', state: 'AVAILABLE', idempotencyKey });
    return (await new Client(gateway.url, key).send(...operation)).errors[0].extensions.code;
  };
  const codes = [];
  for (const key of '12345') codes.push(await codeOf(key % 2 ? leader : follower, apiKeys[0], key));
  expect([...codes.slice(3), await codeOf(follower, apiKeys[1], '1')]).toEqual([
    'CTI_REJECTED',
    'LIMIT_EXCEEDED',
    'CTI_REJECTED',
  ]);
});
