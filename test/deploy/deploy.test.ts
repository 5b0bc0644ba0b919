// The files that we ship for production, with systemd's own check.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Client } from '../support/client.js';
import { tempFolder } from '../support/files.js';
import { newUsersEnvironment } from '../support/process.js';
import { afterTest, found } from '../support/wait.js';

const KEY = 'a-key-for-this-test';
const apiKeys = [{ name: 'crm', key: KEY, scopes: ['read', 'control'] }];

test('systemd finds nothing wrong with the unit', () => {
  const { status, stderr } = spawnSync('systemd-analyze', ['verify', 'deploy/cti-graphql@.service'], {
    encoding: 'utf8',
  });
  expect([status, stderr.split('\n').filter((line) => line.includes('cti-graphql'))]).toEqual([0, []]);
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
