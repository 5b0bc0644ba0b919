// The gateway among files, signals and certificates that are not as it would like them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, openSync, readFileSync, statSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { generate } from 'selfsigned';
import { LogOutput } from '../../src/gateway/log-output.js';
import { digest, fingerprintsOf } from '../../src/resolvers/commands/fingerprint.js';
import { Client } from '../support/client.js';
import { FakeServer, freePort } from '../support/fake-server.js';
import { certificate, tempFile } from '../support/files.js';
import { gatewayFor, signIn, simulatorFor, takeCall } from '../support/gateway.js';
import { isPosix } from '../support/platform.js';
import { startServe } from '../support/process.js';
import { rawSocket } from '../support/raw-socket.js';
import { afterTest, until } from '../support/wait.js';

(existsSync('/dev/full') ? test : test.skip)(
  'with a full disk for its log, it serves, says so, and stops on SIGTERM',
  async () => {
    const [simulator, port] = [await simulatorFor(), await freePort()];
    const child = spawn(process.execPath, ['dist/cli.js', 'serve', '--port', port, '--cti', simulator.address], {
      stdio: ['ignore', openSync('/dev/full', 'w'), 'pipe'],
    });
    afterTest(() => child.kill('SIGKILL'));
    const api = new Client(`http://127.0.0.1:${port}/graphql`);
    await api.ready();
    await signIn(api, '1001');
    expect(await api.metric('log_lines_dropped_total')).toBeGreaterThan(1);
    expect(String(child.stderr.read())).toMatch(/^cti-graphql: log and audit lines are being dropped: ENOSPC[^\n]*\n$/);
    child.kill('SIGTERM');
    expect([(await once(child, 'exit'))[0], await until(() => simulator.sessionCount === 0)]).toEqual([0, true]);
  },
);

test('a log that nobody reads is bounded', () => {
  const [unread, complaints] = [new PassThrough(), new PassThrough()];
  const output = new LogOutput(unread, complaints);
  for (let line = 0; line < 100; line++) output.write('x'.repeat(1_000_000));
  expect([output.dropped > 85, String(complaints.read())]).toEqual([
    true,
    expect.stringMatching(/^[^\n]*nothing is reading it.\n$/),
  ]);
});

test('on a small heap the limits shrink, so that a greedy caller is refused and the gateway lives', async () => {
  const { url } = await startServe(['--calls-per-second', '0'], { NODE_OPTIONS: '--max-old-space-size=128' });
  const socket = await rawSocket(url);
  const agentIds = Array.from({ length: 10_000 }, (_, index) => String(index));
  for (let id = 0; id < 20; id++)
    socket.subscribe(String(id), 'subscription ($filter: AgentFilter) { agentEvents(filter: $filter) { kind } }', {
      filter: { agentIds },
    });
  const [{ extensions }] = (await socket.message('error', '19')).payload;
  expect([extensions.limit, extensions.max < 32 * 2 ** 20]).toEqual(['max-held-bytes', true]);
  expect((await fetch(new URL('/healthz', url))).status).toBe(200);
});

test('shutting down begins no further command of a document', async () => {
  const server = await FakeServer.start();
  const { gateway, api } = await gatewayFor({ cti: server.address });
  const message = (name) => `${name}: sendUserMessage(input: { to: ALL, text: "${name}" }) { settled }`;
  const result = api.send(`mutation { ${['a', 'b', 'c'].map(message).join(' ')} }`);
  const { answer } = await server.next('USER_MESSAGE_REQ');
  const closed = gateway.close();
  await until(async () => !(await fetch(new URL('/readyz', gateway.url))).ok);
  answer();
  const refusal = { extensions: { code: 'CTI_UNAVAILABLE' } };
  expect(await result).toMatchObject({ data: { a: { settled: true }, b: null, c: null }, errors: [refusal, refusal] });
  await closed;
  expect(server.all('USER_MESSAGE_REQ')).toHaveLength(1);
});

test('a trace holds no keypad digits, and a file that was there becomes private', async () => {
  const trace = tempFile('');
  chmodSync(trace, 0o644);
  const { api, gateway } = await gatewayFor({ trace });
  await takeCall(api, '1001');
  await api.command('sendDtmf', { agentId: '1001', digits: '4111111111111111' });
  await gateway.close();
  const holds = (text) => readFileSync(trace, 'utf8').includes(Buffer.from(text).toString('hex'));
  expect([holds('2025550100'), holds('41111111')]).toEqual([true, false]);
  if (isPosix) expect(statSync(trace).mode & 0o777).toBe(0o600);
});

test('the stored fingerprint of keypad digits depends on the key, and that of any other input is as it was', () => {
  const of = (input, key) => fingerprintsOf({}, 'name', input, key).fingerprint;
  const all = [
    of({ digits: '1' }, 'k'),
    of({ digits: '2' }, 'k'),
    of({ digits: '1' }, 'l'),
    digest(['name', undefined, { digits: '1' }]),
  ];
  expect([new Set(all).size, of({ to: '1' }, 'k')]).toEqual([4, digest(['name', undefined, { to: '1' }])]);
});

test('--cti-ca takes the root, the issuing CA, or the certificate itself, and no other', async () => {
  const issue = (commonName, extensions, by) =>
    generate([{ name: 'commonName', value: commonName }], {
      keyType: 'ec',
      algorithm: 'sha256',
      extensions,
      ca: by && { key: by.private, cert: by.cert },
    });
  const isCa = [{ name: 'basicConstraints', cA: true, critical: true }];
  const root = await issue('root', isCa);
  const issuing = await issue('issuing', isCa, root);
  const leaf = await issue('server', [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }], issuing);
  const { address: cti } = await simulatorFor({ tls: { cert: `${leaf.cert}\n${issuing.cert}`, key: leaf.private } });
  for (const { cert } of [root, issuing, leaf]) await gatewayFor({ cti, ctiCa: tempFile(cert) });
  const { api } = await gatewayFor({ cti, ctiCa: (await certificate('other')).certFile }, { wait: false });
  await until(async () => expect((await api.data('{ status { problem } }')).status.problem).toContain('certificate'));
});

test.each([
  ['utf8', 'latin1', 1],
  ['utf8', 'windows-1252', 1],
  ['latin1', 'latin1', 0],
  ['utf8', 'utf8', 0],
])('call data in %s that is read as %s gives %i warning', async (sent, charset, count) => {
  const simulator = await simulatorFor({ charset: sent });
  const { api, log } = await gatewayFor({ cti: simulator.address, charset });
  for (const agentId of ['1001', '1002']) {
    simulator.makeAvailable(agentId);
    simulator.inboundCall({ agentId, data: { callVariable1: 'Müller, Ångström' } });
  }
  await until(async () => (await api.data('{ calls { totalCount } }')).calls.totalCount === 2);
  expect(log.filter(({ message }) => message.includes('--charset utf8'))).toHaveLength(count);
});

test('a character that cannot be sent is not named when it is part of a password', async () => {
  const { api } = await gatewayFor();
  const input = { agentId: '1001', extension: '2001', state: 'LOGIN', password: '€' };
  expect((await api.refusal('setAgentState', input)).message).toMatch(/^password has .* latin1\. If .* --charset\.$/);
});
