// A trace from the field is anonymized, and then played again.
import { readFileSync } from 'node:fs';
import { anonymizeTrace } from '../../src/cli/decode/anonymize.js';
import { decodeTrace } from '../../src/cli/decode/decode.js';
import { Codec } from '../../src/cti/codec/codec.js';
import { replayTrace } from '../../src/index.js';
import { rawFrame } from '../support/fake-server.js';
import { tempFile } from '../support/files.js';
import { bothViews, expectTruth, gatewayFor, signIn, simulatorFor } from '../support/gateway.js';
import { runCli, startCli } from '../support/process.js';
import { afterTest, until } from '../support/wait.js';

function anonymized(input) {
  const lines = [];
  const { problems, zeroed } = anonymizeTrace(Buffer.from(input), {}, (line) => lines.push(line));
  return { text: lines.join('\n'), problems, zeroed };
}

function messagesIn(text) {
  const messages = [];
  decodeTrace(Buffer.from(text), { json: true }, (line) => messages.push(JSON.parse(line)));
  return messages;
}

const textsIn = (value) =>
  typeof value === 'object' ? Object.values(value).flatMap(textsIn) : typeof value === 'string' && value ? [value] : [];
const valuesIn = (text) => messagesIn(text).flatMap(({ fields }) => textsIn(fields));
const bytesIn = (text) =>
  text
    .split('\n')
    .map((line) => Buffer.from(JSON.parse(line).hex, 'hex').toString('latin1'))
    .join();

/** A busy minute with a lost session in it, and the model at its end. */
async function recorded() {
  const simulator = await simulatorFor({ agents: 30, callsPerSecond: 2, wrapUpSeconds: 1 });
  const path = tempFile('');
  const { api, gateway } = await gatewayFor({ cti: simulator.address, trace: path });
  await signIn(api, '1001');
  for (const isCut of [false, true, false]) {
    if (isCut) simulator.dropSessions();
    simulator.advance(20_000);
    await until(() => expectTruth(api, simulator));
  }
  const [model] = await bothViews(api, simulator);
  await gateway.close();
  return { path, model, modelOf: async (api) => (await bothViews(api, simulator))[0] };
}

async function replayed(path) {
  const replay = await replayTrace(path);
  afterTest(() => replay.close());
  const { api } = await gatewayFor({ cti: replay.address }, { wait: false });
  await replay.finished;
  return api;
}

describe('anonymizing', () => {
  test('leaves no text of any message, in any version, and changes nothing else', () => {
    const vectors = readFileSync('test/fixtures/vectors.jsonl', 'utf8');
    const { text, problems } = anonymized(vectors);
    // A value of one or two characters is bound to come up again.
    const originals = new Set(valuesIn(vectors).filter((value) => value.length > 2));
    expect([problems, originals.size > 100]).toEqual([[], true]);
    expect(valuesIn(text).filter((value) => originals.has(value))).toEqual([]);
    const shape = (input) =>
      JSON.stringify(messagesIn(input), (name, value) => (typeof value === 'string' && name !== 'type' ? '' : value));
    expect(shape(text)).toBe(shape(vectors));
  });

  test('leaves none in the bytes either, even where no layout says what they are', () => {
    const codec = new Codec({ charset: 'utf8' });
    const held = codec.encode('CALL_HELD_EVENT', {
      connectionDeviceId: 'SEP-4155550123',
      holdingDeviceId: '4155550123',
    });
    const unknownTag = Buffer.concat([Buffer.from('03e70008', 'hex'), Buffer.from('Lovelace')]);
    const frames = [
      rawFrame(11, Buffer.concat([held.subarray(8), unknownTag])),
      rawFrame(195, Buffer.from('Babbage')),
      rawFrame(11, Buffer.from('Hopper')),
      codec.encode('SET_CALL_DATA_REQ', {
        connectionDeviceId: 'x',
        callerEnteredDigits: '#*#*',
        callVariable1: 'Müller',
        userToUserInfo: '2e2f3a3b3c41',
        namedVariables: [{ name: 'user.iban', value: 'DE89 3704' }],
      }),
      codec.encode('SET_AGENT_STATE_REQ', { agentInstrument: '9', agentPassword: 'hunter2!' }),
    ];
    const { text, zeroed } = anonymized(Buffer.concat(frames));
    const secrets = [
      '4155550123',
      'Lovelace',
      'Babbage',
      'Hopper',
      '#*#*',
      'ller',
      '\xc3\xbc',
      './:;<',
      'iban',
      '3704',
      'hunter',
    ];
    expect([secrets.filter((secret) => bytesIn(text).includes(secret)), zeroed]).toEqual([[], 3]);
    const { connectionDeviceId, holdingDeviceId } = messagesIn(text)[0].fields;
    expect(connectionDeviceId).toMatch(new RegExp(`^[a-z]{3}-${holdingDeviceId}$`));
  });
});

test('a replay leaves a new gateway with the model that the recorded one had', async () => {
  const { path, model, modelOf } = await recorded();
  const api = await replayed(path);
  expect(model.calls.length).toBeGreaterThan(3);
  await until(async () => expect(await modelOf(api)).toEqual(model));
  expect(await api.error('{ deviceInfo(extension: "2001") { __typename } }')).toMatchObject({
    status: 'E_CTI_FUNCTION_NOT_AVAILABLE',
  });
});

test('an anonymized trace plays the same calls, between other people', async () => {
  const { path, model, modelOf } = await recorded();
  const { code, stdout } = await runCli(['decode', '--anonymize', path]);
  const originals = new Set(valuesIn(readFileSync(path)));
  expect([code, valuesIn(stdout).filter((value) => originals.has(value))]).toEqual([0, []]);
  const api = await replayed(tempFile(stdout));
  const outline = ({ agents, calls }) => [
    agents.map(({ state }) => state).sort(),
    calls.map(({ number, parties }) => [number, parties.map((party) => party.split(' ')[1]).sort()]),
  ];
  await until(async () => expect(outline(await modelOf(api))).toEqual(outline(model)));
});

test('`simulate --replay` plays events alone too, and refuses a file with none', async () => {
  const event = new Codec({ version: 16 }).encode('AGENT_STATE_EVENT', {
    peripheralId: 5000,
    agentId: '7',
    agentState: 3,
  });
  const cli = startCli([
    'simulate',
    '--port',
    '0',
    '--replay',
    tempFile(JSON.stringify({ version: 16, hex: event.toString('hex') })),
  ]);
  const { api } = await gatewayFor({ cti: await cli.printed(/--cti (\S+)/) });
  await until(async () =>
    expect(await api.data('{ agent(id: "7") { state } }')).toEqual({ agent: { state: 'AVAILABLE' } }),
  );
  expect(await runCli(['simulate', '--replay', tempFile('')])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('nothing that a server said'),
  });
});
