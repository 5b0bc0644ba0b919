import { randomUUID } from 'node:crypto';
import { expire } from '../../src/history/database/deletes.js';

import { Client } from '../support/client.js';
import { connectTo, newDatabase } from '../support/database.js';
import { tempFile } from '../support/files.js';
import { gatewayFor, handleCall, signIn } from '../support/gateway.js';
import { startServe } from '../support/process.js';
import { delivering, numberIn, receiverFor, RECORDS, REPORT, SECRET } from '../support/receiver.js';
import { until } from '../support/wait.js';

test('a config file gives signed results, with its variables, headers and binding', async () => {
  const [records, live] = [await receiverFor(), await receiverFor()];
  const config = `history: ${await newDatabase()}
calls-per-second: 0
webhooks:
  - name: crm
    url: ${records.webhook().url}
    secret: \${CRM_WEBHOOK_SECRET}
    subscription: '${RECORDS}'
    agent-id: 1002
    headers: { x-api-key: 0123, X-Tenant_id: north }
  - name: board
    url: ${live.webhook().url}
    secret-file: ${tempFile(SECRET)}
    subscription: 'subscription ($the_filter: AgentFilter, $all: Boolean) { agentEvents(filter: $the_filter, snapshot: $all) { kind agent { id } } }'
    variables: { the_filter: { agentIds: [1003] }, all: true }
`;
  const api = new Client((await startServe(['--config', tempFile(config)], { CRM_WEBHOOK_SECRET: SECRET })).url);
  await signIn(api, '1001', '1002');
  for (const agentId of ['1001', '1002']) await handleCall(api, agentId, `55${agentId}`);
  await until(() => records.requests.length > 0 && live.requests.length > 2);
  expect(records.requests).toMatchObject([
    {
      headers: { 'content-type': 'application/json', 'x-api-key': '0123', 'x-tenant_id': 'north' },
      body: { data: { callRecordAdded: { record: { agentId: '1002', customerNumber: '551002' } } } },
    },
  ]);
  expect(live.taken().map(({ kind, agent }) => agent?.id ?? kind)).toEqual(['RESET', '1003', 'SYNCED']);
});

test('a failure is retried in order under the same ID, no sooner than Retry-After, and no redirect is followed', async () => {
  const script = [
    (response) => (response.setHeader('retry-after', '1'), 429),
    (response) => (response.setHeader('location', '/elsewhere'), 307),
    () => undefined,
  ];
  const receiver = await receiverFor((_, response) => (script.shift() ?? (() => 200))(response));
  const { add, report, api } = await delivering([receiver.webhook({ timeout: 0.3 })]);
  await add('1', '2');
  await until(async () =>
    expect(await report()).toMatchObject({ lastError: 'The receiver answered 429.', delivered: 0 }),
  );
  expect([(await report()).lagSeconds > 0, (await api.metric('webhook_lag_seconds{webhook="crm"}')) > 0]).toEqual([
    true,
    true,
  ]);
  await until(async () =>
    expect(await report()).toMatchObject({ delivered: 2, lagSeconds: 0, lastError: expect.stringContaining('0.3 s') }),
  );
  const { requests } = receiver;
  expect(requests.map((request) => `${request.path} ${numberIn(request)} ${request.id === requests[0].id}`)).toEqual([
    ...Array(4).fill('/hook 1 true'),
    '/hook 2 false',
  ]);
  expect(requests[1].at - requests[0].at).toBeGreaterThan(990);
});

test('a receiver that is silent delays no other, and an answer without end is cut off', async () => {
  const silent = await receiverFor(() => undefined);
  const endless = await receiverFor((_, response) => void response.writeHead(200).write(Buffer.alloc(100_000)));
  const { add, api } = await delivering([
    silent.webhook({ timeout: 100 }),
    endless.webhook({ name: 'other', timeout: 100 }),
  ]);
  await add('1', '2', '3');
  await until(async () =>
    expect((await api.data(REPORT)).webhooks).toMatchObject([{ delivered: 0 }, { delivered: 3 }]),
  );
  expect(silent.requests).toHaveLength(1);
});

test.each([
  [422, {}],
  [500, { giveUpAfter: 0.1 }],
])(
  'a message that always gets %i is set aside in plain sight, and the rest of its batch goes on',
  async (status, more) => {
    const receiver = await receiverFor((request) => (numberIn(request).includes('2') ? status : 200));
    const { add, report, log, api } = await delivering([receiver.webhook({ batch: 10, ...more })]);
    await add('1', '2', '3');
    await until(async () => expect([receiver.numbers(), (await report()).refusedCount]).toEqual([['1', '3'], 1]));
    const { id } = receiver.requests.find((request) => numberIn(request) === '2');
    expect(numberIn(receiver.requests[0])).toBe('1,2,3');
    expect(await report()).toMatchObject({
      refusedCount: 1,
      refused: [{ id, callId: 'call-2', reason: `The receiver answered ${status}.` }],
    });
    expect([
      log.filter(({ level }) => level === 'error'),
      await api.metric('webhook_refused_total{webhook="crm"}'),
    ]).toMatchObject([[{ id }], 1]);
  },
);

