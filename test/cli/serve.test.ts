import { readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createProgram } from '../../src/cli/program.js';
import { resolveOptions } from '../../src/gateway/options/resolve.js';
import { fromConfigFile, fromEnvironment, fromFlags } from '../../src/gateway/options/sources.js';
import { serveOptions } from '../../src/gateway/options/tables.js';
import { startGateway } from '../../src/index.js';
import { Client } from '../support/client.js';
import { FakeServer } from '../support/fake-server.js';
import { tempFile, tempFolder, windowsForms } from '../support/files.js';
import { gatewayFor, simulatorFor } from '../support/gateway.js';
import { posixTest } from '../support/platform.js';
import { runCli, startServe } from '../support/process.js';
import { signedIn } from '../support/model.js';
import { until } from '../support/wait.js';

const unset = () => undefined;
const fromText = (text) =>
  resolveOptions(serveOptions, [fromConfigFile(tempFile(text, 'config.yaml'), serveOptions, unset)]);

describe('options', () => {
  const YAML =
    '# Süd\nport: 4100\nallow-origin: [https://crm.example]\napiKeys:\n  - { name: desk, key: 0123456789012345, scopes: [read], agent-id: 007 }\n';
  const JSON_TEXT = JSON.stringify(
    {
      port: 4100,
      allowOrigin: 'https://crm.example',
      'api-keys': [{ name: 'desk', key: '0123456789012345', scopes: ['read'], agentId: '007' }],
    },
    null,
    '\t',
  );

  test.each([...windowsForms(YAML), ...windowsForms(JSON_TEXT)])(
    'are read from YAML or JSON saved as %s, leading zeros and all',
    (_, bytes) => {
      expect(fromText(bytes)).toMatchObject({
        port: 4100,
        allowOrigin: ['https://crm.example'],
        apiKeys: [{ key: '0123456789012345', agentId: '007' }],
      });
    },
  );

  test.each(windowsForms('[\n{ "type": 195, "name": "START_TASK_EVENT" }\n]'))(
    'take a layout file saved as %s',
    async (_, bytes) => {
      const { stdout } = await runCli(['decode', '--json', '--layouts', tempFile(bytes)], {}, '00000000000000c3');
      expect(JSON.parse(stdout)).toEqual({ type: 'START_TASK_EVENT', fields: {} });
    },
  );

  test('come from the flags first, then the environment, then the file, whose paths are its own', () => {
    const path = tempFile('port: 1\nsessions: 2\nseed: 3\nlayouts: site.json\ngraphiql: false');
    const variables = { CTI_GRAPHQL_PORT: '11', CTI_GRAPHQL_SESSIONS: '12', CTI_GRAPHQL_ALLOW_ANONYMOUS: 'false' };
    const environment = fromEnvironment(serveOptions, (name) => variables[name]);
    expect(
      resolveOptions(serveOptions, [fromFlags({ port: '21' }), environment, fromConfigFile(path, serveOptions, unset)]),
    ).toMatchObject({
      port: 21,
      sessions: 12,
      seed: 3,
      layouts: join(dirname(path), 'site.json'),
      graphiql: false,
      allowAnonymous: false,
    });
  });

  test.each([
    ['prot: 4000', /^prot in .* is not an option\. Did you mean port\?$/],
    ['port: many', /^port in .* must be a whole number from 0 to 65535\.$/],
    ['', /^--config: .* is empty\.$/],
    ['# only a comment', /^--config: .* is empty\.$/],
    ['api-keys:', /^api-keys in .* has no value\.$/],
    ['api-keys: [{ name: a, key: hunter2, scopes: [read] }]', /entry 1, key must be at least 16 characters long\.$/],
    [
      'api-keys: [{ name: a, key: hunter2-hunter2-hunter2, scopes: [read], agent: 1 }]',
      /entry 1 has the unknown field agent\.$/,
    ],
    ['allow-origin: "*"', /^allow-origin in .* an origin looks like/],
    ['charset: klingon', /^charset in .* is not an ASCII-compatible charset/],
    ['port: 1\nclient-password: "hunter2', /is not valid YAML or JSON at line 2: missing char\.$/],
    [Buffer.from('client-id: S\xfcd', 'latin1'), /line 1 of .* is not UTF-8 or UTF-16/],
  ])('%s is refused by name', (text, message) => {
    expect(() => fromText(text)).toThrow(message);
  });

  test.each([
    [{ host: '0.0.0.0' }, '--allow-anonymous'],
    [{ jwtSecret: 'x'.repeat(32), jwtIssuer: 'a' }, '--jwt-audience'],
    [{ jwtIssuer: 'a', jwtAudience: 'b' }, 'one of --jwks'],
    [{ tlsCert: 'package.json' }, '--tls-cert and --tls-key go together'],
    [{ ctiCa: 'package.json' }, '--cti-ca cannot be used'],
    [{ layouts: 'none.json' }, '--layouts: cannot read none.json: there is no such file'],
    [{ clientId: 'x'.repeat(64) }, '--client-id is 64 bytes long'],
    [{ prot: 1 }, 'prot is not an option'],
  ])('%j stops the start', async (options, message) => {
    await expect(startGateway({ port: 0, ...options })).rejects.toThrow(message);
  });

  test('that are wrong end the process with one line, and so does a port in use', async () => {
    const { port } = new URL((await gatewayFor()).gateway.url);
    for (const [args, env, message] of [
      [
        ['--port', port],
        {},
        `cti-graphql: Port ${port} is in use. Stop what is using it, or choose another with --port.\n`,
      ],
      [[], { CTI_GRAPHQL_SESSIONS: '0' }, 'cti-graphql: CTI_GRAPHQL_SESSIONS must be a whole number from 1 to 20.\n'],
    ]) {
      expect(await runCli(['serve', '--log-level', 'silent', ...args], env)).toEqual({
        code: 1,
        stdout: '',
        stderr: message,
      });
    }
  });

  test('each have help, and so does each command', () => {
    const { commands } = createProgram();
    expect(commands.map((command) => command.name())).toEqual([
      'serve',
      'config',
      'doctor',
      'verify',
      'simulate',
      'decode',
      'erase',
      'export',
      'schema',
    ]);
    expect(
      commands.flatMap((command) => [command.description(), ...command.options.map(({ description }) => description)]),
    ).not.toContain('');
    // --config and --env-file come on top, and webhooks have no flag.
    expect(commands[0].options).toHaveLength(Object.keys(serveOptions).length + 1);
  });
});

