import { readFileSync } from 'node:fs';
import { CatchUp } from '../../src/cluster/catch-up.js';
import { StreamAppender } from '../../src/cluster/stream-appender.js';
import { StreamWriter } from '../../src/cluster/stream-writer.js';
import { keysFor } from '../../src/cluster/keys.js';
import { Lease } from '../../src/cluster/lease.js';
import { Redis } from '../../src/cluster/redis.js';
import { Replica } from '../../src/cluster/replica.js';
import { RedisIdempotencyStore } from '../../src/cluster/idempotency.js';
import { CommandClaims } from '../../src/cluster/command-claims.js';
import { silentLogger } from '../../src/cti/logger.js';
import { EventLog } from '../../src/live/events/event-log.js';
import { newAgent } from '../../src/live/model/agent.js';
import { stateOf } from '../../src/live/model/call-state.js';
import { Store } from '../../src/live/model/store.js';
import { eventLogContract } from '../support/event-log-contract.js';
import { FaultyProxy } from '../support/proxy.js';
import { RedisServer } from '../support/redis-server.js';
import { afterTest, until } from '../support/wait.js';

const keys = keysFor('test', 5000);
const changeOf = (id, firstName?) => ({ topic: 'agent', kind: 'CHANGED', item: { ...newAgent(id), firstName } });

async function setUp() {
  const server = await RedisServer.start();
  const connect = async ({ address } = server) => {
    const redis = new Redis({ url: `redis://${address}` }, silentLogger);
    afterTest(() => redis.close());
    await until(() => redis.isConnected);
    return redis;
  };
  const redis = await connect();
  const lead = async (term, logSize = 1_000, streamBytes = Infinity) => {
    // Held for the length of a test, so that it needs no renewing.
    server.cli('SET', keys.lease, term, 'PX', '600000');
    const [store, failures] = [new Store(), []];
    const congestion = [];
    const listener = {
      onFailure: (reason) => failures.push(reason.message),
      onCongestion: (is) => congestion.push(is),
    };
    const writer = new StreamWriter(
      new StreamAppender(redis, keys, term),
      term,
      store,
      { logSize, streamBytes },
      listener,
    );
    await writer.flushed();
    return {
      writer,
      failures,
      congestion,
      append: (change, at = 0) => (store.apply(change, at), writer.append(change, at)),
    };
  };
  const follow = async (capacity = 1_000, via = server) => {
    const [store, log] = [new Store(), new EventLog(capacity)];
    const replica = new Replica(await connect(via), keys, store, log, 5000);
    afterTest(() => replica.close());
    await until(() => replica.hasReadAll);
    return { store, log, replica };
  };
  return { server, redis, connect, lead, follow };
}

describe('the event log on Redis', () => {
  eventLogContract(async (capacity) => {
    const { lead, follow } = await setUp();
    const { append } = await lead('term', capacity);
    return { append, log: (await follow(capacity)).log };
  });
});

test('the stream is capped, and a replica that starts late still has the model and a whole log', async () => {
  const { server, lead, follow } = await setUp();
  const { append, writer } = await lead('term');
  const early = await follow();
  for (let count = 1; count <= 10_000; count++) {
    append(changeOf(String(count % 50), String(count)));
    if (count % 100 === 0) await writer.flushed();
  }
  expect(Number(server.cli('XLEN', keys.stream))).toBeLessThanOrEqual(18);

  const late = await follow();
  await until(() => expect([early.log.cursor, late.log.cursor]).toEqual(['term.10000', 'term.10000']));
  expect(late.store.agents.get('0').firstName).toBe('10000');
  expect([...late.log.since('term.9000')]).toEqual([...early.log.since('term.9000')]);
  expect([...late.log.since('term.9999')][0].change.previous.firstName).toBe('9950');
});

test('the stream is capped by its bytes too, even when the changes come in one burst', async () => {
  const { server, lead, follow } = await setUp();
  const MB = 2 ** 20;
  const { append, writer, congestion } = await lead('term', 100_000, 6 * MB);
  const burst = async (from, count) => {
    for (let index = from; index < from + count; index++) append(changeOf('1', String(index).padEnd(10_000, '.')));
    await writer.flushed();
  };
  await burst(0, 2_000);
  expect([congestion.includes(true), congestion.at(-1)]).toEqual([true, false]);
  for (let from = 2_000; from < 4_000; from += 20) await burst(from, 20);
  expect(Number(server.cli('MEMORY', 'USAGE', keys.stream, 'SAMPLES', '0'))).toBeLessThan(8 * MB);

  const { log, store } = await follow();
  await until(() => expect(log.cursor).toBe('term.4000'));
  expect([store.agents.get('1').firstName.slice(0, 5), [...log.since('term.3650')].length]).toEqual(['3999.', 350]);
});

test("a checkpoint's texts cannot be taken for its structure", async () => {
  const { lead, follow } = await setUp();
  const { append, writer } = await lead('term');
  const names = [']}', ',"status":{', '"records":{', '\\', '\\"', '{[', '$&', 'é☃😀', '"changes":[]'];
  writer.report({ ready: false, problem: names.join(''), sessions: [{ server: ']}' }] });
  for (const [id, name] of names.entries()) append(changeOf(String(id), name));
  const early = await follow();
  for (let count = 1; count <= 3_000; count++) {
    append(changeOf('other', String(count)));
    if (count % 100 === 0) await writer.flushed();
  }
  for (const { store, replica } of [early, await follow()]) {
    await until(() => expect(replica.status().problem).toBe(names.join('')));
    expect(names.map((_, id) => store.agents.get(String(id)).firstName)).toEqual(names);
  }
});

