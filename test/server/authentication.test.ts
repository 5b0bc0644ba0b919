import { once } from 'node:events';
import { createServer } from 'node:http';
import { buildSchema, getNamedType, isLeafType } from 'graphql';
import { exportJWK, exportSPKI, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { checkRules, schema } from '../../src/schema/index.js';
import { Client } from '../support/client.js';
import { tempFile } from '../support/files.js';
import { gatewayFor } from '../support/gateway.js';
import { requiredArguments } from '../support/variables.js';
import { afterTest } from '../support/wait.js';

const [issuer, other] = [await generateKeyPair('ES256'), await generateKeyPair('ES256')];
const jwks = JSON.stringify({ keys: [await exportJWK(issuer.publicKey)] });
const pem = await exportSPKI(issuer.publicKey);
const required = { jwtIssuer: 'https://id.example', jwtAudience: 'cti' };
const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds;
const claims = (more) => ({
  iss: required.jwtIssuer,
  aud: 'cti',
  sub: 'crm',
  scope: 'openid read',
  exp: inSeconds(600),
  ...more,
});
const token = (more = {}, key = issuer.privateKey, alg = 'ES256') =>
  new SignJWT(claims(more)).setProtectedHeader({ alg }).sign(key);
const STATUS = 'subscription { statusChanges { kind: __typename } }';

async function jwksUrl() {
  const server = createServer((_, response) => response.end(jwks));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => server.close());
  return `http://127.0.0.1:${server.address().port}/keys`;
}

async function expectAdmitted(url, credential) {
  const api = new Client(url, credential);
  await api.data('{ status { ready } }');
  await (await api.sse(STATUS)).event('Status');
  await api.subscribe(STATUS).event('Status');
}

async function expectTurnedAway(url, credential) {
  const api = new Client(url, credential);
  for (const response of [
    await api.post('{ __typename }'),
    await api.post(STATUS, {}, { accept: 'text/event-stream' }),
  ]) {
    const text = await response.text();
    expect([response.status, JSON.parse(text).errors[0].extensions.code, text.includes(credential)]).toEqual([
      401,
      'UNAUTHENTICATED',
      false,
    ]);
  }
  expect((await api.subscribe(STATUS).failure()).code).toBe(4403);
}

test('an API key works alike over HTTP, SSE and WebSocket, and nothing else does', async () => {
  const key = 'a-key-of-some-length';
  const { gateway } = await gatewayFor({ apiKeys: [{ name: 'crm', key, scopes: ['read'] }] });
  await expectAdmitted(gateway.url, key);
  for (const wrong of [undefined, `${key}x`, await token()]) await expectTurnedAway(gateway.url, wrong);
  expect((await new Client(gateway.url).post('{ __typename }', {}, { 'x-api-key': key })).status).toBe(200);
});

test.each([
  ['a JWKS URL', async () => ({ jwks: await jwksUrl() })],
  ['a JWKS file', () => ({ jwks: tempFile(jwks) })],
  ['a public key', () => ({ jwtKey: tempFile(pem) })],
])('a JWT is checked against %s, with issuer, audience and expiry', async (_, keys) => {
  const { gateway } = await gatewayFor({ ...required, ...(await keys()) });
  await expectAdmitted(gateway.url, await token());
  const wrongClaims = [
    { iss: 'https://other.example' },
    { aud: 'other' },
    { exp: inSeconds(-30) },
    { exp: undefined },
    { nbf: inSeconds(60) },
    { agent_id: {} },
    { team_ids: null },
  ];
  const forgeries = [
    token({}, other.privateKey),
    token({}, new TextEncoder().encode(pem), 'HS256'),
    new UnsecuredJWT(claims({})).encode(),
  ];
  for (const wrong of await Promise.all([...wrongClaims.map((wrong) => token(wrong)), ...forgeries]))
    await expectTurnedAway(gateway.url, wrong);
});

test('streams end when their token does', async () => {
  const { gateway } = await gatewayFor({ ...required, jwtKey: tempFile(pem), jwtClockSkew: 0 });
  const api = new Client(gateway.url, await token({ exp: inSeconds(3) }));
  const [socket, stream] = [api.subscribe(STATUS), await api.sse(STATUS)];
  await Promise.all([socket.event('Status'), stream.event('Status')]);
  expect([(await socket.failure()).code, (await stream.failure()).code]).toEqual([4403, 'UNAUTHENTICATED']);
  expect((await api.post('{ __typename }')).status).toBe(401);
});

describe('deny by default', () => {
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];

  test('every root field is refused to a caller who has all scopes but the one that it needs', async () => {
    const scopes = ['read', 'control', 'supervise', 'admin', 'directory'];
    const apiKeys = scopes.map((lacking) => ({
      name: lacking,
      key: `all-scopes-but-${lacking}`,
      scopes: scopes.filter((scope) => scope !== lacking),
    }));
    const { gateway, requests, log } = await gatewayFor({ apiKeys });
    for (const root of roots) {
      for (const { name, args, type } of Object.values(root.getFields())) {
        const special = { superviseCall: 'supervise', replayWebhook: 'admin', colleagues: 'directory' };
        const scope = special[name] ?? (root.name === 'Mutation' ? 'control' : 'read');
        const operation = `${root.name.toLowerCase()} { ${name}${requiredArguments(args)} ${isLeafType(getNamedType(type)) ? '' : '{ __typename }'} }`;
        const api = new Client(gateway.url, `all-scopes-but-${scope}`);
        expect([name, await api.subscribe(operation).failure()]).toMatchObject([name, { code: 'FORBIDDEN', scope }]);
      }
    }
    expect(requests.filter(({ type }) => type !== 'HEARTBEAT_REQ')).toEqual([]);
    expect(log.filter(({ audit, outcome }) => audit && outcome === 'FORBIDDEN')).toHaveLength(
      Object.keys(roots[1].getFields()).length,
    );
  });

  test('a root field without a rule stops the start', () => {
    expect(() => checkRules(buildSchema('type Query { open: Int }'))).toThrow('Query.open has no access rule');
  });
});
