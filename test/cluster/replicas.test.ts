import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client, commandOperation } from '../support/client.js';
import { FakeServer } from '../support/fake-server.js';
import { expectTruth, signIn, simulatorFor } from '../support/gateway.js';
import { AgentEventsDocument, CallEventsDocument, CallsDocument } from '../support/operations.generated.js';
import { startServe } from '../support/process.js';
import { RedisServer } from '../support/redis-server.js';
import { found, until } from '../support/wait.js';

const dial = { agentId: '1001', to: '2002', idempotencyKey: 'k' };
const isReady = async ({ url }) => (await fetch(new URL('/readyz', url))).ok;
const leaderOf = (replicas) =>
  found(async () =>
    (await Promise.all(replicas.map(async (replica) => (await replica.api.metric('leader')) && replica))).find(Boolean),
  );

/** A Redis and three gateway processes. The CTI Server is the simulator, unless another is given. */
async function cluster({ cti, redisFlags = [], flags = [] } = {}) {
  const redis = await RedisServer.start(...redisFlags);
  const simulator = await simulatorFor({ agents: 30, callsPerSecond: 1, wrapUpSeconds: 1 });
  const requests = [];
  simulator.on('request', ({ type }) => requests.push(type));
  const startReplica = async () => {
    const process = await startServe(['--cti', cti ?? simulator.address, '--redis', redis.url, ...flags]);
    const api = new Client(process.url);
    await api.ready();
    return { ...process, api };
  };
  const replicas = await Promise.all([1, 2, 3].map(startReplica));
  const leader = await leaderOf(replicas);
  const [one, other] = replicas.filter((replica) => replica !== leader);
  const sent = (type) => requests.filter((request) => request === type).length;
  return { redis, simulator, replicas, leader, one, other, sent, startReplica };
}

const callsOn = async ({ api }) => (await api.data(CallsDocument)).calls.nodes;

test("the desk's commands work on a follower, even those of several requests", async () => {
  const { simulator, one, other, sent } = await cluster();
  const { api } = one;
  const mobile = { number: '6065550100', mode: 'NAILED' };
  await api.command('setAgentState', { agentId: '1001', extension: '2001', state: 'LOGIN', outbound: true });
  await api.command('setAgentState', { agentId: '1002', extension: '2002', state: 'LOGIN', mobile });
  await until(async () =>
    expect((await other.api.data('{ agent(id: "1002") { mobileMode } }')).agent.mobileMode).toBe('NAILED'),
  );

  simulator.outboundCall({ agentId: '1001', mode: 'PREDICTIVE', number: '5055551000' });
  await until(async () => {
    simulator.advance(500);
    expect((await api.data('{ agent(id: "1001") { calls { state type } } }')).agent.calls).toEqual([
      { state: 'CONNECTED', type: expect.not.stringContaining('RESERVATION') },
    ]);
  });
  await api.command('scheduleCallback', { agentId: '1001', at: '2100-01-01T00:00:00Z', number: '5055551001' });
  expect(sent('SET_CALL_DATA_REQ')).toBe(2);
  await api.command('conferenceCall', { agentId: '1001', to: '2002' });
  await api.command('answerCall', { agentId: '1002' });
  await other.api.command('dropParty', { agentId: '1001', device: '2002' });
  await until(() => expectTruth(api, simulator));
});

test('three replicas share one session, and each serves the same calls, cursors and commands', async () => {
  const { simulator, replicas, one, other } = await cluster();
  const streams = await Promise.all(replicas.map(({ api }) => api.watch(CallEventsDocument, { snapshot: true })));
  simulator.advance(30_000);
  await signIn(one.api, '1001');
  const call = await other.api.command('makeCall', dial);
  expect(await one.api.command('setCallData', { callId: call.id, data: { wrapUp: 'x' } })).toMatchObject({
    id: call.id,
    data: { wrapUp: 'x' },
  });
  expect((await other.api.data('{ agentState(agentId: "1001") { state } }')).agentState.state).toBe('TALKING');
  expect(await one.api.refusal('holdCall', { callId: call.id })).toMatchObject({
    code: 'CTI_REJECTED',
    peripheralErrorCode: 13082,
  });
  expect((await one.api.refusal('makeCall', { agentId: '1001', to: '1'.repeat(40) })).message).toContain(
    'to is 40 bytes long',
  );

  for (const { api } of replicas) await until(() => expectTruth(api, simulator));
  await until(() => expect([streams[1].events, streams[2].events]).toEqual([streams[0].events, streams[0].events]));
  expect([streams[0].events.length > 100, simulator.sessionCount]).toEqual([true, 1]);
});