test("a replica's record shares what has not changed with its previous version", async () => {
  const { lead, follow } = await setUp();
  const [{ append }, { log }] = [await lead('term'), await follow()];
  const agent = { ...newAgent('1'), firstName: 'Ada', skillGroupIds: ['5000', '5001'] };
  const versions = [agent, { ...agent, firstName: undefined }, { ...agent, skillGroupIds: ['5000'] }];
  for (const item of versions) append({ topic: 'agent', kind: 'CHANGED', item });
  await until(() => log.sequence === 3);
  const items = [...log.since('term.0')].map(({ change }) => change.item);
  expect(items).toEqual(versions);
  expect(items[1].skillGroupIds).toBe(items[0].skillGroupIds);
});

describe('catching up', () => {
  async function stalledReplica() {
    const { server, redis, connect, lead, follow } = await setUp();
    const { append, writer } = await lead('term');
    const proxy = await FaultyProxy.to(server.address);
    const { replica, store } = await follow(1_000, proxy);
    await until(() => replica.isCurrent);
    proxy.stall();
    const write = (id) => (append(changeOf(id)), writer.flushed());
    return { redis, connect, proxy, replica, store, write };
  }

  test('each caller gets what was in the stream when it came, and they go on in order', async () => {
    const { redis, proxy, replica, store, write } = await stalledReplica();
    const [catchUp, seen, waits] = [new CatchUp(redis, keys, replica), [], []];
    for (const id of ['1', '2', '3']) {
      await write(id);
      waits.push(catchUp.wait().then(() => seen.push(store.agents.get(id)?.id)));
    }
    proxy.heal();
    await Promise.all(waits);
    expect(seen).toEqual(['1', '2', '3']);
  });

  test('a replica that cannot read on lets its callers go, and is then not current', async () => {
    const { redis, replica, write } = await stalledReplica();
    await write('1');
    await new CatchUp(redis, keys, replica).wait();
    expect(replica.isCurrent).toBe(false);
  });

  test('a replica that cannot ask how far behind it is says so, instead of serving what it has', async () => {
    const { connect, replica } = await stalledReplica();
    const broken = await connect();
    broken.close();
    await new CatchUp(broken, keys, replica).wait();
    expect(replica.status()).toMatchObject({ ready: false, problem: expect.stringContaining('lost touch') });
  });
});

test('a leader that has lost its lease can neither append, renew nor claim', async () => {
  const { server, redis, lead } = await setUp();
  const old = await lead('old');
  const claims = new CommandClaims(redis, keys, 'replica');
  const ticket = claims.issue();
  await claims.open(ticket, 60_000);
  await lead('new');

  old.append(changeOf('late'));
  await old.writer.flushed();
  expect([old.failures, server.cli('XRANGE', keys.stream, '-', '+').includes('late')]).toEqual([
    ['the lease or the stream has been lost'],
    false,
  ]);
  expect(await new Lease(redis, keys).renew('old')).toBe(false);
  expect([
    await claims.claim(ticket, 'old'),
    await claims.claim(ticket, 'new'),
    await claims.claim(ticket, 'new'),
    await claims.revoke(ticket),
  ]).toEqual([false, true, false, false]);
});

test('a key whose replica has died is free if its command was never claimed, and unknown for good if it was', async () => {
  const { redis, lead } = await setUp();
  await lead('term');
  const dead = new CommandClaims(redis, keys, 'dead');
  const [unclaimed, claimed] = [dead.issue('a'), dead.issue('b')];
  for (const ticket of [unclaimed, claimed]) await dead.open(ticket, 60_000, 'input');
  await dead.claim(claimed, 'term');

  const idempotency = new RedisIdempotencyStore(new CommandClaims(redis, keys, 'alive'), {
    lifetimeMs: 60_000,
    maxKeys: 2,
    maxWaitMs: 60_000,
  });
  const attempt = async () => ({ sent: true, payload: { settled: true } });
  expect(await idempotency.once('a', 'input', attempt)).toEqual(await attempt());
  expect(await dead.claim(unclaimed, 'term')).toBe(false);
  expect((await idempotency.once('b', 'input', attempt)).error.extensions.code).toBe('OUTCOME_UNKNOWN');
  await expect(idempotency.once('c', 'input', attempt)).rejects.toThrow('Too many idempotency keys');
});

test('a stream that was stored in format 1 is read whole', async () => {
  const { redis, follow } = await setUp();
  for (const entry of readFileSync('test/fixtures/redis-v1.jsonl', 'utf8').trim().split('\n'))
    await redis.command('XADD', 'test:v1:5000:events', '*', 'entry', entry);
  const { store } = await follow();
  expect([store.agents.size, store.teams.size, store.skillGroups.size]).toEqual([5, 1, 6]);
  expect(store.calls.by('agent', '1001').map((call) => [stateOf(call), call.ani, call.data.variables])).toEqual([
    ['ALERTING', '2025550100', [{ number: 1, value: 'stored' }]],
  ]);
  expect(store.tasks.by('agent', '1001')).toHaveLength(1);
});
