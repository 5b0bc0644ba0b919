// A caller pays for the memory and the time that it asks for, and the others go on.
import { once } from 'node:events';
import { connect } from 'node:net';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import WebSocket from 'ws';
import { Random } from '../../src/simulator/centre/random.js';
import { Client, commandOperation } from '../support/client.js';
import { FakeServer } from '../support/fake-server.js';
import { gatewayFor } from '../support/gateway.js';
import { rawSocket } from '../support/raw-socket.js';
import { shortOrLong } from '../support/runs.js';
import { afterTest, until } from '../support/wait.js';

const [GREEDY, MODEST] = ['a-key-that-is-greedy', 'a-key-that-is-modest'];
const apiKeys = [GREEDY, MODEST].map((key) => ({ name: key, key, scopes: ['read', 'control'] }));
const MB = 1024 * 1024;
const ids = (count, from = 0) => Array.from({ length: count }, (_, index) => String(from + index));
const FILTERED = 'subscription ($ids: [ID!]) { agentEvents(filter: { agentIds: $ids }, snapshot: true) { kind } }';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');
const heapUsed = () => (collect(), collect(), process.memoryUsage().heapUsed);

async function twoCallers(options = {}) {
  const started = await gatewayFor({ apiKeys, ...options });
  const [greedy, modest] = [GREEDY, MODEST].map((key) => new Client(started.gateway.url, key));
  return { ...started, greedy, modest, greedySocket: () => rawSocket(started.gateway.url, { authorization: GREEDY }) };
}

test.each([
  [
    'max-list-items',
    'one list under many aliases',
    `query ($ids: [ID!]) { ${ids(25)
      .map((n) => `a${n}: agents(filter: { agentIds: $ids }) { totalCount }`)
      .join(' ')} }`,
    { ids: ids(12_000) },
  ],
  ['max-cost', 'a long alias over a long list', `{ agents(first: 2000) { nodes { ${'a'.repeat(100_000)}: id } } }`],
  ['max-tokens', 'comments by the thousand', `{ __typename }${'#\n'.repeat(20_000)}`],
  [
    'max-tokens',
    'fragments that multiply',
    `{ agent(id: "1") { ...f0 } } ${ids(14)
      .map((n) => `fragment f${n} on Agent { ...f${+n + 1} ...f${+n + 1} }`)
      .join(' ')} fragment f14 on Agent { id }`,
  ],
  [
    'max-answer-bytes',
    'an answer that outgrows its estimate',
    `{ agents { nodes { ${ids(100)
      .map((n) => `alias${n}: id`)
      .join(' ')} } } }`,
  ],
])('--%s refuses %s', async (limit, _, query, variables = {}) => {
  const { api } = await gatewayFor({ maxAnswerBytes: 20_000 });
  expect(await api.error(query, variables)).toMatchObject({ code: 'LIMIT_EXCEEDED', limit });
  expect(await api.subscribe(query, variables).failure()).toMatchObject({ code: 'LIMIT_EXCEEDED', limit });
});

test('an error quotes little of a huge name, and nothing of a huge value', async () => {
  const { api } = await gatewayFor();
  const query = 'query ($filter: AgentFilter) { agents(filter: $filter) { totalCount } }';
  const name = await api.error(query, { filter: { ['Value "'.repeat(34_000)]: 1 } });
  const value = await api.error(query, { filter: { states: ['secret'.repeat(40_000)] } });
  expect([name.code, name.message.length < 2_100, value.message.includes('secret')]).toEqual([
    'BAD_USER_INPUT',
    true,
    false,
  ]);
});

test('huge filters use up their own caller, and are given back', async () => {
  const { api, greedy, modest } = await twoCallers({ maxCallerBytes: 30 * MB });
  const streams = ids(4).map(() => greedy.subscribe(FILTERED, { ids: ids(100_000) }));
  await streams[1].event('SYNCED');
  expect(await streams[2].failure()).toMatchObject({ code: 'LIMIT_EXCEEDED', limit: 'max-caller-bytes' });
  expect(await modest.subscribe(FILTERED, { ids: ids(12_000, 1_001) }).event('SNAPSHOT', 19)).toBeDefined();
  await Promise.all([greedy.ws.dispose(), modest.ws.dispose()]);
  await until(async () => (await api.metric('held_bytes')) === 0);
});

test('2,000 desks behind one key take a small part of its memory', async () => {
  const { api, greedySocket } = await twoCallers();
  const socket = await greedySocket();
  for (const id of ids(2_000)) socket.subscribe(id, FILTERED, { ids: [id] });
  await until(async () => (await api.metric('subscriptions')) === 2_000);
  expect(await api.metric('held_bytes')).toBeLessThan(16 * MB);
});

