// The limits hold for the history's fields too, on the fast path and through graphql-js, and while a body arrives.
import { once } from 'node:events';
import { connect } from 'node:net';
import { getNamedType, isLeafType } from 'graphql';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { store } from '../../src/history/database/writes.js';
import { summarise } from '../../src/history/summary/summary.js';
import { schema } from '../../src/schema/index.js';
import { Client } from '../support/client.js';
import { stoppedClock } from '../support/clock.js';
import { callRecord, connectTo, newDatabase } from '../support/database.js';
import { tempFile } from '../support/files.js';
import { gatewayFor } from '../support/gateway.js';
import { rawSocket } from '../support/raw-socket.js';
import { requiredArguments } from '../support/variables.js';
import { afterTest, until } from '../support/wait.js';

const [GREEDY, MODEST] = ['a-key-that-is-greedy', 'a-key-that-is-modest'];
const MB = 1024 * 1024;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const PAGE = 'callRecords(first: 200) { nodes { data { variables { value } } } }';
const pages = (count) => times(count, (index) => `p${index}: ${PAGE}`).join(' ');
const FAILING = 'agentState(agentId: "nobody") { state }';

/** Two callers, and 200 records of 2 kB each. */
async function twoCallers(options = {}) {
  const history = await newDatabase();
  const apiKeys = [GREEDY, MODEST].map((key) => ({ name: key, key, scopes: ['read', 'control'] }));
  const started = await gatewayFor({ apiKeys, history, ...options });
  const data = { variables: times(10, (index) => ({ number: index + 1, value: 'x'.repeat(200) })), namedVariables: [] };
  const database = await connectTo(history);
  await store(
    database,
    times(200, (id) => callRecord(id, { data })),
  );
  const [greedy, modest] = [GREEDY, MODEST].map((key) => new Client(started.gateway.url, key));
  return { ...started, apiKeys, database, greedy, modest };
}

/** Sends the head of a POST and `sent`, and reads nothing until asked. */
async function rawPost(url, length, sent) {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => undefined);
  afterTest(() => socket.destroy());
  await once(socket, 'connect');
  const head = [
    'POST /graphql HTTP/1.1',
    'host: localhost',
    `authorization: ${GREEDY}`,
    'content-type: application/json',
  ];
  socket.write(`${head.join('\r\n')}\r\ncontent-length: ${length}\r\n\r\n${sent}`);
  return socket;
}

test('--max-answer-bytes holds for every root field, alone, beside introspection, and beside an error', async () => {
  const { api } = await gatewayFor({ maxAnswerBytes: 2_000, history: undefined });
  for (const root of [schema.getQueryType(), schema.getMutationType()])
    for (const { name, args, type } of Object.values(root.getFields())) {
      const field = `${'a'.repeat(2_000)}: ${name}${requiredArguments(args)} ${isLeafType(getNamedType(type)) ? '' : '{ __typename }'}`;
      for (const beside of root.name === 'Query' ? ['', '__type(name: "Call") { name }', FAILING] : ['']) {
        const answer = await (await api.post(`${root.name.toLowerCase()} { ${field} ${beside} }`)).text();
        expect([name, beside, answer.length < 2_000, answer]).toEqual([
          name,
          beside,
          true,
          expect.stringContaining('"max-answer-bytes"'),
        ]);
      }
    }
});

test('pages that are being read are charged to their caller, and given back', async () => {
  const { greedy, modest, api } = await twoCallers({ maxCallerBytes: 5 * MB });
  const query = times(22, (index) => `p${index}: callRecords(first: ${200 - index}) { nodes { id } }`);
  const { errors } = await greedy.send(`{ ${query.join(' ')} ${FAILING} }`);
  expect(errors.map(({ extensions }) => extensions.limit)).toContain('max-caller-bytes');
  expect((await modest.data(`{ ${PAGE} }`)).callRecords.nodes).toHaveLength(200);
  await until(async () => (await api.metric('held_bytes')) === 0);
});

test.each(['', FAILING])('answers that are not read hold no more than their caller may, beside %j', async (beside) => {
  const { gateway, modest, api } = await twoCallers({ maxCallerBytes: 40 * MB, maxHeldBytes: 50 * MB });
  const body = JSON.stringify({ query: `{ ${pages(22)} ${beside} }` });
  await Promise.all(times(8, () => rawPost(gateway.url, body.length, body)));
  await until(async () => (await api.metric('operation_seconds_count{type="query"}')) === 8);
  const held = await api.metric('held_bytes');
  expect([held > 9 * MB, held <= 40 * MB]).toEqual([true, true]);
  expect((await modest.data(`{ ${PAGE} }`)).callRecords.nodes).toHaveLength(200);
});

