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
import { afterTest, until } from '../support/wait.js';

const KEY = 'a-key-for-this-test';
const apiKeys = [{ name: 'crm', key: KEY, scopes: ['read', 'control'] }];

async function site() {
  const [{ address: cti }, { cert, certFile, keyFile }] = [await simulatorFor(), await certificate('site')];
  const start = (port = 0) => gatewayFor({ cti, apiKeys, port });
  const replicas = [await start(), await start()];
  const [folder, port] = [tempFolder(), await freePort()];
  const hostOf = (index) => new URL(replicas[index].gateway.url).host;
  const own = readFileSync('deploy/nginx.conf', 'utf8')
    .replace(/127\.0\.0\.1:400(\d)/g, (_, number) => hostOf(number - 1))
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
  const post = async (key = KEY) => {
    const headers = { authorization: key, 'content-type': 'application/json' };
    const sent = request(`${url}/graphql`, { method: 'POST', headers, ca: cert, localAddress: '127.0.0.2' });
    const [response] = await once(sent.end('{"query":"{ __typename }"}'), 'response');
    return response.resume().statusCode;
  };
  const restart = async (index, whileDown) => {
    await replicas[index].gateway.close();
    await whileDown();
    replicas[index] = await start(Number(hostOf(index).split(':')[1]));
  };
  return { url, cert, certFile, replicas, post, restart };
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
  await replicas[0].gateway.close();
  expect(await startNode(['--input-type=module', '-e', USER], env).exit).toEqual(served);
});

test("a rolling restart fails no request, and a refusal is logged with the client's address", async () => {
  const { post, restart, replicas } = await site();
  const statuses = new Set();
  const some = async () => {
    for (let count = 0; count < 10; count++) statuses.add(await post());
  };
  await some();
  for (const index of [0, 1]) await restart(index, some);
  await some();
  expect([statuses, await post('wrong')]).toEqual([new Set([200]), 401]);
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
