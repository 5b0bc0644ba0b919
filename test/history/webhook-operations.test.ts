// What an operator does with webhooks, and what befalls them: wrong secrets, replays, expiry, a restored database.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, request as forward } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { sql } from 'kysely';
import { Webhook } from 'standardwebhooks';
import { erase, expire } from '../../src/history/database/deletes.js';
import { store } from '../../src/history/database/writes.js';
import { Client } from '../support/client.js';
import { stoppedClock } from '../support/clock.js';
import { callRecord, connectTo, newDatabase } from '../support/database.js';
import { certificate, tempFile } from '../support/files.js';
import { gatewayFor, signIn } from '../support/gateway.js';
import { issuerFor } from '../support/issuer.js';
import { posixTest } from '../support/platform.js';
import { startServe } from '../support/process.js';
import { delivering, numberIn, receiverFor, SECRET } from '../support/receiver.js';
import { afterTest, until } from '../support/wait.js';

const OTHER_SECRET = `whsec_${Buffer.from('the secret that replaces the first').toString('base64')}`;
const REPLAY = 'mutation ($input: ReplayWebhookInput!) { replayWebhook(input: $input) { name } }';

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => (server.close(), server.closeAllConnections()));
  return `127.0.0.1:${server.address().port}`;
}

test('a receiver that fails every message, with any status, loses none', async () => {
  const statuses = [400, 401, 404, 422, 500, 522];
  const receivers = await Promise.all(statuses.map((status) => receiverFor(() => status)));
  const webhooks = receivers.map((each, at) =>
    each.webhook({ name: `w${at}`, giveUpAfter: 0.05, batch: 1 + (at % 2) }),
  );
  const { add, api, gateway } = await delivering(webhooks);
  await add('1', '2', '3');
  // Each has been offered a later message, and that has failed too.
  await until(() => receivers.every(({ requests }) => requests.some((request) => /^[23]$/.test(numberIn(request)))));
  for (const receiver of receivers)
    receiver.answer = (request) => (numberIn(request) === '1' || receiver.numbers().length ? 200 : 400);
  await gateway.reload();
  await until(() => expect(receivers.map((each) => each.numbers().join())).toEqual(statuses.map(() => '1,2,3')));
  expect((await api.data('{ webhooks { refusedCount } }')).webhooks).toEqual(statuses.map(() => ({ refusedCount: 0 })));
});

test('bad messages in a row are set aside, and a replay sends them again under their IDs', async () => {
  const receiver = await receiverFor((request) => (/^[12]$/.test(numberIn(request)) ? 500 : 200));
  const { add, api, report } = await delivering([receiver.webhook({ giveUpAfter: 0.05 })]);
  await add('1', '2', '3', '4', '5');
  await until(async () => expect([receiver.numbers(), (await report()).refusedCount]).toEqual([['3', '4', '5'], 2]));
  receiver.answer = () => 200;
  await api.data(REPLAY, { input: { name: 'crm', refused: true } });
  await add('6');
  await until(() => expect(receiver.numbers().toSorted()).toEqual(['1', '2', '3', '4', '5', '6']));
  expect([new Set(receiver.requests.map(({ id }) => id)).size, (await report()).refused]).toEqual([6, []]);
});

test('a replay from a time sends the records that ended since, in order, and outlasts a restart', async () => {
  const receiver = await receiverFor();
  const first = await delivering([receiver.webhook()]);
  const minutesAgo = (minutes) => Date.now() - minutes * 60_000;
  const ages = [9, 3, 8, 2, 1];
  await store(
    first.database,
    ages.map((age) => callRecord(age, { customerNumber: String(age), endedAt: minutesAgo(age) })),
  );
  await until(async () => (await first.report()).delivered === 5);
  receiver.answer = (request) => (numberIn(request) === '3' ? 200 : 503);
  await first.api.data(REPLAY, { input: { name: 'crm', from: new Date(minutesAgo(5)).toISOString() } });
  await until(() => receiver.requests.at(-1).status === 503);
  await first.gateway.close();
  receiver.answer = () => 200;
  await (await delivering([receiver.webhook()], first.history)).add('0');
  await until(() => expect(receiver.numbers().join()).toBe('9,3,8,2,1,3,2,1,0'));
  expect(new Set(receiver.requests.map(({ id }) => id)).size).toBe(6);
});