test('records outlast an outage of the receiver and a restart, and nothing from before the webhook is sent', async () => {
  const receiver = await receiverFor((request) => (numberIn(request) === '1' ? 200 : 503));
  const before = await delivering([]);
  await before.add('0');
  await before.gateway.close();
  const first = await delivering([receiver.webhook({ giveUpAfter: 0.05 })], before.history);
  await first.add('1', '2');
  await until(() => receiver.requests.length > 2);
  await first.gateway.close();
  await first.add('3');
  receiver.answer = () => 200;
  const { report } = await delivering([receiver.webhook()], first.history);
  await until(async () => expect([receiver.numbers(), (await report()).delivered]).toEqual([['1', '2', '3'], 3]));
  expect(new Set(receiver.requests.map(({ id }) => id)).size).toBe(3);
});

test('a position that has expired is reported, and delivery goes on with the oldest record', async () => {
  const receiver = await receiverFor(() => 503);
  const first = await delivering([receiver.webhook()]);
  await first.add('1', '2', '3');
  await until(() => receiver.requests.length > 0);
  await first.gateway.close();
  await expire(await connectTo(first.history), 0, 2);
  receiver.answer = () => 200;
  const { report } = await delivering([receiver.webhook()], first.history);
  await until(() => expect(receiver.numbers()).toEqual(['2', '3']));
  await until(async () =>
    expect(await report()).toMatchObject({ expiredCount: 1, lastError: expect.stringContaining('--history-days') }),
  );
});

test.each([
  ['with a history', newDatabase, ['CHANGED']],
  ['without one', () => 'off', ['RESET', 'SNAPSHOT', 'SYNCED', 'CHANGED']],
])('%s, a live stream has RESET after a restart', async (_, database, atFirst) => {
  const receiver = await receiverFor();
  const subscription = 'subscription { agentEvents(filter: { agentIds: ["1001"] }) { kind } }';
  const options = { history: await database(), webhooks: [receiver.webhook({ subscription })] };
  const kinds = () => receiver.taken().map(({ kind }) => kind);
  const first = await gatewayFor(options);
  await until(async () => (await first.api.metric('subscriptions')) === 1);
  await signIn(first.api, '1001');
  await until(() => kinds().includes('CHANGED'));
  await first.gateway.close();
  // One that subscribes while the model loads begins with a snapshot in any case.
  expect([atFirst, ['RESET', 'SNAPSHOT', 'SYNCED', 'CHANGED']]).toContainEqual([...new Set(kinds())]);
  receiver.requests.length = 0;
  await gatewayFor(options);
  await until(() => expect(kinds()).toEqual(['RESET', 'SNAPSHOT', 'SYNCED']));
});

test.each([
  [{ subscription: 'subscription { callRecordAdded { recrod } }' }, /webhook crm .*"recrod"/],
  [{ subscription: 'subscription {' }, /webhook crm .*Syntax/],
  [{ subscription: '{ status { ready } }' }, /webhook crm .*query/],
  [
    { subscription: 'subscription ($id: ID!) { agentEvents(filter: { agentIds: [$id] }) { kind } }' },
    /webhook crm .*\$id/,
  ],
  [{}, /webhook crm needs --history/],
  [{ secret: `hunter2-${randomUUID()}` }, /secret must be whsec_(?!.*hunter2)/],
  [{ url: 'crm.example.com' }, /url is wrong/],
  [{ url: 'https://me:hunter2@crm.example.com' }, /url is wrong(?!.*hunter2)/],
  [{ headers: { 'Webhook-Id': 'x' } }, /headers has a name/],
  [{ headers: { a: 'x\r\ny: z' } }, /one line/],
  [{ secret: [SECRET, 'hunter2'] }, /secret must be whsec_(?!.*hunter2)/],
  [{ secret: [] }, /secret must be whsec_/],
  [{ oauth: { tokenUrl: 'https://id.example/token', clientId: 'a' } }, /oauth, clientSecret is missing/],
  [
    {
      oauth: { tokenUrl: 'https://id.example/token', clientId: 'a', clientSecret: 'b' },
      headers: { Authorization: 'x' },
    },
    /both oauth and/,
  ],
  [{ retries: 3 }, /unknown field retries/],
])('a webhook with %j stops the start', async (more, message) => {
  const webhook = { name: 'crm', url: 'http://127.0.0.1:1/', secret: SECRET, subscription: RECORDS, ...more };
  await expect(gatewayFor({ webhooks: [webhook] })).rejects.toThrow(message);
});

test('a 429 is never held against the message, however often it comes', async () => {
  let refusals = 0;
  const receiver = await receiverFor((request) => (numberIn(request) === '1' && ++refusals <= 4 ? 429 : 200));
  const { add, report } = await delivering([receiver.webhook({ giveUpAfter: 0.05 })]);
  await add('1', '2');
  await until(() => expect(receiver.numbers()).toEqual(['1', '2']));
  expect(await report()).toMatchObject({ refusedCount: 0 });
});
