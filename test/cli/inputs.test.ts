// Options as people write them.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseSides } from '../../src/cti/session/address.js';
import { Environment } from '../../src/config/environment.js';
import { resolveOptions } from '../../src/gateway/options/resolve.js';
import { fromConfigFile, fromEnvironment } from '../../src/gateway/options/sources.js';
import { serveOptions } from '../../src/gateway/options/tables.js';
import { startGateway } from '../../src/index.js';
import { Client } from '../support/client.js';
import { tempFile, windowsForms } from '../support/files.js';
import { simulatorFor } from '../support/gateway.js';
import { runCli, startNode, startServe } from '../support/process.js';

const INPUTS = 'test/fixtures/inputs';
const KEY = '0123456789abcdef0123';

function optionsOf({ config, variables = {}, envFiles = [] }) {
  const { get } = new Environment(variables, envFiles);
  const files = config ? [fromConfigFile(config, serveOptions, get)] : [];
  return resolveOptions(serveOptions, [fromEnvironment(serveOptions, get), ...files], get);
}
const fromFixture = (name, variables) => optionsOf({ config: `${INPUTS}/${name}`, variables });
const fromText = (text, variables) => optionsOf({ config: tempFile(text), variables });

function refusal(read) {
  try {
    read();
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
}

describe('the config file', () => {
  test('is read as it was meant', () => {
    expect(fromFixture('placeholder-key.yaml', { CTI_GRAPHQL_CRM_API_KEY: KEY, CTI_PASSWORD: '*a: #b' })).toMatchObject(
      { apiKeys: [{ key: KEY }], clientPassword: '*a: #b' },
    );
    expect(fromFixture('key-block-scalar.yaml').apiKeys[0].key).toBe(KEY);
    expect(fromFixture('teams-with-space.yaml').apiKeys[0].teamIds).toEqual(['5000', '5001']);
  });

  test.each([
    ['placeholder-key.yaml', 'line 3, needs the environment variable CTI_GRAPHQL_CRM_API_KEY'],
    ['password-star.yaml', /line 1: .* \* .* single quotes/],
    ['release-as-version.yaml', 'release 15.0 is protocol 25'],
    ['thousands-dot.yaml', /ambiguous.*10000 or 10/],
    ['cti-ipv6.yaml', /line 1: .* single quotes/],
  ])('%s is refused with advice', (name, advice) => {
    expect(refusal(() => fromFixture(name, { CTI_GRAPHQL_CRM_API_KEY: '' }))).toMatch(advice);
  });

  test.each([
    [
      'api-keys: [{ name: a, key: ${A}, scopes: read control }]',
      { apiKeys: [{ key: KEY, scopes: ['read', 'control'] }] },
    ],
    ['# ${UNSET}\nclient-id: "a-${ B }-${UNSET:-c}"', { clientId: 'a-${A}-c' }],
    ['client-password: $${A} pa$$word $A', { clientPassword: '${A} pa$$word $A' }],
    ['client-password: a#b # a comment', { clientPassword: 'a#b' }],
    ['client-password: >\n  a b\n\n', { clientPassword: 'a b' }],
    ['client-id: &name !!str 007\nredis-prefix: *name', { redisPrefix: '007' }],
    ['request-timeout: 2.500\nprotocol-version: 15', { requestTimeout: 2.5, protocolVersion: 15 }],
    ['{ "client-id": "C:\\\\new\\\\a.pem" }', { clientId: 'C:\\new\\a.pem' }],
    ["cti: ['[::1]:1', b]", { cti: '[::1]:1,b' }],
  ])('reads %j', (text, expected) => {
    expect(fromText(text, { A: KEY, B: '${A}' })).toMatchObject(expected);
  });

  test.each([
    ...['*', '!', '!!', '&', '#', '@', '`', '%', '|', '>', '[', 'a: '].map((sign) => [
      `port: 1\nclient-password: ${sign}Hunter2`,
      /line 2: .*single quotes/,
    ]),
    ['client-password: &Hunter2 more', /line 1: .*single quotes/],
    ['api-keys:\n  - name: a\n    key: !Hunter2\n', /line 3: .*single quotes/],
    ['tls-cert: "C:\\certs\\Hunter2.pem"', /line 1: .*Windows path/],
    ['tls-cert: "C:\\temp\\new.pem"', /line 1: .*Windows path/],
    ['tls-cert: "certs\\new.pem"', /line 1: .*Windows path/],
    ['api-keys: [{ name: a, key:Hunter2, scopes: [read] }]', /unknown field key…/],
    ['api-keys: [{ name: a, Hunter2, scopes: [read] }]', /unknown field …/],
    ['{ client-password:Hunter2 }', /client-password… in/],
    ['jwt-secret: {{ Hunter2 }}', /must be text/],
    ['client-password: a${Hunter2!}', /write \$\$\{/],
    ['redis: http://a:Hunter2@b', /must look like/],
    ['cti: a:Hunter2@b', /is not HOST/],
    ...['$CTI_GRAPHQL_CRM_KEY', "'%CTI_GRAPHQL_CRM_KEY%'", '$(CTI_GRAPHQL_CRM_KEY)', "'{{ crm_api_key_here }}'"].map(
      (key) => [`api-keys:\n- name: a\n  key: ${key}\n  scopes: read`, /is a placeholder/],
    ),
    ['protocol-version: 12.6(2)', /release 12.6 is protocol 24/],
    ['idempotency-seconds: 3.600', /ambiguous/],
    ['cti: { host: a }', /must be HOST/],
    ['cti: [{ host: a }]', /must be HOST/],
    ['cti: ""', /must not be empty/],
  ])('refuses %j, and shows no secret', (text, advice) => {
    const message = refusal(() => fromText(text));
    expect([message, message]).toEqual([
      expect.stringMatching(advice),
      expect.stringMatching(/^UsageError(?!.*Hunter2)/),
    ]);
  });
});

test.each(['42027', '10.1', '0x7f000001', '1.2.3.999', 'a,42027', 'a 42027', '[object Object]', '-a'])(
  '%s is no host',
  (text) => {
    expect(() => parseSides(text, false)).toThrow('is not HOST');
  },
);

describe('a secret', () => {
  test.each(windowsForms(`${KEY}\n`))('comes from a file saved as %s', (_, bytes) => {
    const config = tempFile('api-keys: [{ name: a, key-file: key, scopes: read }]\nredis-sentinel-password-file: key');
    writeFileSync(join(dirname(config), 'key'), bytes);
    expect(optionsOf({ config, variables: { CTI_GRAPHQL_CLIENT_PASSWORD_FILE: tempFile(bytes) } })).toMatchObject({
      apiKeys: [{ key: KEY }],
      redisSentinelPassword: KEY,
      clientPassword: KEY,
    });
  });

  test.each([
    [() => ({ CTI_GRAPHQL_JWT_SECRET_FILE: tempFile('\n') }), 'is empty'],
    [() => ({ CTI_GRAPHQL_REDIS_FILE: tempFile('a'), CTI_GRAPHQL_REDIS: 'a' }), 'and not both'],
    [() => ({ CTI_GRAPHQL_CLIENT_PASSWORD: '${A}' }), 'is a placeholder'],
    [() => ({ CTI_GRAPHQL_API_KEYS: '[{ name: a, key: ${CRM_KEY}, scopes: read }]' }), 'CRM_KEY, which is unset'],
  ])('is refused when it is missing, case %#', (variables, message) => {
    expect(() => optionsOf({ variables: variables() })).toThrow(message);
  });

  test('is not repeated after a misspelt flag, or when it is given in place of its file', async () => {
    const pem = '-----BEGIN PRIVATE KEY-----\nHunter2';
    const runs = [runCli(['serve', '--client-pasword=Hunter2']), runCli(['serve'], { CTI_GRAPHQL_TLS_CERT: pem })];
    expect((await Promise.all(runs)).map(({ code, stderr }) => [code, stderr.includes('Hunter2')])).toEqual([
      [1, false],
      [1, false],
    ]);
  });
});

describe('an environment file', () => {
  const FIVE = { cti: '127.0.0.1:42027', port: 4100, clientId: 'gateway', graphiql: false, requestTimeout: 2.5 };
  const text = readFileSync(`${INPUTS}/bom.env`, 'utf8');

  test.each([['it is', Buffer.from(text)], ...windowsForms(text.slice(1))])('is read as %s', (_, bytes) => {
    expect(optionsOf({ envFiles: [tempFile(bytes)] })).toMatchObject(FIVE);
  });

  test.each([
    ['A=a#b', 'a#b'],
    ['export A = "a b" # c', 'a b'],
    ['set "A=C:\\new"', 'C:\\new'],
    ["$env:A='${B}'", '${B}'],
    ['B=b\nREM c\nA=${B}', 'b'],
    ['A="a\nb"', 'a\nb'],
  ])('reads %j', (lines, value) => {
    expect(new Environment({}, [tempFile(lines)]).get('A')).toBe(value);
  });

  test('gives way to the real environment, and names a line that it cannot read', () => {
    expect(new Environment({ A: '1' }, [tempFile('A=2')]).get('A')).toBe('1');
    expect(() => new Environment({}, [tempFile('A=1\nHunter2')])).toThrow(
      /^--env-file: line 2 of \S+ is not NAME=value\.$/,
    );
  });

  test.each([
    ['to the gateway', (file) => ['dist/cli.js', 'serve', '--env-file', file]],
    ['to Node', (file) => [`--env-file=${file}`, 'dist/cli.js', 'serve']],
  ])('in UTF-16 counts when it is given %s', async (_, argsFor) => {
    const { address } = await simulatorFor();
    const file = tempFile(Buffer.from(`\uFEFFCTI_GRAPHQL_CTI=${address}\r\nCTI_GRAPHQL_PORT=0\r\n`, 'utf16le'));
    expect(await startNode(argsFor(file)).printed(/"server":"(.*?)"/)).toBe(address);
  });
});

describe('the simulator', () => {
  test.each([
    [[], { CTI_GRAPHQL_CTI: '' }, 'CTI_GRAPHQL_CTI is empty'],
    [['--cti', ''], {}, '--cti must not be empty'],
    [['--config', ''], {}, '--config or CTI_GRAPHQL_CONFIG is empty'],
  ])('does not run with %j and %j', async (args, variables, message) => {
    expect(await runCli(['serve', '--port', '0', ...args], variables)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
  });

  test.each([
    { ctiTls: true },
    { ctiInsecure: true },
    { ctiServerName: 'a' },
    { clientId: 'a' },
    { clientPassword: 'a' },
  ])('does not run with %j', async (options) => {
    await expect(startGateway({ port: 0, ...options })).rejects.toThrow('is for a real CTI Server');
  });
});

test('--cti twice is both sides, and what Kubernetes sets for a Service is ignored', async () => {
  const sides = (await simulatorFor({ standbyPort: 0 })).address.split(',');
  const service = {
    CTI_GRAPHQL_PORT: 'tcp://127.0.0.1:1',
    CTI_GRAPHQL_SERVICE_HOST: '127.0.0.1',
    CTI_GRAPHQL_PORT_1_TCP_PORT: '1',
  };
  const { url, output } = await startServe(
    ['--config', tempFile('port: 0'), ...sides.flatMap((side) => ['--cti', side])],
    service,
  );
  const { status } = await new Client(url).data('{ status { sessions { server } } }');
  expect([status.sessions.map(({ server }) => server), output.stderr]).toEqual([sides, '']);
});