test('a replay needs an unbound admin, a webhook on records, and one of its two choices', async () => {
  const receiver = await receiverFor();
  const apiKeys = [{ name: 'operator' }, { name: 'bound', agentId: '1001' }].map((key) => ({
    ...key,
    key: `the-key-of-the-${key.name}`,
    scopes: ['admin'],
  }));
  const live = receiver.webhook({ name: 'live', subscription: 'subscription { agentEvents { kind } }' });
  const { gateway, log } = await delivering([receiver.webhook(), live], undefined, { apiKeys });
  const [operator, bound] = apiKeys.map(({ key }) => new Client(gateway.url, key));
  const from = '2026-01-01T00:00:00Z';
  const cases = [
    [bound, { name: 'crm', from }, 'FORBIDDEN'],
    [operator, { name: 'other', from }, 'NOT_FOUND'],
    [operator, { name: 'live', from }, 'BAD_USER_INPUT'],
    [operator, { name: 'crm' }, 'BAD_USER_INPUT'],
    [operator, { name: 'crm', refused: false }, 'BAD_USER_INPUT'],
    [operator, { name: 'crm', from, refused: true }, 'BAD_USER_INPUT'],
    [operator, { name: 'crm', from }, 'OK'],
  ];
  for (const [api, input, code] of cases)
    expect([input, (await api.send(REPLAY, { input })).errors?.[0].extensions.code ?? 'OK']).toEqual([input, code]);
  expect(log.filter(({ audit }) => audit).map(({ outcome }) => outcome)).toEqual(cases.map((each) => each[2]));
});

test('a record that is erased or expires while it waits is not sent, and only its own expired ones are counted', async () => {
  const receiver = await receiverFor(() => 503);
  const { database, add, report, api, log, gateway } = await delivering([receiver.webhook({ agentId: '1001' })]);
  const old = { endedAt: Date.now() - 60_000 };
  await store(database, [callRecord('a', old), callRecord('b', old), callRecord('c', { ...old, agentId: '1002' })]);
  await add('1', '2');
  await until(() => receiver.requests.length > 0);
  await expire(database, Date.now() - 30_000);
  await erase(database, ['1']);
  await until(async () => (await report()).expiredCount > 0 && numberIn(receiver.requests.at(-1)) === '2');
  receiver.answer = () => 200;
  await gateway.reload();
  await until(() => expect(receiver.numbers()).toEqual(['2']));
  expect([(await report()).expiredCount, await api.metric('webhook_expired_total{webhook="crm"}')]).toEqual([2, 2]);
  expect(log.filter(({ level }) => level === 'error')).toMatchObject([{ webhook: 'crm', expiredCount: 2 }]);
});

test.each(['runs', 'is stopped'])(
  'a database that is restored while the gateway %s reuses no cursor or ID',
  async (state) => {
    const clock = stoppedClock();
    const receiver = await receiverFor();
    const running = await delivering([receiver.webhook()]);
    const { history, database, add } = running;
    const deliver = async (...numbers) => {
      clock.advance(1_000);
      await add(...numbers);
      await until(() => expect(receiver.numbers()).toContain(numbers.at(-1)));
    };
    await deliver('1', '2');
    const tables = ['cti_history', 'cti_calls', 'cti_webhooks'];
    const run = (statements) =>
      database.main.transaction().execute(async (db) => {
        for (const statement of statements) await sql.raw(statement).execute(db);
      });
    await run(tables.map((table) => `create table backup_${table} as select * from ${table}`));
    await deliver('3', '4', '5');
    if (state !== 'runs') await running.gateway.close();
    await run(
      tables.flatMap((table) => [`delete from ${table}`, `insert into ${table} select * from backup_${table}`]),
    );
    if (state !== 'runs') await delivering([receiver.webhook()], history);
    await deliver('6', '7', '8', '9');
    const byId = new Map(receiver.requests.map((request) => [request.id, numberIn(request)]));
    expect([...byId.values()].join('')).toBe('123456789');
  },
);

posixTest('410 pauses a webhook, and SIGHUP takes new secrets and headers and goes on', async () => {
  const receiver = await receiverFor(({ headers }) => (headers['x-key'] === 'new' ? 200 : 410));
  const history = await newDatabase();
  const configFor = (more) => JSON.stringify({ history, callsPerSecond: 0, webhooks: [receiver.webhook(more)] });
  const config = tempFile(configFor({ headers: { 'x-key': 'old' } }));
  const { child, url, printed } = await startServe(['--config', config]);
  await store(await connectTo(history), [callRecord(1, { customerNumber: '1' })]);
  await printed(/paused until a reload/);
  // Another webhook would have been tried again twice by now.
  await until(async () => (await new Client(url).data('{ webhooks { lagSeconds } }')).webhooks[0].lagSeconds > 1.2);
  writeFileSync(config, configFor({ headers: { 'x-key': 'new' }, secret: [OTHER_SECRET, SECRET] }));
  child.kill('SIGHUP');
  await until(() => expect(receiver.requests.map(({ status }) => status)).toEqual([410, 200]));
  const verifies =
    ({ body, headers }) =>
    () =>
      new Webhook(OTHER_SECRET).verify(JSON.stringify(body), headers);
  expect(verifies(receiver.requests[0])).toThrow('No matching signature');
  expect(verifies(receiver.requests[1])).not.toThrow();
});