posixTest(
  'SIGTERM takes no more work, lets a command finish, closes sockets with 1001, and sends CLOSE_REQ',
  async () => {
    const server = await FakeServer.start();
    const { url, child, exit } = await startServe(['--cti', server.address, '--log-level', 'info']);
    const api = new Client(url);
    await api.ready();
    const [socket, stream] = [
      await api.watch('subscription { agentEvents { kind } }'),
      await api.sse('subscription { agentEvents { kind } }'),
    ];
    const inFlight = api.command('setAgentState', { agentId: '7', extension: '2001', state: 'LOGIN' });
    const { answer } = await server.next('SET_AGENT_STATE_REQ');

    child.kill('SIGTERM');
    await until(async () => (await fetch(new URL('/readyz', url))).status === 503);
    expect((await api.refusal('setAgentState', { agentId: '8', extension: '2002', state: 'LOGIN' })).code).toBe(
      'CTI_UNAVAILABLE',
    );
    answer();
    server.send('AGENT_STATE_EVENT', signedIn('7', '2001'));
    expect((await inFlight).state).toBe('NOT_READY');
    expect([(await socket.failure()).code, (await stream.failure()).code, (await exit).code]).toEqual([
      1001,
      'CTI_UNAVAILABLE',
      0,
    ]);
    expect(server.received.map(({ type }) => type).filter((type) => /SET|CLOSE/.test(type))).toEqual([
      'SET_AGENT_STATE_REQ',
      'CLOSE_REQ',
    ]);
  },
);

test('--trace records frames that decode reads, with the passwords blanked', async () => {
  const trace = join(tempFolder(), 'trace.jsonl');
  const [simulator, sent] = [await simulatorFor(), []];
  simulator.on('request', ({ fields }) => sent.push(fields.agentPassword));
  const { api, gateway } = await gatewayFor({
    cti: simulator.address,
    trace,
    protocolVersion: 16,
    clientPassword: 'hunter1',
  });
  await api.command('setAgentState', { agentId: '1001', extension: '2001', state: 'LOGIN', password: 'hunter2' });
  await gateway.close();
  expect(sent).toContain('hunter2');
  expect([
    readFileSync(trace, 'utf8').includes(Buffer.from('hunter').toString('hex')),
    statSync(trace).mode & 0o077,
  ]).toEqual([false, 0]);

  const { code, stdout } = await runCli(['decode', '--json', trace]);
  const messages = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect([code, messages[0].type, messages.at(-1).type]).toEqual([0, 'OPEN_REQ', 'CLOSE_CONF']);
  expect(messages.find(({ type }) => type === 'SET_AGENT_STATE_REQ').fields).toMatchObject({
    agentId: '1001',
    agentPassword: '',
  });
});

test('`schema` prints what is in schema.graphql', async () => {
  expect((await runCli(['schema'])).stdout.trim()).toBe(readFileSync('schema.graphql', 'utf8').trim());
});

test.each([
  [[], true],
  [['--no-simulator-layouts'], false],
])('with %j, that the log warns of invented layouts is %s', async (flags, isWarned) => {
  const { output, printed } = await startServe(['--calls-per-second', '0', ...flags]);
  await printed(/The demo is at/);
  expect(output.stdout.includes('invented layouts')).toBe(isWarned);
});
