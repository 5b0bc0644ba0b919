// What a token's claims give its bearer, and what happens when it expires or cannot be checked.
import { Client, commandOperation } from '../support/client.js';
import { FakeServer } from '../support/fake-server.js';
import { stoppedClock } from '../support/clock.js';
import { gatewayFor, signIn } from '../support/gateway.js';
import { inSeconds, issuerFor } from '../support/issuer.js';
import { rawSocket } from '../support/raw-socket.js';
import { until } from '../support/wait.js';

async function gatewayWithIssuer(options = {}) {
  const issuer = await issuerFor();
  const started = await gatewayFor({ ...issuer.options, ...options });
  const as = async (claims, kid) => new Client(started.gateway.url, await issuer.token(claims, kid));
  const seenBy = async (claims) => {
    const { data, errors } = await (await as(claims)).send('{ agents { totalCount } }');
    return data?.agents.totalCount ?? errors[0].extensions.code;
  };
  const statusFor = async (kid) => (await (await as({}, kid)).post('{ __typename }')).status;
  return { ...started, issuer, as, seenBy, statusFor };
}

test.each([
  [undefined, 20, true],
  ['allow', 20, false],
  ['deny', 0, false],
])(
  'with --jwt-unbound %s, a token with no binding sees %i agents (a warning: %s)',
  async (jwtUnbound, count, warns) => {
    const { seenBy, log } = await gatewayWithIssuer({ jwtUnbound });
    const scope = 'read all-agents';
    expect([await seenBy({}), await seenBy({ scope }), await seenBy({ scope, agent_id: '1001' })]).toEqual([
      count,
      20,
      1,
    ]);
    expect(log.some(({ message }) => message.includes('--jwt-unbound'))).toBe(warns);
  },
);

test.each([
  ['a dotted path', { jwtAgentClaim: 'cti.agent_id' }, { cti: { agent_id: '1001' } }, 1],
  ['a path through something else', { jwtAgentClaim: 'cti.agent_id' }, { cti: '1001' }, 'UNAUTHENTICATED'],
  ['a name with dots', { jwtTeamsClaim: 'https://example.com/teams' }, { 'https://example.com/teams': [5000] }, 5],
  [
    'a path into such a name',
    { jwtAgentClaim: 'https://example.com/cti.id' },
    { 'https://example.com/cti': { id: 1001 } },
    1,
  ],
  ['Entra ID', { jwtScopeClaim: 'roles', jwtScopePrefix: 'Cti.' }, { scope: undefined, roles: ['Cti.read'] }, 20],
  ['a scope without the prefix', { jwtScopePrefix: 'cti:' }, {}, 'FORBIDDEN'],
  ['Auth0', { jwtScopeClaim: 'permissions' }, { scope: 'openid', permissions: ['read'] }, 20],
  ['Keycloak', { jwtScopeClaim: 'realm_access.roles' }, { scope: 'openid', realm_access: { roles: ['read'] } }, 20],
  ['a login name', { jwtLoginClaim: 'upn' }, { upn: 'agent1001' }, 1],
  ['a login claim that the issuer has left out', { jwtLoginClaim: 'upn' }, {}, 0],
  ['no login name, and the scope for all', { jwtLoginClaim: 'upn' }, { scope: 'read all-agents' }, 20],
  ['no login name, where that is allowed', { jwtLoginClaim: 'upn', jwtUnbound: 'allow' }, {}, 20],
  ['a login name in a list', { jwtLoginClaim: 'upn' }, { upn: ['agent1001'] }, 1],
  ['an agent in a list', {}, { agent_id: ['1001'] }, 1],
  ['two agents in a list', {}, { agent_id: ['1001', '1002'] }, 'UNAUTHENTICATED'],
  ['an empty list of agents', {}, { agent_id: [] }, 'UNAUTHENTICATED'],
  ['a clock that is a little ahead', {}, () => ({ nbf: inSeconds(5) }), 20],
])('claims are read with %s', async (_, options, claims, seen) => {
  const { seenBy } = await gatewayWithIssuer(options);
  expect(await seenBy(claims instanceof Function ? claims() : claims)).toBe(seen);
});

test('a token with no subject keeps its idempotency keys through a refresh', async () => {
  const { as, sent } = await gatewayWithIssuer();
  const input = { agentId: '1001', extension: '2001', state: 'LOGIN', idempotencyKey: 'k' };
  for (let refresh = 0; refresh < 2; refresh++)
    await (await as({ sub: undefined, azp: 'crm' })).command('setAgentState', input);
  expect(sent('SET_AGENT_STATE_REQ')).toHaveLength(1);
});

