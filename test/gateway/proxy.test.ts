import { once } from 'node:events';
import { createServer } from 'node:http';
import { noProxyRule } from '../../src/gateway/no-proxy.js';
import { Client } from '../support/client.js';
import { tempFile } from '../support/files.js';
import { startServe } from '../support/process.js';
import { SECRET } from '../support/receiver.js';
import { afterTest, found } from '../support/wait.js';

test.each([
  ['example.com', 'https://example.com', true],
  ['example.com', 'https://crm.eu.example.com', true],
  ['example.com', 'https://badexample.com', false],
  ['.example.com', 'https://example.com', true],
  ['*.example.com', 'https://CRM.example.com.', true],
  ['localhost, example.com:8443', 'https://example.com', false],
  ['localhost example.com:443', 'https://example.com', true],
  ['10.0.0.0/8', 'http://10.200.1.1:8080', true],
  ['10.0.0.0/8', 'http://11.0.0.1', false],
  ['0.1', 'http://10.0.0.1', false],
  ['fd00::/8,::1', 'http://[fd12::1]', true],
  ['[::1]:80', 'http://[::1]', true],
  ['*', 'https://example.com', true],
  ['', 'https://example.com', false],
])('with NO_PROXY=%s, whether %s goes direct is %s', (list, url, expected) => {
  expect(noProxyRule(list)(new URL(url))).toBe(expected);
});

test('a range that cannot be read stops the start', () => {
  expect(() => noProxyRule('10.0.0.0/33')).toThrow('NO_PROXY has 10.0.0.0/33');
});

test('a proxy that hangs up on CONNECT fails each try once, and no warning reaches the user', async () => {
  let connects = 0;
  const proxy = createServer().on('connect', (_, socket) => (connects++, socket.end()));
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => proxy.close());
  const webhooks = [
    {
      name: 'crm',
      url: 'https://127.0.0.1:2/',
      secret: SECRET,
      subscription: 'subscription { statusChanges { ready } }',
    },
  ];
  const config = tempFile(JSON.stringify({ webhooks, callsPerSecond: 0, history: 'off', useEnvProxy: true }));
  const env = { https_proxy: `127.0.0.1:${proxy.address().port}`, no_proxy: 'nothing.invalid' };
  const { url, output } = await startServe(['--config', config], env);
  const lastError = await found(
    async () => (await new Client(url).data('{ webhooks { lastError } }')).webhooks[0].lastError,
  );
  // Pauses that double from a quarter of a second allow no more tries than this within the test's time limit.
  expect([lastError, connects < 10, output.stderr]).toEqual([expect.stringContaining('no tunnel'), true, '']);
});
