// --extension, and the examples of docs/extending.md as processes.
import { readFileSync } from 'node:fs';
import { Client } from '../support/client.js';
import { tempFile } from '../support/files.js';
import { signIn } from '../support/gateway.js';
import { isPosix } from '../support/platform.js';
import { runCli, startNode, startServe } from '../support/process.js';
import { receiverFor } from '../support/receiver.js';
import { until } from '../support/wait.js';

const CUSTOMERS = 'dist/examples/customers.js';
const AT_REST = ['--calls-per-second', '0'];

test('`schema` prints the same as ever without one, and its fields with one', async () => {
  const [plain, extended] = await Promise.all([runCli(['schema']), runCli(['schema', '--extension', CUSTOMERS])]);
  expect(plain.stdout).toBe(`${readFileSync('schema.graphql', 'utf8').trimEnd()}\n`);
  expect(extended.stdout).toContain('type Customer {');
});

test.each([
  ['is missing', () => 'no-such-file.mjs', 'Cannot find module'],
  ['has a syntax error', () => tempFile('export default {', 'x.mjs'), 'Unexpected end of input'],
  ['throws', () => tempFile('throw new Error("No CRM_URL")', 'x.mjs'), 'No CRM_URL'],
  ['exports no default', () => tempFile('export const schema = () => {}', 'x.mjs'), 'no default export'],
  [
    'keeps a timer and is faulty',
    () => tempFile('setInterval(() => {}, 1e3); export default 1', 'x.mjs'),
    'must be an object',
  ],
])('a file that %s stops the start with the cause', async (_, file, cause) => {
  const { code, stderr } = await runCli(['serve', '--port', '0', '--extension', file()]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(new RegExp(`^cti-graphql: --extension: .*${cause}.*\\n$`))]);
});

test('the customer lookup is one batch in a query, in a subscription and for a webhook', async () => {
  const receiver = await receiverFor();
  const subscription = `subscription { agentEvents(filter: { agentIds: ["1003"], states: [AVAILABLE] }) {
    agent { team { agents { calls { customer { name openCases } } } } } } }`;
  const config = tempFile(JSON.stringify({ webhooks: [receiver.webhook({ subscription })] }));
  const { url, output } = await startServe([
    '--extension',
    CUSTOMERS,
    '--config',
    config,
    '--max-cost',
    '9000000',
    ...AT_REST,
  ]);
  const api = new Client(url);
  await signIn(api, '1001', '1002', '1003');
  for (const last of [1, 2])
    await api.command('simulateInboundCall', { agentId: `100${last}`, ani: `202555010${last}` });
  const calls = [
    { customer: { name: 'Customer 101', openCases: 2 } },
    { customer: { name: 'Customer 102', openCases: 0 } },
  ];
  expect(await api.data('{ calls { nodes { customer { name openCases } } } }')).toEqual({ calls: { nodes: calls } });

  const stream = await api.watch(subscription);
  await api.command('setAgentState', { agentId: '1003', state: 'AVAILABLE' });
  const callsIn = (events) => events.flatMap(({ agent }) => agent?.team.agents.flatMap((member) => member.calls) ?? []);
  await until(() => expect([callsIn(stream.events), callsIn(receiver.taken())]).toEqual([calls, calls]));
  await until(() => expect(output.stderr).toBe('Looking up 2025550101, 2025550102\n'.repeat(3)));
});

test('the allow-list holds over HTTP, SSE and WebSocket, and leaves a webhook alone', async () => {
  const receiver = await receiverFor();
  const subscription = 'subscription { statusChanges { ready } }';
  const config = tempFile(JSON.stringify({ webhooks: [receiver.webhook({ subscription })] }));
  const { url } = await startServe(['--extension', 'dist/examples/allow-list.js', '--config', config, ...AT_REST]);
  const api = new Client(url);
  const byId = (sha256Hash) => ({ extensions: { persistedQuery: { version: 1, sha256Hash } } });
  const post = async (body) =>
    (
      await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) })
    ).json();
  expect(await post(byId('status'))).toEqual({ data: { status: { ready: true } } });
  const { value } = await api.ws.iterate({ query: '', ...byId('agents') }).next();
  expect(value.data.agentEvents.kind).toBe('RESET');

  const refusals = [
    await api.error('{ status { ready } }'),
    await (await api.sse(subscription)).failure(),
    await api.subscribe(subscription).failure(),
    (await post({ query: '{ __typename }', ...byId('status') })).errors[0],
  ];
  expect(refusals.map(({ message }) => message)).toEqual(Array(4).fill('PersistedQueryOnly'));
  expect((await post(byId('other'))).errors[0].message).toBe('PersistedQueryNotFound');
  await until(() => expect(receiver.taken()).toContainEqual({ ready: true }));
});

test.each(['express', 'fastify'])(
  'mounted in %s, it serves each transport, and stops with its server',
  async (name) => {
    const key = 'a-key-for-this-test';
    const { printed, child, exit } = startNode([`dist/examples/${name}.js`], { API_KEY: key, PORT: '0' });
    const url = await printed(/http\S+/);
    const api = new Client(url, key);
    await until(async () => expect(await api.data('{ status { ready } }')).toEqual({ status: { ready: true } }));
    const rings = 'subscription { agentEvents(filter: { agentIds: ["1001"] }) { agent { state } } }';
    const streams = [await api.watch(rings), await api.sse(rings)];
    await signIn(api, '1001');
    await until(() => expect(streams.map(({ events }) => events[0]?.agent.state)).toEqual(['NOT_READY', 'NOT_READY']));
    expect(await new Client(url).error('{ __typename }')).toMatchObject({ code: 'UNAUTHENTICATED' });
    expect(await (await fetch(new URL('/', url))).text()).toBe('The rest of the application');
    child.kill('SIGTERM');
    if (isPosix) expect(await exit).toMatchObject({ code: 0, stderr: '' });
  },
);