test('a client that loses its replica resumes on another, even on a new one, with nothing missed or repeated', async () => {
  const { simulator, leader, one, other, startReplica } = await cluster();
  const [steady, lost] = [await leader.api.watch(CallEventsDocument), await one.api.watch(CallEventsDocument)];
  simulator.advance(10_000);
  await until(() => lost.events.length > 10);
  one.child.kill('SIGKILL');
  await lost.failure();
  simulator.advance(20_000);
  await until(() => expectTruth(leader.api, simulator));

  for (const { api } of [other, await startReplica()]) {
    const resumed = api.subscribe(CallEventsDocument, { after: lost.events.at(-1).cursor });
    await until(() =>
      expect([resumed.events.length > 10, [...lost.events, ...resumed.events]]).toEqual([true, steady.events]),
    );
  }
});

test('when the leader is killed another takes over within 10 s, and calls keep their IDs and keys their outcomes', async () => {
  const { simulator, replicas, leader, one, other, sent } = await cluster();
  await signIn(one.api, '1001');
  const outcomes = await Promise.all(replicas.map(({ api }) => api.command('makeCall', dial)));
  expect((await other.api.refusal('makeCall', { ...dial, to: '2003' })).code).toBe('IDEMPOTENCY_CONFLICT');
  const before = await callsOn(one);
  const events = await one.api.watch(CallEventsDocument);

  leader.child.kill('SIGKILL');
  await until(() => events.kinds.includes('SYNCED'), 10_000);
  expect(events.kinds).toEqual(['RESET', ...before.map(() => 'SNAPSHOT'), 'SYNCED']);
  expect([events.fold('call'), one.api.closeCodes]).toEqual([before, []]);
  await other.api.ready();
  outcomes.push(await other.api.command('makeCall', dial));
  expect([new Set(outcomes.map(({ id }) => id)).size, sent('MAKE_CALL_REQ'), simulator.sessionCount]).toEqual([
    1, 1, 1,
  ]);
});

test('on SIGTERM the leader gives up the lease itself, and closes its session', async () => {
  const { redis, leader, one, other, sent } = await cluster();
  const term = redis.cli('GET', 'cti-graphql:v1:5000:lease');
  const events = await one.api.watch(AgentEventsDocument);
  leader.child.kill('SIGTERM');
  expect((await leader.exit).code).toBe(0);
  expect([redis.cli('GET', 'cti-graphql:v1:5000:lease') === term, sent('CLOSE_REQ')]).toEqual([false, 1]);
  await events.event('SYNCED');
  const { api } = await leaderOf([one, other]);
  await api.ready();
  await signIn(api, '1001');
});

test('a leader that wakes from a long pause sends nothing that it was asked meanwhile, and follows the new one', async () => {
  const { simulator, replicas, leader, one, other, sent } = await cluster();
  await signIn(one.api, '1001');
  leader.child.kill('SIGSTOP');
  simulator.advance(5_000);
  expect((await one.api.refusal('makeCall', dial)).code).toBe('CTI_UNAVAILABLE');
  expect(await isReady(one)).toBe(false);
  await leaderOf([one, other]);
  await one.api.ready();
  simulator.advance(20_000);

  const askedWhileAsleep = leader.api.send(CallsDocument);
  leader.child.kill('SIGCONT');
  const { data, errors } = await askedWhileAsleep;
  expect(errors?.[0].extensions.code ?? data.calls.nodes).toEqual(errors ? 'CTI_UNAVAILABLE' : await callsOn(one));
  await until(() => simulator.sessionCount === 1);
  for (const { api } of replicas) await until(() => expectTruth(api, simulator));
  expect(sent('MAKE_CALL_REQ')).toBe(0);
  await leader.api.command('makeCall', dial);
  expect([sent('MAKE_CALL_REQ'), await leader.api.metric('leader')]).toEqual([1, 0]);
});

