import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { tempFile } from '../support/files.js';
import { runCli } from '../support/process.js';
import { RECORDS, SECRET } from '../support/receiver.js';
import { afterTest } from '../support/wait.js';

test('`config` prints what is set and where from, shows no secret, and connects to nothing', async () => {
  let connections = 0;
  const server = createServer((socket) => (connections++, socket.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => server.close());
  const host = `127.0.0.1:${server.address().port}`;
  const oauth = {
    tokenUrl: `http://${host}/?hunter2`,
    clientId: 'c',
    clientSecret: 'hunter2',
    params: { a: 'hunter2' },
  };
  const webhook = { name: 'crm', url: `http://${host}/hunter2`, secret: SECRET, subscription: RECORDS, oauth };
  const config = tempFile(
    JSON.stringify({
      cti: host,
      port: 4001,
      'client-password-file': tempFile('hunter2'),
      redis: `redis://:hunter2@${host}`,
      history: `postgres://cti:hunter2@${host}/calls?password=hunter2`,
      'api-keys': [{ name: 'crm', key: 'hunter2-hunter2-hunter2', scopes: ['read'] }],
      webhooks: [{ ...webhook, headers: { 'x-key': 'hunter2' } }],
    }),
  );
  const envFile = tempFile('CTI_GRAPHQL_SENSITIVE_DATA="user.card","user.pin"\n');
  const env = { CTI_GRAPHQL_COUNTRY: 'gb' };
  const { code, stdout, stderr } = await runCli(
    ['config', '--config', config, '--env-file', envFile, '--port', '4002'],
    env,
  );
  expect([code, stderr, connections]).toEqual([0, '', 0]);
  expect(stdout.split('\n')).toEqual(
    expect.arrayContaining([
      'port: 4002  # from --port',
      `cti: ${host}  # from cti in ${config}`,
      `client-password: (hidden)  # from client-password-file in ${config}`,
      `history: PostgreSQL at ${host}/calls  # from history in ${config}`,
      `sensitive-data: ["user.card","user.pin"]  # from CTI_GRAPHQL_SENSITIVE_DATA in ${envFile}`,
      'country: GB  # from CTI_GRAPHQL_COUNTRY',
    ]),
  );
  expect(stdout).not.toMatch(/hunter2|whsec_|max-depth/);
});

test.each([
  [{ host: '0.0.0.0' }, 'would let anyone on the network place calls'],
  [{ 'tls-cert': 'missing.pem' }, 'there is no such file'],
  [
    { webhooks: [{ name: 'crm', url: 'http://127.0.0.1:1', secret: SECRET, subscription: 'subscription { nope }' }] },
    'nope',
  ],
])('`config` refuses %j as `serve` does, and makes no file', async (options, problem) => {
  const config = tempFile(JSON.stringify({ history: './calls.db', ...options }));
  const refusal = { code: 1, stdout: '', stderr: expect.stringContaining(problem) };
  expect([await runCli(['config', '--config', config]), existsSync(join(dirname(config), 'calls.db'))]).toEqual([
    refusal,
    false,
  ]);
});