test('a command whose payload would not fit is refused before it is sent', async () => {
  const { greedy, sent } = await twoCallers({ maxCallerBytes: MB });
  const names = times(200, (index) => `a${index}: id`).join(' ');
  const signIn = (payload) =>
    `mutation { setAgentState(input: { agentId: "1001", state: LOGIN, extension: "2001" }) { agent { ${payload} } } }`;
  const { limit } = await greedy.error(signIn(`team { agents { ${names} } }`));
  expect([limit, sent('SET_AGENT_STATE_REQ')]).toEqual(['max-caller-bytes', []]);
  expect(await greedy.data(signIn('id'))).toEqual({ setAgentState: { agent: { id: '1001' } } });
});

test('many small pages in one operation are answered', async () => {
  const { greedy } = await twoCallers();
  const query = times(
    60,
    (index) => `p${index}: callRecords(first: 1, filter: { callId: "call-${index}" }) { nodes { id } }`,
  );
  expect(Object.values(await greedy.data(`{ ${query.join(' ')} }`))).toEqual(
    times(60, (index) => ({ nodes: [{ id: String(index) }] })),
  );
});

test("one caller's streams from the oldest record do not keep another's page waiting", async () => {
  const { gateway, modest, api } = await twoCallers();
  const socket = await rawSocket(gateway.url, { authorization: GREEDY });
  const query = 'subscription { callRecordAdded(after: "oldest", filter: { to: "2100-01-01T00:00:00Z" }) { cursor } }';
  for (let id = 0; id < 400; id++) socket.subscribe(String(id), query);
  await until(async () => (await api.metric('subscriptions')) > 350);
  const before = socket.messages.length;
  await modest.data('{ callRecords(first: 1) { nodes { id } } }');
  // In the order of arrival, the page would be behind 100 records of each stream.
  expect(socket.messages.length - before).toBeLessThan(15_000);
});

test('a summary is given up after 30 s', async () => {
  const { database } = await twoCallers();
  const clock = stoppedClock();
  const slow = database.queries.withPlugin({
    transformQuery: ({ node }) => (clock.advance(8_000), node),
    transformResult: async ({ result }) => result,
  });
  const lastDays = (days) => ({
    filter: { from: Date.now() - days * 86_400_000 + 1, to: Date.now() + 1 },
    timeZone: 'UTC',
  });
  expect(await summarise(slow, lastDays(1))).toMatchObject([{ calls: 200 }]);
  await expect(summarise(slow, lastDays(30))).rejects.toThrow('30 s');
});

test('unfinished bodies are charged to their caller, and lock nobody out', async () => {
  const { gateway, modest, api } = await twoCallers({ maxCallerBytes: 3 * MB, maxIdleConnections: 8 });
  const large = [];
  for (let count = 0; count < 5; count++) large.push(await rawPost(gateway.url, MB, ' '.repeat(MB - 1)));
  const [refusal] = await Promise.race(large.map((socket) => once(socket, 'data')));
  await until(async () => (await api.metric('held_bytes')) > MB / 2);
  expect([String(refusal).slice(9, 12), (await api.metric('held_bytes')) <= 3 * MB]).toEqual(['429', true]);

  for (let count = 0; count < 12; count++) await rawPost(gateway.url, 10, '{');
  await until(() => large.every((socket) => socket.resume().destroyed));
  await until(() => modest.data('{ __typename }'));
});

test('a command whose key is revoked between its head and its body is not run', async () => {
  const { gateway, apiKeys, sent, api } = await twoCallers();
  const body = JSON.stringify({ query: 'mutation { sendUserMessage(input: { to: ALL, text: "late" }) { settled } }' });
  const socket = await rawPost(gateway.url, body.length, body[0]);
  await until(async () => (await api.metric('held_bytes')) > 0);
  apiKeys.shift();
  await gateway.reload();
  socket.write(body.slice(1));
  expect([String((await once(socket, 'data'))[0]).slice(9, 12), sent('USER_MESSAGE_REQ')]).toEqual(['401', []]);
});

test('a token without kid is checked against each key, and no shared cache may keep an answer to GET', async () => {
  const pairs = await Promise.all(times(3, () => generateKeyPair('ES256')));
  const jwks = tempFile(
    JSON.stringify({ keys: await Promise.all(pairs.slice(0, 2).map(({ publicKey }) => exportJWK(publicKey))) }),
  );
  const { gateway } = await gatewayFor({ jwks, jwtIssuer: 'i', jwtAudience: 'a' });
  const answers = [];
  for (const { privateKey } of pairs) {
    const token = await new SignJWT({ iss: 'i', aud: 'a', scope: 'read' })
      .setExpirationTime('1h')
      .setProtectedHeader({ alg: 'ES256' })
      .sign(privateKey);
    const { status, headers } = await fetch(`${gateway.url}?query={status{ready}}`, {
      headers: { authorization: `Bearer ${token}` },
    });
    answers.push(`${status} ${headers.get('cache-control')}`);
  }
  expect(answers).toEqual(['200 no-store', '200 no-store', '401 no-store']);
});