test('a command that was on the wire when the leader died is unknown, and is never sent again', async () => {
  const server = await FakeServer.start();
  const { leader, one, other } = await cluster({ cti: server.address });
  const input = { extension: '2001', to: '1', idempotencyKey: 'k' };
  const [first, lost] = [
    one.api.refusal('makeCall', input),
    leader.api.send(...commandOperation('makeCall', { ...input, idempotencyKey: 'own' })).catch(() => 'cut off'),
  ];
  await server.next('MAKE_CALL_REQ', 1);
  leader.child.kill('SIGKILL');
  expect([(await first).code, await lost]).toEqual(['OUTCOME_UNKNOWN', 'cut off']);
  await until(() => server.all('OPEN_REQ').length === 2);
  await other.api.ready();
  for (const idempotencyKey of ['k', 'own'])
    expect((await other.api.refusal('makeCall', { ...input, idempotencyKey })).code).toBe('OUTCOME_UNKNOWN');
  expect(server.all('MAKE_CALL_REQ')).toHaveLength(2);
});

test.each([
  ['is down, and comes back empty', (redis) => redis.kill(), (redis) => redis.launch()],
  ['hangs', (redis) => redis.process.kill('SIGSTOP'), (redis) => redis.process.kill('SIGCONT')],
])('when Redis %s, replicas are not ready, refuse commands, and recover by themselves', async (_, breakIt, mendIt) => {
  const { redis, simulator, replicas, one, sent } = await cluster();
  await signIn(one.api, '1001');
  const { id } = await one.api.command('makeCall', dial);
  const events = await one.api.watch(CallEventsDocument);
  await breakIt(redis);
  for (const replica of replicas) await until(async () => !(await isReady(replica)));
  const refusals = replicas.flatMap(({ api }) => [
    api.error(CallsDocument),
    api.refusal('hangUp', { agentId: '1001' }),
    api.refusal('hangUp', { agentId: '1001', idempotencyKey: 'h' }),
  ]);
  expect(new Set((await Promise.all(refusals)).map(({ code }) => code))).toEqual(new Set(['CTI_UNAVAILABLE']));
  await until(() => simulator.sessionCount === 0);
  simulator.advance(20_000);

  await mendIt(redis);
  await events.event('SYNCED');
  for (const { api } of replicas) await until(() => expectTruth(api, simulator));
  expect([
    events.fold('call').some((call) => call.id === id),
    sent('CLEAR_CONNECTION_REQ'),
    simulator.sessionCount,
  ]).toEqual([true, 0, 1]);
  await one.api.command('hangUp', { callId: id, idempotencyKey: 'h' });
});

test('when Redis is flushed under them, they begin again', async () => {
  const { redis, simulator, replicas, one } = await cluster();
  const [before, events] = [await callsOn(one), await one.api.watch(CallEventsDocument)];
  redis.cli('FLUSHALL');
  await events.event('SYNCED');
  for (const { api } of replicas) await until(() => expectTruth(api, simulator));
  expect(events.fold('call')).toEqual(before);
});

test('every key has the prefix, the format version and an expiry, and no password is ever written', async () => {
  const { redis, one } = await cluster({
    redisFlags: ['--appendonly', 'yes', '--appendfsync', 'always'],
    flags: ['--redis-prefix', 'site-a'],
  });
  await one.api.command('setAgentState', {
    agentId: '1001',
    extension: '2001',
    state: 'LOGIN',
    password: 'hunter2',
    idempotencyKey: 'k',
  });
  await one.api.command('makeCall', { agentId: '1001', to: '2002', data: { wrapUp: 'call data' } });
  const keys = await until(() => {
    const keys = redis.cli('KEYS', '*').split('\n');
    return keys.length === 4 && keys.sort();
  });
  expect(keys.map((key) => key.replace(/command:.*/, 'command'))).toEqual(
    ['command', 'commands', 'events', 'lease'].map((name) => `site-a:v1:5000:${name}`),
  );
  expect(keys.filter((key) => Number(redis.cli('PTTL', key)) <= 0)).toEqual([]);

  const folder = join(redis.folder, 'appendonlydir');
  const everWritten = readdirSync(folder)
    .map((name) => readFileSync(join(folder, name), 'latin1'))
    .join();
  expect([everWritten.includes('call data'), everWritten.includes('hunter2')]).toEqual([true, false]);
});