test.each([
  [
    'header',
    {
      authorization: `Basic ${btoa('crm:p%3Ass%20w%C3%B6rd')}`,
      form: 'grant_type=client_credentials&scope=a+b&resource=r&account_id=7',
    },
  ],
  [
    'body',
    {
      form: 'grant_type=client_credentials&scope=a+b&resource=r&account_id=7&client_id=crm&client_secret=p%3Ass+w%C3%B6rd',
    },
  ],
])('with OAuth credentials in the %s, a token is kept until it ages or is refused', async (credentialsIn, expected) => {
  const clock = stoppedClock();
  const asked = [];
  const tokenServer = createServer(async (request, response) => {
    asked.push({ authorization: request.headers.authorization, form: await text(request) });
    if (asked.length === 1)
      response
        .writeHead(401)
        .end(JSON.stringify({ error: 'invalid_client', error_description: 'p:ss wörd\nis wrong' }));
    else response.end(JSON.stringify({ access_token: `t${asked.length}`, token_type: 'bearer', expires_in: '100' }));
  });
  const receiver = await receiverFor((request) =>
    `${numberIn(request)} ${request.headers.authorization}` === '4 Bearer t3' ? 401 : 200,
  );
  const tokenUrl = `http://${await listening(tokenServer)}/token`;
  const oauth = {
    tokenUrl,
    clientId: 'crm',
    clientSecretFile: tempFile('p:ss wörd\n'),
    scope: ['a', 'b'],
    resource: 'r',
    params: { account_id: '7' },
    credentialsIn,
  };
  const { add, log } = await delivering([receiver.webhook({ oauth })]);
  await add('1', '2');
  await until(() => receiver.numbers().length === 2);
  clock.advance(95_000);
  await add('3', '4');
  await until(() => receiver.numbers().length === 4);
  expect(receiver.requests.map(({ headers }) => headers.authorization.slice(-2)).join()).toBe('t2,t2,t3,t3,t4');
  expect([asked, log.find(({ webhook }) => webhook).message]).toEqual([
    Array(4).fill(expected),
    expect.stringContaining('401 with invalid_client (… is wrong)'),
  ]);
});

test('only with --use-env-proxy do webhooks and key fetches go through the proxy, unless NO_PROXY names them', async () => {
  const { cert, key, certFile } = await certificate('crm');
  const proxied = new Set();
  const proxy = createServer((request, response) => {
    proxied.add(new URL(request.url).host);
    request.pipe(
      forward(request.url, { method: request.method, headers: request.headers }, (answer) => answer.pipe(response)),
    );
  }).on('connect', ({ url }, socket) => {
    proxied.add(url);
    const upstream = connect(Number(url.split(':')[1]), '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    for (const each of [socket, upstream]) each.on('error', () => undefined);
    socket.pipe(upstream).pipe(socket);
  });
  let posts = 0;
  const secure = await listening(createTlsServer({ cert, key }, (_, response) => (posts++, response.end())));
  const [issuer, direct, proxyUrl] = [await issuerFor(), await receiverFor(), `http://${await listening(proxy)}`];
  const subscription = 'subscription { statusChanges { ready } }';
  const webhooks = [
    direct.webhook({ subscription }),
    direct.webhook({ subscription, name: 'secure', url: `https://${secure}/` }),
  ];
  const variables = { HTTPS_PROXY: proxyUrl, HTTP_PROXY: proxyUrl, NO_PROXY: new URL(webhooks[0].url).host };
  const env = {
    ...variables,
    https_proxy: '',
    http_proxy: '',
    no_proxy: variables.NO_PROXY,
    NODE_EXTRA_CA_CERTS: certFile,
  };
  const config = tempFile(JSON.stringify({ ...issuer.options, webhooks, callsPerSecond: 0, history: 'off' }));
  for (const [flags, expected] of [
    [[], []],
    [['--use-env-proxy'], [secure, new URL(issuer.options.jwks).host]],
  ]) {
    posts = direct.requests.length = 0;
    const { url, child, exit } = await startServe(['--config', config, ...flags], env);
    await new Client(url, await issuer.token()).data('{ status { ready } }');
    await until(() => posts > 0 && direct.requests.length > 0);
    expect(proxied).toEqual(new Set(expected));
    child.kill();
    await exit;
  }
});

test('a webhook on live events runs while the database is down', async () => {
  const receiver = await receiverFor();
  const subscription = 'subscription { agentEvents(filter: { agentIds: ["1001"] }) { kind } }';
  const { api } = await gatewayFor(
    { history: 'postgres://cti@127.0.0.1:1/calls', webhooks: [receiver.webhook({ subscription })] },
    { mayLogErrors: true },
  );
  await until(() => receiver.taken().length === 3);
  await signIn(api, '1001');
  await until(() =>
    expect(
      receiver
        .taken()
        .map(({ kind }) => kind)
        .slice(0, 4),
    ).toEqual(['RESET', 'SNAPSHOT', 'SYNCED', 'CHANGED']),
  );
  expect((await api.data('{ webhooks { delivered } }')).webhooks[0].delivered).toBeGreaterThan(2);
});