test('queries on a socket that is not read wait for it, and all are answered once it is', async () => {
  const { api, modest, greedySocket } = await twoCallers({ agents: 500, activeAgents: 0 });
  const { socket, subscribe, message } = await greedySocket();
  const answered = () => api.metric('operation_seconds_count{type="query"}');
  socket.pause();
  for (const id of ids(60))
    subscribe(
      id,
      `{ agents(first: 500) { nodes { ${ids(60)
        .map((n) => `${'a'.repeat(25)}${n}: id`)
        .join(' ')} } } }`,
    );
  await until(async () => (await answered()) > 0);
  for (let turn = 0; turn < 30; turn++) await modest.data('{ __typename }');
  // Each answer is a megabyte, and the kernel takes a few.
  expect((await answered()) - 30).toBeLessThan(20);
  socket.resume();
  await message('complete', '59');
});

test('made-up skill groups never reach the server', async () => {
  const { api, sent } = await gatewayFor();
  const refusal = { code: 'CTI_REJECTED', status: 'E_CTI_INVALID_SKILL_GROUP' };
  const stream = api.subscribe(
    'subscription ($ids: [ID!]!) { skillGroupStatisticsUpdates(skillGroupIds: $ids) { number } }',
    { ids: ids(500, 9_000) },
  );
  expect([await stream.failure(), await api.error('{ skillGroupStatistics(number: 9) { number } }')]).toMatchObject([
    refusal,
    refusal,
  ]);
  expect(sent('QUERY_SKILL_GROUP_STATISTICS_REQ')).toEqual([]);
});

test('without a configuration they are asked about a few at a time, and no more once their watcher has left', async () => {
  const server = await FakeServer.start({ QUERY_DEVICE_INFO_REQ: ({ answer }) => answer() });
  const { api } = await gatewayFor({ cti: server.address });
  const stream = await api.watch(
    'subscription ($ids: [ID!]!) { skillGroupStatisticsUpdates(skillGroupIds: $ids) { number } }',
    { ids: ids(500, 9_000) },
  );
  stream.stop();
  await api.caughtUp();
  for (const { answer } of server.all('QUERY_SKILL_GROUP_STATISTICS_REQ')) answer();
  for (let round = 0; round < 2; round++) await api.data('{ deviceInfo(extension: "1") { __typename } }');
  expect(server.all('QUERY_SKILL_GROUP_STATISTICS_REQ')).toHaveLength(8);
});

test("one caller's refused commands leave idempotency keys for the others", async () => {
  const { greedy, modest } = await twoCallers({ maxIdempotencyKeys: 10 });
  const codeOf = async (api, idempotencyKey) =>
    (await api.send(...commandOperation('setAgentState', { agentId: '1001', state: 'AVAILABLE', idempotencyKey })))
      .errors[0].extensions.code;
  const codes = [];
  for (const key of ids(12)) codes.push(await codeOf(greedy, key));
  expect([codes.lastIndexOf('CTI_REJECTED'), codes.at(-1), await codeOf(modest, 'own')]).toEqual([
    7,
    'LIMIT_EXCEEDED',
    'CTI_REJECTED',
  ]);
});

test("one caller's reads and sockets leave room for the others", async () => {
  const server = await FakeServer.start();
  const { gateway, greedy, modest, greedySocket } = await twoCallers({
    cti: server.address,
    maxSockets: 3,
    maxQueued: 5,
    maxCtiRequests: 4,
    requestTimeout: 1,
  });
  const [socket] = [await greedySocket(), await greedySocket()];
  expect((await (await greedy.sse(FILTERED)).failure()).limit).toBe('caller-share');
  await rawSocket(gateway.url, { authorization: MODEST });

  for (const id of ids(5)) socket.subscribe(id, `{ agentState(agentId: "${id}") { state } }`);
  expect((await socket.message('next', '4')).payload.errors[0].extensions.limit).toBe('caller-share');
  server.script.QUERY_AGENT_STATE_REQ = ({ answer }) => answer();
  await modest.data('{ agentState(agentId: "1") { state } }');
});

test('connections that never authenticate lock nobody out', async () => {
  const { gateway, modest } = await twoCallers({ maxSockets: 2, maxIdleConnections: 4 });
  const stream = await modest.watch(FILTERED);
  const strangers = [];
  for (let count = 0; count < 8; count++) {
    const stranger =
      count % 2
        ? new WebSocket(gateway.wsUrl, 'graphql-transport-ws')
        : connect(new URL(gateway.url).port, '127.0.0.1').resume();
    afterTest(() => (stranger.terminate ?? stranger.destroy).call(stranger));
    strangers.push(new Promise((resolve) => stranger.on('error', resolve).on('close', resolve)));
    await once(stranger, count % 2 ? 'open' : 'connect');
  }
  await Promise.all(strangers.slice(0, 4));
  await rawSocket(gateway.url, { authorization: GREEDY });
  expect([stream.error, modest.closeCodes]).toEqual([undefined, []]);
});

