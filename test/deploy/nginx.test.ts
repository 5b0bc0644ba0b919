// The nginx file that we ship, in a real nginx whose main file is Debian's, changed as the walk-through says.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import WebSocket from 'ws';
import { freePort } from '../support/fake-server.js';
import { certificate, tempFolder } from '../support/files.js';
import { gatewayFor, simulatorFor } from '../support/gateway.js';
import { startNode } from '../support/process.js';
import { FaultyProxy } from '../support/proxy.js';
import { RedisServer } from '../support/redis-server.js';
import { afterTest, until } from '../support/wait.js';

const KEY = 'a-key-for-this-test';
const apiKeys = [{ name: 'crm', key: KEY, scopes: ['read', 'control'] }];

async function site(reach = (host) => host) {
  const [simulator, { cert, certFile, keyFile }] = [await simulatorFor(), await certificate('site')];
  const { url: redis } = await RedisServer.start();
  const start = (port = 0) => gatewayFor({ cti: simulator.address, redis, apiKeys, port });
  const replicas = [await start(), await start()];
  const [folder, port] = [tempFolder(), await freePort()];
  const hostOf = (index) => new URL(replicas[index].gateway.url).host;
  const upstreams = await Promise.all([0, 1].map((index) => reach(hostOf(index))));
  const own = readFileSync('deploy/nginx.conf', 'utf8')
    .replace(/127\.0\.0\.1:400(\d)/g, (_, number) => upstreams[number - 1])
    .replace('listen 443', `listen 127.0.0.1:${port}`)
    .replace('/etc/cti-graphql/site.pem', certFile)
    .replace('/etc/cti-graphql/site.key', keyFile);
  const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${folder};`);
  const main = join(folder, 'nginx.conf');
  writeFileSync(
    main,
    `worker_processes auto;\nevents {\n\tworker_connections 768;\n}\nhttp { access_log off; ${paths.join(' ')}\n${own} }`,
  );
  const [documented] = /^sed .*\/etc\/nginx\/nginx\.conf$/m.exec(readFileSync('docs/install.md', 'utf8'));
  execFileSync('sh', ['-c', documented.replace('/etc/nginx/nginx.conf', main)]);
  const settings = `daemon off; master_process off; pid ${folder}/pid;`;
  const nginx = spawn('/usr/sbin/nginx', ['-e', join(folder, 'log'), '-c', main, '-g', settings]);
  const exit = once(nginx, 'exit');
  afterTest(() => (nginx.kill(), exit));
  await until(async () => (await fetch(`http://127.0.0.1:${port}`)).status === 400);

  const url = `https://127.0.0.1:${port}`;
  const post = async (query, key = KEY) => {
    const headers = { authorization: key, 'content-type': 'application/json' };
    const sent = request(`${url}/graphql`, { method: 'POST', headers, ca: cert, localAddress: '127.0.0.2' });
    const [response] = await once(sent.end(JSON.stringify({ query })), 'response');
    return response.resume().statusCode;
  };
  const restart = async (index) => {
    await replicas[index].gateway.close();
    replicas[index] = await start(Number(hostOf(index).split(':')[1]));
  };
  const texts = [];
  simulator.on('request', ({ type, fields }) => type === 'USER_MESSAGE_REQ' && texts.push(fields.text));
  return { url, cert, certFile, replicas, texts, post, restart };
}

// In a process of its own, since that is the only way to have `fetch` trust a certificate.
const USER = `
  import { createClient } from 'graphql-ws';
  import WebSocket from 'ws';
  const { SITE, KEY } = process.env;
  const headers = { authorization: 'Bearer ' + KEY, 'content-type': 'application/json', origin: SITE };
  const post = (query, accept = 'application/json') =>
    fetch(SITE + '/graphql', { method: 'POST', headers: { ...headers, accept }, body: JSON.stringify({ query }) });
  const query = 'subscription { agentEvents(snapshot: true) { kind } }';

  const client = createClient({ url: SITE.replace('http', 'ws') + '/graphql', webSocketImpl: WebSocket, connectionParams: headers });
  for await (const { data } of client.iterate({ query })) if (data.agentEvents.kind === 'SYNCED') break;
  let events = '';
  for await (const chunk of (await post(query, 'text/event-stream')).body) if ((events += Buffer.from(chunk)).includes('SYNCED')) break;

  const statuses = [events.includes('SYNCED')];
  for (let index = 0; index < 4; index++) statuses.push((await post('{ status { ready } }')).status);
  for (const path of ['/readyz', '/metrics']) statuses.push((await fetch(SITE + path)).status);
  console.log(...statuses);
  process.exit();`;

test('WebSocket, SSE and requests pass through nginx, also when a replica is down', async () => {
  const { url, certFile, replicas } = await site();
  const env = { SITE: url, KEY, NODE_EXTRA_CA_CERTS: certFile };
  const served = { code: 0, stdout: 'true 200 200 200 200 200 404\n', stderr: '' };
  expect(await startNode(['--input-type=module', '-e', USER], env).exit).toEqual(served);
  await replicas[1].gateway.close();
  expect(await startNode(['--input-type=module', '-e', USER], env).exit).toEqual(served);
});

test("a token of 12 kB passes nginx, and gets the gateway's own answer", async () => {
  expect(await (await site()).post('{ __typename }', 'x'.repeat(12_000))).toBe(401);
});

const message = (text) => `mutation { sendUserMessage(input: { to: ALL, text: "${text}" }) { settled } }`;

test('a rolling restart under load fails no request, and sends no command twice', async () => {
  const { post, restart, texts } = await site();
  const statuses = new Set();
  let [count, isOver] = [0, false];
  const load = Array.from({ length: 8 }, async () => {
    while (!isOver) statuses.add(await post(message(count++)));
  });
  for (const index of [1, 0, 1]) {
    const before = texts.length;
    await until(() => texts.length > before + 20);
    await restart(index);
  }
  isOver = true;
  await Promise.all(load);
  expect([statuses, new Set(texts).size]).toEqual([new Set([200]), texts.length]);
});

test("a command whose answer is cut off is passed on and runs once, and a refusal is logged with the client's address", async () => {
  const proxies = [];
  const { post, replicas, texts } = await site(async (host) => {
    const proxy = await FaultyProxy.to(host);
    proxies.push(proxy);
    return proxy.address;
  });
  for (const proxy of proxies) proxy.slow = { asked: 'cut off', delayMs: 500 };
  const status = post(message('cut off'));
  await until(() => texts.length > 0);
  for (const proxy of proxies) proxy.reset();
  expect([await status, texts, await post('{ __typename }', 'wrong')]).toEqual([200, ['cut off'], 401]);
  expect(replicas.flatMap(({ log }) => log)).toContainEqual(expect.objectContaining({ forwardedFor: '127.0.0.2' }));
});

test('2,000 WebSockets connect', async () => {
  const { url, cert, replicas } = await site();
  const open = async () => {
    const socket = new WebSocket(`${url}/graphql`, 'graphql-transport-ws', { ca: cert });
    afterTest(() => socket.terminate());
    await once(socket, 'open');
    socket.send(JSON.stringify({ type: 'connection_init', payload: { authorization: KEY } }));
    await once(socket, 'message');
  };
  for (let count = 0; count < 2_000; count += 20) await Promise.all(Array.from({ length: 20 }, open));
  expect((await replicas[0].api.metric('sockets')) + (await replicas[1].api.metric('sockets'))).toBe(2_000);
}, 180_000);
