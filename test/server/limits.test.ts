import { once } from 'node:events';
import { getIntrospectionQuery } from 'graphql';
import WebSocket from 'ws';
import { gatewayFor } from '../support/gateway.js';
import { rawSocket } from '../support/raw-socket.js';
import { until } from '../support/wait.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join(' ');
const doubling = (levels) =>
  `{ agent(id: "1") { ...f0 } } ${times(levels, (n) => `fragment f${n} on Agent { ...f${n + 1} ...f${n + 1} }`)} fragment f${levels} on Agent { id }`;

test.each([
  ['max-depth', 'deep nesting', `{ call(id: "1") { ${times(12, () => 'consultFor {')} id ${times(12, () => '}')} } }`],
  [
    'max-depth',
    'nesting by the thousand',
    `{ agents(filter: { agentIds: ${'['.repeat(4_900)}${']'.repeat(4_900)} }) { totalCount } }`,
  ],
  ['max-aliases', 'aliases', `{ ${times(251, (n) => `a${n}: __typename`)} }`],
  ['max-aliases', 'one field over and over', `{ ${times(3_000, () => '__typename')} }`],
  ['max-tokens', 'a long document', `{ agents(filter: { agentIds: [${times(10_000, String)}] }) { totalCount } }`],
  ['max-cost', 'a cycle', '{ teams { agents { team { agents { team { agents { id } } } } } } }'],
  ['max-cost', 'a huge page', '{ agents(first: 2000000000) { nodes { id } } }'],
  ['max-cost', 'fragments that double', doubling(60)],
  [
    'max-cost',
    'a cycle on every event',
    'subscription { agentEvents { agent { team { agents { team { agents { team { agents { id } } } } } } } } }',
  ],
])('--%s refuses %s, alike over HTTP and WebSocket', async (limit, _, query) => {
  const { api } = await gatewayFor();
  const refusal = { code: 'LIMIT_EXCEEDED', limit, message: expect.stringContaining(`--${limit}`) };
  expect(await api.error(query)).toMatchObject(refusal);
  expect(await api.subscribe(query).failure()).toMatchObject(refusal);
});

test('the cost follows the variables of each request', async () => {
  const { api } = await gatewayFor({ maxCost: 500 });
  const query = 'query ($first: Int) { agents(first: $first) { nodes { id } } }';
  expect((await api.data(query, { first: 10 })).agents.nodes).toHaveLength(10);
  expect((await api.error(query, { first: 1_000 })).limit).toBe('max-cost');
});

test("GraphiQL's introspection and a wallboard of 2,000 agents fit the defaults", async () => {
  const { api } = await gatewayFor({ agents: 2_000, activeAgents: 50 });
  await api.data(getIntrospectionQuery({ descriptions: true, inputValueDeprecation: true, schemaDescription: true }));
  const { agents } = await api.data(`{
    agents(first: 2000) { nodes { id firstName lastName extension state stateSince reasonCode team { id name } skillGroups { id name } media { mediaDomainId state numTasks }
      calls { id state ani startedAt data { variables { number value } namedVariables { name value } } parties { device state allowedActions agent { id } } } } }
    skillGroups { name statistics { now { routerCallsQNow agentsAvail } today { handledCalls } } }
  }`);
  expect(agents.nodes).toHaveLength(2_000);
});

test('an operation may make only so many requests to the CTI Server', async () => {
  const { api, sent } = await gatewayFor({ maxCtiRequests: 3 });
  expect(await api.error('{ agents { nodes { statistics { agentId } } } }')).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    limit: 'max-cti-requests',
  });
  expect(sent('QUERY_AGENT_STATISTICS_REQ')).toHaveLength(3);
});

test('a caller may send only so many commands', async () => {
  const { api } = await gatewayFor({ maxCommandsPerSecond: 2 });
  const { errors } = await api.send(
    `mutation { ${times(20, (n) => `a${n}: hangUp(input: { agentId: "1001" }) { settled }`)} }`,
  );
  expect([errors[1].extensions.code, errors.at(-1).extensions]).toMatchObject([
    'NOT_FOUND',
    { code: 'RATE_LIMITED', limit: 'max-commands-per-second' },
  ]);
});

test('a body or a frame may be only so large, whether or not its length is declared', async () => {
  const { api, gateway } = await gatewayFor({ maxBodyBytes: 1_000 });
  const body = JSON.stringify({ query: `{ __typename }${' '.repeat(1_000)}` });
  const chunked = await fetch(gateway.url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: new Blob([body]).stream(),
    duplex: 'half',
  });
  for (const response of [await api.post(JSON.parse(body).query), chunked]) {
    expect([response.status, (await response.json()).errors[0].extensions.limit]).toEqual([413, 'max-body-bytes']);
  }
  const { subscribe, closed } = await rawSocket(gateway.url);
  subscribe('1', body);
  expect(await closed).toBe(1009);
});

test('a socket may hold only so many subscriptions, even if they are all asked for at once', async () => {
  const { api } = await gatewayFor({ maxSubscriptions: 2 });
  const subscribe = () => api.subscribe('subscription { statusChanges { kind: __typename } }');
  const watchers = [subscribe(), subscribe(), subscribe()];
  expect((await watchers[2].failure()).limit).toBe('max-subscriptions');
  watchers[0].stop();
  await until(async () => (await api.metric('subscriptions')) === 1);
  await subscribe().event('Status');
});

test('only so many WebSockets and SSE streams may be open', async () => {
  const { api, gateway } = await gatewayFor({ maxSockets: 2 });
  const query = 'subscription { statusChanges { ready } }';
  await api.sse(query);
  const { socket } = await rawSocket(gateway.url);
  expect((await (await api.sse(query)).failure()).limit).toBe('max-sockets');
  const [, response] = await once(new WebSocket(gateway.wsUrl, 'graphql-transport-ws'), 'unexpected-response');
  expect(response.resume().statusCode).toBe(503);
  socket.close();
  await until(async () => (await api.metric('sockets')) === 1);
  await rawSocket(gateway.url);
});