test.each(shortOrLong([1], [1, 2, 3]))(
  'large operations, valid or not, retain no more than they are charged for (seed %i)',
  async (seed) => {
    const random = new Random(seed);
    const size = (most) => Math.ceil(most * random.next() ** 0.5);
    const unique = () => `u${random.digits(9)}`;
    const subscription = (selection, before = '') =>
      `${before} subscription ($ids: [ID!], $on: Boolean = true) { agentEvents(filter: { agentIds: $ids }, snapshot: $on) { ${unique()}: kind ${selection} } }`;
    const makers = [
      () => [subscription(''), { ids: ids(size(30_000), size(1e6)) }],
      () => [subscription(''), { ids: ids(size(200), size(1e6)) }],
      () => [subscription('', '#\n'.repeat(size(12_000)))],
      () => [subscription('', `#${'é☃'.repeat(size(100_000))}\n`)],
      () => [
        subscription(
          ids(size(200))
            .map((n) => `a${n}: agent { id @include(if: $on) team { id name } skillGroups { id } }`)
            .join(' '),
        ),
      ],
      () => [subscription(''), { unused: ids(size(20_000)).map((id) => ({ [unique()]: [id] })) }],
      () => [subscription(`${'x'.repeat(size(300_000))}`)],
      () => [subscription(''), { ids: ids(size(1_000)).reduce((inner) => [inner], '1') }],
    ];
    const { api, greedySocket, requests } = await twoCallers({ maxCallerBytes: 40 * MB });
    const socket = await greedySocket();
    const before = heapUsed();
    for (const id of ids(48)) {
      socket.subscribe(id, ...makers[id % makers.length]());
      await until(() => socket.messages.some((message) => message.id === id));
    }
    const errors = socket.messages.flatMap(({ type, payload }) =>
      type === 'error' ? payload : (payload?.errors ?? []),
    );
    const [retained, charged, open] = [
      heapUsed() - before,
      await api.metric('held_bytes'),
      await api.metric('subscriptions'),
    ];
    expect(
      errors.filter(({ message, extensions }) => message.length > 2_100 || extensions.code === 'INTERNAL_SERVER_ERROR'),
    ).toEqual([]);
    expect([open > 10, errors.length > 10, requests.filter(({ type }) => type !== 'HEARTBEAT_REQ')]).toEqual([
      true,
      true,
      [],
    ]);
    expect(retained).toBeLessThan(charged);
    expect(charged).toBeLessThan(41 * MB);
  },
);

test('a document that is cached keeps none of the variables that it came with', async () => {
  const { greedy } = await twoCallers();
  const ask = (name) => greedy.data(`query ${name} ($id: ID!) { agent(id: $id) { id } }`, { id: name.padEnd(900_000) });
  await ask('warmUp');
  const before = heapUsed();
  for (const id of ids(30)) expect(await ask(`q${id}`)).toEqual({ agent: null });
  expect(heapUsed() - before).toBeLessThan(10 * MB);
});

const DESK = `subscription ($a: ID!, $full: Boolean = true) { callEvents(filter: { agentIds: [$a] }, snapshot: true) {
  kind cursor at matches device
  call {
    id connectionCallId state direction ani dnis dialedNumber customerNumber startedAt answeredAt endedAt
    screenPop(agentId: $a) skillGroup @include(if: $full) { id name }
    data { wrapUp variables { number value } namedVariables { name value } }
    parties { id device state allowedActions stateSince }
  }
} }`;

test('desks whose variables reach below the root are charged within a factor of two of what they hold', async () => {
  const { api, greedySocket } = await twoCallers();
  const { subscribe, messages } = await greedySocket();
  const before = heapUsed();
  for (const id of ids(2_000)) subscribe(id, DESK, { a: `desk${id}`, full: id % 2 === 0 });
  await until(() => messages.length === 1 + 2 * 2_000);
  messages.length = 0;
  const ratio = (await api.metric('held_bytes')) / (heapUsed() - before);
  expect(ratio).toBeGreaterThan(0.5);
  expect(ratio).toBeLessThan(2);
});

test.each(['maxCallerBytes', 'maxHeldBytes'])('subscriptions that reach %s leave room for commands', async (limit) => {
  const { greedy, greedySocket } = await twoCallers({ [limit]: 2 * MB });
  const { subscribe, message } = await greedySocket();
  for (const id of ids(400)) subscribe(id, FILTERED, { ids: [id] });
  expect((await message('error', '399')).payload[0].extensions.code).toBe('LIMIT_EXCEEDED');
  const agent = await greedy.command('setAgentState', { agentId: '1001', extension: '2001', state: 'LOGIN' });
  expect(agent.state).toBe('NOT_READY');
});
