// The files that we ship for production, with the real nginx and systemd's own check.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Client } from '../support/client.js';
import { freePort } from '../support/fake-server.js';
import { certificate, tempFolder } from '../support/files.js';
import { gatewayFor, simulatorFor } from '../support/gateway.js';
import { newUsersEnvironment, startNode } from '../support/process.js';
import { afterTest, found, until } from '../support/wait.js';

const KEY = 'a-key-for-this-test';
const apiKeys = [{ name: 'crm', key: KEY, scopes: ['read', 'control'] }];

test('systemd finds nothing wrong with the unit', () => {
  const { status, stderr } = spawnSync('systemd-analyze', ['verify', 'deploy/cti-graphql@.service'], {
    encoding: 'utf8',
  });
  expect([status, stderr.split('\n').filter((line) => line.includes('cti-graphql'))]).toEqual([0, []]);
});

async function startNginx(replicas, { certFile, keyFile }) {
  const [folder, port] = [tempFolder(), await freePort()];
  const site = readFileSync('deploy/nginx.conf', 'utf8')
    .replace(/127\.0\.0\.1:400(\d)/g, (_, number) => new URL(replicas[number - 1].url).host)
    .replace('listen 443', `listen 127.0.0.1:${port}`)
    .replace('/etc/cti-graphql/site.pem', certFile)
    .replace('/etc/cti-graphql/site.key', keyFile);
  const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${folder};`);
  const main = `daemon off; master_process off; pid ${folder}/pid; events {} http { access_log off; ${paths.join(' ')}\n${site} }`;
  writeFileSync(join(folder, 'nginx.conf'), main);
  const nginx = spawn('/usr/sbin/nginx', ['-e', join(folder, 'log'), '-c', join(folder, 'nginx.conf')]);
  const exit = once(nginx, 'exit');
  afterTest(() => (nginx.kill(), exit));
  await until(async () => (await fetch(`http://127.0.0.1:${port}`)).status === 400);
  return `https://127.0.0.1:${port}`;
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
  const [{ address: cti }, site] = [await simulatorFor(), await certificate('site')];
  const replicas = [(await gatewayFor({ cti, apiKeys })).gateway, (await gatewayFor({ cti, apiKeys })).gateway];
  const env = { SITE: await startNginx(replicas, site), KEY, NODE_EXTRA_CA_CERTS: site.certFile };
  const served = { code: 0, stdout: 'true 200 200 200 200 200 404\n', stderr: '' };
  expect(await startNode(['--input-type=module', '-e', USER], env).exit).toEqual(served);
  await replicas[0].close();
  expect(await startNode(['--input-type=module', '-e', USER], env).exit).toEqual(served);
});

// No image is built, so this says nothing about the base image or its user.
test("the Dockerfile's steps, run in clean folders, give a gateway that serves", async () => {
  const [build, image] = [tempFolder(), tempFolder()];
  const dockerfile = readFileSync('Dockerfile', 'utf8');
  const all = (text, pattern) => [...text.matchAll(pattern)].map(([, match]) => match);
  const kept = all(readFileSync('.dockerignore', 'utf8'), /^!(.*)/gm).map(
    (name) => new RegExp(`^${name.replace('*', '.*')}$`),
  );
  for (const name of readdirSync('.'))
    if (kept.some((pattern) => pattern.test(name))) cpSync(name, join(build, name), { recursive: true });
  for (const command of all(dockerfile, /^RUN (.*)/gm))
    execFileSync('sh', ['-c', command], { cwd: build, env: newUsersEnvironment, stdio: 'pipe' });
  for (const paths of all(dockerfile, /^COPY --from=build (.*) \S+$/gm))
    for (const path of paths.split(' '))
      cpSync(path.replace('/app', build), join(image, basename(path)), { recursive: true });

  const [command, ...args] = all(dockerfile, /^(?:ENTRYPOINT|CMD) (.*)/gm).flatMap((list) => JSON.parse(list));
  const env = {
    PATH: process.env.PATH,
    NODE_ENV: 'production',
    CTI_GRAPHQL_PORT: '0',
    CTI_GRAPHQL_API_KEYS: JSON.stringify(apiKeys),
  };
  const child = spawn(command, args, { cwd: image, env });
  afterTest(() => child.kill('SIGKILL'));
  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk));
  const url = await found(() => /http\S+\/graphql/.exec(output)?.[0]);
  expect(await new Client(url, KEY).data('{ status { ready } }')).toEqual({ status: { ready: true } });
  expect((await fetch(new URL('/demo/app.js', url))).status).toBe(200);
  expect(readdirSync(join(image, 'node_modules'))).not.toContain('jest');
}, 600_000);
