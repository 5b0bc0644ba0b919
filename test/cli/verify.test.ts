import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { verifyOptions } from '../../src/cli/options.js';
import { verify } from '../../src/cli/verify/verify.js';
import { Codec } from '../../src/cti/codec/codec.js';
import { Framer } from '../../src/cti/codec/framer.js';
import { resolveOptions } from '../../src/gateway/options/resolve.js';
import { fromFlags } from '../../src/gateway/options/sources.js';
import { QUIRKS } from '../../src/simulator/quirks.js';
import { simulatorFor } from '../support/gateway.js';
import { posixTest } from '../support/platform.js';
import { runCli, startCli } from '../support/process.js';
import { afterTest } from '../support/wait.js';

const CAST = { agent: ['1001@2001', '1002@2002'], supervisor: '1005@2005', yes: true };
const FLAGS = ['--agent', '1001@2001', '--agent', '1002@2002'];

async function verified(flags) {
  const lines = [];
  const isWell = await verify(resolveOptions(verifyOptions, [fromFlags({ ...CAST, ...flags })]), {
    signal: new AbortController().signal,
    print: (line) => lines.push(line),
    passwordOf: async () => 'secret',
  });
  const steps = (mark) => lines.flatMap((line) => new RegExp(`^  ${mark} +([^:\\n]+)`).exec(line)?.[1] ?? []);
  return { isWell, text: lines.join('\n'), passed: steps('ok'), failed: steps('FAIL') };
}

async function lab(options = {}) {
  const simulator = await simulatorFor({ agentPassword: 'secret', ...options });
  simulator.makeAvailable('1002');
  const before = simulator.truth();
  return { simulator, cti: simulator.address, expectUntouched: () => expect(simulator.truth()).toEqual(before) };
}