test('refused credentials are logged, but not all of a flood, and an encrypted token is named', async () => {
  const { gateway, log } = await gatewayWithIssuer();
  const api = new Client(gateway.url, 'a.secret.in.five.parts');
  const errors = await Promise.all(Array.from({ length: 30 }, () => api.error('{ __typename }')));
  const lines = log.filter(({ message }) => message === 'A credential was refused');
  expect([errors[0].message, lines.length, lines[0].address]).toEqual([
    expect.stringContaining('Cisco IdS'),
    10,
    '127.0.0.1',
  ]);
  expect(JSON.stringify(log)).not.toContain('secret');
});

test('with authentication, /demo says why it cannot work', async () => {
  const { gateway } = await gatewayWithIssuer();
  const response = await fetch(new URL('/demo', gateway.url));
  expect([response.status, await response.text()]).toEqual([404, expect.stringContaining('without authentication')]);
  expect((await fetch(new URL('/demo/style.css', gateway.url))).status).toBe(200);
});

test('--metrics-auth asks for a credential', async () => {
  const { gateway, issuer } = await gatewayWithIssuer({ metricsAuth: true });
  const statusOf = async (headers) => (await fetch(new URL('/metrics', gateway.url), { headers })).status;
  expect([await statusOf(), await statusOf({ authorization: `Bearer ${await issuer.token()}` })]).toEqual([401, 200]);
  await expect(gatewayFor({ metricsAuth: true })).rejects.toThrow('--metrics-auth needs');
});

test("at a token's expiry a running command answers before the socket closes, and no other begins", async () => {
  const server = await FakeServer.start();
  const { gateway, issuer, as } = await gatewayWithIssuer({ cti: server.address, jwtClockSkew: 0 });
  const exp = inSeconds(2);
  const socket = await rawSocket(gateway.url, { authorization: await issuer.token({ exp }) });
  const message = (name) => `${name}: sendUserMessage(input: { to: ALL, text: "${name}" }) { settled }`;
  socket.subscribe('running', `mutation { ${message('first')} ${message('second')} }`);
  const { answer } = await server.next('USER_MESSAGE_REQ');
  await (await (await as({ exp })).sse('subscription { statusChanges { ready } }')).failure();
  socket.subscribe('late', ...commandOperation('sendUserMessage', { to: 'ALL', text: 'late' }));
  answer();
  expect([await socket.closed, server.all('USER_MESSAGE_REQ').length]).toEqual([4403, 1]);
  expect(socket.messages.slice(1)).toMatchObject([
    {
      id: 'running',
      payload: {
        data: { first: { settled: true }, second: null },
        errors: [{ extensions: { code: 'UNAUTHENTICATED' } }],
      },
    },
    { id: 'running', type: 'complete' },
  ]);
});

test("an issuer's new key counts at once, and made-up keys cause one fetch", async () => {
  const { issuer, statusFor } = await gatewayWithIssuer();
  const clock = stoppedClock();
  expect(await statusFor()).toBe(200);
  await issuer.rotate();
  expect([await statusFor(), issuer.fetches]).toEqual([200, 2]);
  clock.advance(6_000);
  const statuses = [await statusFor('a'), await statusFor('a'), await statusFor('b'), await statusFor()];
  expect([statuses, issuer.fetches]).toEqual([[401, 401, 503, 200], 3]);
});

describe('when the key server is down', () => {
  test.each([
    ['error', 'Expected 200'],
    ['reset', 'other side closed'],
    ['nonsense', 'parse'],
  ])('(%s) the last keys stay in use, and the cause is logged', async (fault, cause) => {
    const { issuer, statusFor, log } = await gatewayWithIssuer({ jwksRefresh: 0.05 });
    expect(await statusFor()).toBe(200);
    issuer.fault = fault;
    const statuses = new Set();
    await until(async () => statuses.add(await statusFor()) && issuer.fetches > 2);
    expect([[...statuses], await statusFor('unknown')]).toEqual([[200], 503]);
    expect(log).toContainEqual(expect.objectContaining({ level: 'warn', message: expect.stringContaining(cause) }));
  });

  test('with no keys the answer is 503, a burst is one fetch, and it recovers', async () => {
    const { issuer, as, statusFor } = await gatewayWithIssuer();
    issuer.fault = 'error';
    const api = await as();
    const errors = await Promise.all(Array.from({ length: 20 }, () => api.error('{ __typename }')));
    expect([new Set(errors.map(({ code }) => code)), issuer.fetches < 4]).toEqual([
      new Set(['AUTH_UNAVAILABLE']),
      true,
    ]);
    expect([await statusFor(), (await api.subscribe('{ __typename }').failure()).code]).toEqual([503, 1013]);
    issuer.fault = undefined;
    await until(async () => (await statusFor()) === 200);
    await signIn(api, '1001');
    expect(await statusFor('unknown')).toBe(401);
  });

  test('the last keys are given up after the grace period', async () => {
    const { issuer, statusFor } = await gatewayWithIssuer({ jwksRefresh: 0.05, jwksGrace: 0.5 });
    expect(await statusFor()).toBe(200);
    issuer.fault = 'error';
    await until(async () => (await statusFor()) === 503);
  });
});
