import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { doctor } from '../../src/cli/doctor/doctor.js';
import { doctorOptions } from '../../src/cli/options.js';
import { resolveOptions } from '../../src/gateway/options/resolve.js';
import { fromFlags } from '../../src/gateway/options/sources.js';
import { FakeServer, freePort, rawFrame } from '../support/fake-server.js';
import { certificate, tempFile, tempFolder } from '../support/files.js';
import { simulatorFor } from '../support/gateway.js';
import { issuerFor } from '../support/issuer.js';
import { runCli } from '../support/process.js';
import { receiverFor } from '../support/receiver.js';

async function examine(flags) {
  const lines = [];
  const isWell = await doctor(resolveOptions(doctorOptions, [fromFlags({ seconds: 0, ...flags })]), (line) =>
    lines.push(line),
  );
  return { isWell, text: lines.join('\n') };
}

test('it reports on both sides and the configuration, and changes nothing', async () => {
  const simulator = await simulatorFor({ standbyPort: 0 });
  const requests = new Set();
  simulator.on('request', ({ type }) => requests.add(type));
  const { code, stdout } = await runCli(['doctor', '--cti', simulator.address, '--seconds', '0']);
  expect(stdout).toMatch(
    /Side A.*Reachable.*Protocol version 24.*Role: active.*ALL_EVENTS.*Side B.*Role: standby.*20 agents, 6 skill groups, 2 teams.*Every message was decoded/s,
  );
  expect(stdout).not.toContain('Only one side');
  expect([code, [...requests].sort()]).toEqual([0, ['CLOSE_REQ', 'CONFIG_REQUEST_EVENT', 'OPEN_REQ']]);
});

test('it checks the history and the key server of a config file, and neither makes a file nor posts to a webhook', async () => {
  const [{ address: cti }, issuer, receiver] = [await simulatorFor(), await issuerFor(), await receiverFor()];
  const history = join(tempFolder(), 'calls.db');
  const config = tempFile(JSON.stringify({ cti, history, ...issuer.options, webhooks: [receiver.webhook()] }));
  const { code, stdout } = await runCli(['doctor', '--config', config, '--seconds', '0']);
  expect(stdout).toMatch(/History: .*calls\.db\n {2}ok .*not there yet.*Key server: .*ok .*1 key/s);
  expect([code, existsSync(history), receiver.requests]).toEqual([0, false, []]);

  issuer.fault = 'error';
  const cases = [
    [{ jwks: issuer.options.jwks }, /FAIL .*Expected 200/],
    [{ history: tempFile('These are notes.') }, /FAIL .*not a SQLite database/],
    [{ history: join(history, 'calls.db') }, /FAIL .*no such file/],
    [{ history: 'postgres://cti:hunter2@127.0.0.1:1/calls' }, /FAIL .*ECONNREFUSED/],
    [{ redis: 'redis://:hunter2@127.0.0.1:1' }, /FAIL .*ECONNREFUSED/],
  ];
  for (const [flags, finding] of cases) {
    const { isWell, text } = await examine({ cti, ...flags });
    expect([isWell, text, text.includes('hunter2')]).toEqual([false, expect.stringMatching(finding), false]);
  }
});

test('it records a trace, and says when it was given one side', async () => {
  const trace = tempFile('');
  expect((await examine({ cti: (await simulatorFor()).address, trace })).text).toMatch(
    /Verdict.*Only one side was given/s,
  );
  expect((await runCli(['decode', trace])).stdout).toMatch(/OPEN_REQ.*CONFIG_AGENT_EVENT.*CLOSE_CONF/s);
});

test('an idle side that refuses is no problem', async () => {
  const simulator = await simulatorFor({ standbyPort: 0, maxVersion: 22 });
  expect(await examine({ cti: simulator.address })).toEqual({
    isWell: true,
    text: expect.stringMatching(
      /version 22.*note {2}No session.*E_CTI_SERVER_NOT_MASTER.*Verdict.*Only one side answered/s,
    ),
  });
});

test.each([
  ['nothing listens', async () => ({ cti: `127.0.0.1:${await freePort()}` }), /Not reachable.*ECONNREFUSED.*firewall/s],
  [
    'the peripheral is another',
    async () => ({ cti: (await simulatorFor({ peripheralId: 5007 })).address, peripheralId: 5000 }),
    /Set --peripheral-id to 5007/,
  ],
  [
    'a vital service is withheld',
    async () => ({ cti: (await simulatorFor({ services: 0x10 })).address }),
    /FAIL {2}CTI_SERVICE_CLIENT_CONTROL is not granted/,
  ],
  [
    'the pinned version is too new',
    async () => ({ cti: (await simulatorFor({ maxVersion: 22 })).address, protocolVersion: 24 }),
    /Leave --protocol-version out/,
  ],
])('it says what to do when %s', async (_, flags, advice) => {
  expect(await examine(await flags())).toEqual({ isWell: false, text: expect.stringMatching(advice) });
});

test('it lists what did not decode', async () => {
  const server = await FakeServer.start({
    CONFIG_REQUEST_EVENT({ socket }) {
      socket.write(Buffer.concat([rawFrame(11, Buffer.of(1)), rawFrame(195, Buffer.of(1))]));
      server.send('CONFIG_END_EVENT');
    },
  });
  expect(await examine({ cti: server.address })).toEqual({
    isWell: false,
    text: expect.stringMatching(
      /FAIL {2}1 skipped: CALL_HELD_EVENT.*--trace.*note {2}1 skipped: message 195.*--layouts/s,
    ),
  });
});

test('it checks TLS', async () => {
  const { cert, key, certFile } = await certificate('server');
  const { address: cti } = await simulatorFor({ tls: { cert, key } });
  expect(await examine({ cti, ctiCa: certFile })).toEqual({
    isWell: true,
    text: expect.stringMatching(/TLSv1.*, verified/),
  });
  expect(await examine({ cti, ctiTls: true })).toEqual({
    isWell: false,
    text: expect.stringMatching(/TLS failed: self.signed.*--cti-ca/s),
  });
  expect(await examine({ cti, requestTimeout: 1 })).toEqual({
    isWell: false,
    text: expect.stringContaining('add --cti-tls'),
  });
});

test('it lists the states and task counts that it saw outside voice', async () => {
  const server = await FakeServer.start({
    CONFIG_REQUEST_EVENT() {
      server.send('CONFIG_MRD_EVENT', { records: [{ fltMrDomainId: 5001, fltEnterpriseName: 'Chat' }] });
      for (const [mrdId, agentState, numTasks] of [
        [1, 3, 0],
        [5001, 8, 1],
        [5001, 11, 2],
        [5001, 11, 2],
      ])
        server.send('AGENT_STATE_EVENT', { agentId: '7', mrdId, agentState, numTasks });
      server.send('CONFIG_END_EVENT');
    },
  });
  const { text } = await examine({ cti: server.address });
  expect(text.match(/\w+ \(\d+\): .*NumTasks.*/g)).toEqual([
    'Chat (5001): RESERVED with NumTasks 1, once',
    'Chat (5001): ACTIVE with NumTasks 2, 2 times',
  ]);
});