/** A server that is the simulator, but for what `change` does to its messages. */
async function misbehaving(address, change) {
  const codec = new Codec();
  const server = createServer((client) => {
    const [upstream, framer] = [connect(Number(address.split(':')[1]), '127.0.0.1'), new Framer()];
    for (const socket of [client, upstream]) socket.setNoDelay().on('error', () => undefined);
    client.pipe(upstream);
    upstream.on('end', () => client.end());
    upstream.on('data', (chunk) =>
      framer.push(chunk, (frame) => {
        const message = codec.decode(frame);
        const fields = change[message.type] ? change[message.type](message.fields) : message.fields;
        if (fields) client.write(fields === message.fields ? frame : codec.encodeLoose(message.type, fields));
      }),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => server.close());
  return `127.0.0.1:${server.address().port}`;
}

test.each([
  ['the simulator', []],
  ['a simulator with every quirk', QUIRKS.slice(0, QUIRKS.indexOf('old-masks'))],
])('it passes on %s, touches only its agents, and leaves them as it found them', async (_, quirks) => {
  const { simulator, cti, expectUntouched } = await lab({ quirks });
  const touched = new Set();
  simulator.on('request', ({ type, fields }) => /^(QUERY|SNAPSHOT)/.test(type) || touched.add(fields.agentInstrument));
  const { isWell, text, passed } = await verified({ cti });
  expect([isWell, text]).toEqual([true, expect.stringMatching(/^This will place real calls/)]);
  expect(passed).toEqual(
    expect.arrayContaining(
      'Sign in,Dial,Answer,Hold,Data,Monitor,Consult,Conference,Transfer,Hang up,Wrap up'.split(','),
    ),
  );
  expect([...touched].filter(Boolean).sort()).toEqual(['2001', '2002', '2005']);
  expectUntouched();
});

test.each([
  [[], '9 \\(OUT\\)', 'a new one'],
  [['dialled-calls-start-internal', 'single-routed-call'], '10 \\(AGENT_INSIDE\\), then 9 \\(OUT\\)', 'the same'],
])('with %j, it transfers through a queue and reports what the server did', async (quirks, types, callId) => {
  const { simulator, cti, expectUntouched } = await lab({ quirks });
  // The number that plays the customer answers after a second of the simulator's time.
  simulator.on('request', ({ type }) => type === 'MAKE_CALL_REQ' && setImmediate(() => simulator.advance(1_000)));
  const { isWell, text } = await verified({ cti, dial: '2025550123', routePoint: '8005550100' });
  expect([isWell, text]).toEqual([true, expect.stringMatching(new RegExp(`call to an outside number +${types}\n`))]);
  expect(text).toMatch(new RegExp(`Call ID after a transfer through a queue +${callId}\n`));
  expect(text).toMatch(/Router key after a transfer through a queue +one, where the call had none/);
  expect(text).toMatch(/Call ID after a direct transfer +the same/);
  expect(text).toMatch(/ANI after a transfer through a queue +the first agent's extension, as before/);
  expectUntouched();
});

test('an outside number can play the customer, and what cannot be tried is named', async () => {
  const { cti, expectUntouched } = await lab({ manualClock: false });
  const { isWell, text } = await verified({ cti, dial: '2025550123', supervisor: undefined });
  expect([isWell, text]).toEqual([
    true,
    expect.stringMatching(/note {2}Monitoring was not tried.*calls 2025550123.*ok {4}Transfer/s),
  ]);
  expectUntouched();
});

test.each([
  [
    'sends no CALL_HELD_EVENT',
    { CALL_HELD_EVENT: () => undefined },
    'Hold',
    /the model has \d+ CONNECT, and the server \d+ HOLD/,
  ],
  [
    'tells of other data than it keeps',
    { SNAPSHOT_CALL_CONF: (fields) => ({ ...fields, callVariable1: undefined }) },
    'Data',
    /Variable 1 of call \d+: the model has cti-graphql verify, and the server none/,
  ],
  [
    'leaves the added party out of a conference',
    { CALL_CONFERENCED_EVENT: (fields) => ({ ...fields, numParties: undefined, parties: fields.parties.slice(0, 2) }) },
    'Conference',
    /3 connected parties, and has 2/,
  ],
])('on a server that %s, it fails at that step and still puts the agents back', async (_, change, step, finding) => {
  const { cti, expectUntouched } = await lab();
  const { isWell, failed, text } = await verified({ cti: await misbehaving(cti, change), requestTimeout: 1 });
  expect([isWell, failed, text]).toEqual([false, [step], expect.stringMatching(finding)]);
  expectUntouched();
});

test('an agent who is on a call is left alone', async () => {
  const { simulator, cti } = await lab();
  simulator.inboundCall({ agentId: '1002' });
  const before = simulator.truth();
  expect(await verified({ cti })).toMatchObject({ isWell: false, failed: ['Agent 1002 is RESERVED'] });
  expect(simulator.truth()).toEqual(before);
});

test('it does not connect without a confirmation, and takes one and a password on its input', async () => {
  const { simulator, cti, expectUntouched } = await lab();
  const requests = [];
  simulator.on('request', ({ type }) => requests.push(type));
  expect(await runCli(['verify', '--cti', cti, ...FLAGS])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--yes'),
  });
  expect(requests).toEqual([]);
  const { code, stdout } = await runCli(['verify', '--cti', cti, ...FLAGS], {}, 'yes\nsecret\n');
  expect([code, stdout.includes('secret'), stdout.includes('password of agent 1001')]).toEqual([0, false, true]);
  expectUntouched();
});

posixTest('Ctrl-C in mid-call puts the agents back', async () => {
  // The clock stands still, so the outside number never answers.
  const { cti, simulator, expectUntouched } = await lab();
  const cli = startCli(['verify', '--cti', cti, ...FLAGS, '--dial', '2025550123', '--yes'], {
    CTI_GRAPHQL_AGENT_PASSWORD_1001: 'secret',
  });
  simulator.on('request', ({ fields }) => fields.dialedNumber === '2025550123' && cli.child.kill('SIGINT'));
  expect(await cli.exit).toMatchObject({
    code: 130,
    stderr: '',
    stdout: expect.stringMatching(/1001 is LOGOUT, 1002 is AVAILABLE.*Interrupted/s),
  });
  expectUntouched();
});
