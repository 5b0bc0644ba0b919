import { request } from 'node:http';
import { request as requestHttps } from 'node:https';
import { serverAudits } from 'graphql-http';
import WebSocket from 'ws';
import { certificate } from '../support/files.js';
import { gatewayFor, signIn } from '../support/gateway.js';
import { rawSocket } from '../support/raw-socket.js';
import { found } from '../support/wait.js';

const SIGN_IN = 'mutation { setAgentState(input: { agentId: "1001", extension: "2001", state: LOGIN }) { settled } }';

/** `fetch` will not send a Host of our choosing. */
const get = (url, options, send = request) =>
  new Promise((resolve, reject) =>
    send(url, options, (response) => resolve(response.resume()))
      .on('error', reject)
      .end(),
  );

const upgradeStatus = (url, options) =>
  new Promise((resolve) => {
    const socket = new WebSocket(url, 'graphql-transport-ws', options);
    socket
      .on('open', () => (socket.close(), resolve(101)))
      .on('unexpected-response', (_, response) => resolve(response.resume().statusCode));
  });

test("graphql-http's audits pass at the MUST and SHOULD levels", async () => {
  const { gateway } = await gatewayFor();
  const audits = serverAudits({ url: gateway.url }).filter(({ name }) => /^(MUST|SHOULD)/.test(name));
  const results = await Promise.all(audits.map(({ fn }) => fn()));
  expect(results.length).toBeGreaterThan(30);
  expect(results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`)).toEqual([]);
});

test.each([
  { query: '{ status { ready } }' },
  { query: '{ agent(id: "") { id } agentState { state } }' },
  { query: '{ nothing }' },
  { query: '{ status { ready } }', variables: [] },
  { query: '{ status { ready } }', operationName: 1 },
  { query: '{ status { ready } }', surplus: 1 },
  { query: 1 },
  [],
])('%j gets the same answer whether or not there is a media type to negotiate', async (params) => {
  const { gateway } = await gatewayFor();
  const ask = async (accept) => {
    const headers = { accept, 'content-type': 'application/json' };
    const response = await fetch(gateway.url, { method: 'POST', headers, body: JSON.stringify(params) });
    return [response.status, response.headers.get('content-type'), await response.text()];
  };
  for (const accept of ['*/*', 'application/json', 'application/json, text/plain, */*'])
    expect(await ask(accept)).toEqual(await ask(`${accept}, image/png`));
});

describe('a web page', () => {
  test('cannot drive the gateway by origin, by a name that points at it, by a form or by a link', async () => {
    const { api, gateway, sent } = await gatewayFor();
    for (const origin of ['https://elsewhere.example', 'null', 'http://127.0.0.1:1']) {
      const response = await api.post(SIGN_IN, {}, { origin });
      expect([response.status, response.headers.get('access-control-allow-origin')]).toEqual([403, null]);
      expect(await upgradeStatus(gateway.wsUrl, { origin })).toBe(403);
    }
    for (const host of ['rebound.example', '127.0.0.1.rebound.example:4000']) {
      expect((await get(`${gateway.url}?query={__typename}`, { headers: { host } })).statusCode).toBe(403);
      expect(await upgradeStatus(gateway.wsUrl, { headers: { host } })).toBe(403);
    }
    const form = new URLSearchParams({ query: SIGN_IN });
    expect((await fetch(gateway.url, { method: 'POST', body: form })).status).toBe(415);
    expect((await api.post(SIGN_IN, {}, { 'content-type': 'text/plain' })).status).toBe(415);
    expect((await fetch(`${gateway.url}?${form}`)).status).toBe(405);
    expect(sent('SET_AGENT_STATE_REQ')).toEqual([]);
  });

  test("can if it is on the allow-list, or is the gateway's own", async () => {
    const origin = 'https://crm.example';
    const { api, gateway } = await gatewayFor({ allowOrigin: [`${origin}/`] });
    const { status, headers } = await fetch(gateway.url, {
      method: 'OPTIONS',
      headers: { origin, 'access-control-request-headers': 'authorization' },
    });
    expect([
      status,
      headers.get('access-control-allow-origin'),
      headers.get('access-control-allow-credentials'),
    ]).toEqual([204, origin, null]);
    for (const allowed of [origin, new URL(gateway.url).origin]) {
      expect((await api.post('{ __typename }', {}, { origin: allowed })).status).toBe(200);
      expect(await upgradeStatus(gateway.wsUrl, { origin: allowed })).toBe(101);
    }
  });
});

test('HTTPS and WSS are served', async () => {
  const { cert: ca, certFile, keyFile } = await certificate('gateway');
  const { gateway } = await gatewayFor({ tlsCert: certFile, tlsKey: keyFile });
  expect((await get(`${gateway.url}?query={__typename}`, { ca }, requestHttps)).statusCode).toBe(200);
  expect(await upgradeStatus(gateway.wsUrl, { ca })).toBe(101);
});

test('health, readiness and metrics follow the CTI Server', async () => {
  const { api, gateway, simulator } = await gatewayFor();
  const statuses = () =>
    Promise.all(
      ['/healthz', '/readyz', '/nothing'].map(async (path) => (await fetch(new URL(path, gateway.url))).status),
    );
  await signIn(api, '1001');
  expect(await statuses()).toEqual([200, 200, 404]);
  expect([
    await api.metric('ready'),
    await api.metric('commands_total{command="setAgentState",outcome="OK"}'),
    await api.metric('model_records{kind="agents"}'),
  ]).toEqual([1, 1, 20]);
  const changes = await api.watch('subscription { statusChanges { kind: problem } }');
  simulator.setPeripheralOnline(false);
  await changes.event('Peripheral 5000 is offline.');
  expect([await statuses(), await api.metric('ready')]).toEqual([[200, 503, 404], 0]);
});

test("a mistake on a WebSocket is that operation's error, and the socket stays open", async () => {
  const { gateway } = await gatewayFor();
  const { subscribe, message } = await rawSocket(gateway.url);
  const mistakes = {
    GRAPHQL_PARSE_FAILED: '{ status {',
    GRAPHQL_VALIDATION_FAILED: '{ nothing }',
    BAD_USER_INPUT: 'query ($id: ID!) { agent(id: $id) { id } }',
  };
  for (const [code, query] of Object.entries(mistakes)) {
    subscribe(code, query);
    expect((await message('error', code)).payload[0].extensions.code).toBe(code);
  }
  subscribe('fine', '{ status { ready } }');
  expect((await message('next', 'fine')).payload.data.status.ready).toBe(true);
});

test('passwords and call data reach no error, log or metric, and each command leaves one audit line', async () => {
  const { api, gateway, log } = await gatewayFor();
  const secret = '73915586';
  const signInWith = 'mutation ($input: SetAgentStateInput!) { setAgentState(input: $input) { settled } }';
  const input = { agentId: '1001', extension: '2001', state: 'LOGIN', password: secret };
  const literal = (fields) => `mutation { setAgentState(input: ${fields}) { settled } }`;
  const failures = [
    ...[
      { state: 'NO' },
      { state: undefined },
      { extra: 1 },
      { password: Number(secret) },
      { password: [secret] },
      { state: secret },
      { reasonCode: secret },
      { password: secret.repeat(9) },
    ].map((wrong) => [signInWith, { input: { ...input, ...wrong } }]),
    [signInWith, { input: JSON.stringify(input) }],
    ...[
      `{ password: ${secret} }`,
      `[{ password: "${secret}" }]`,
      `{ password "${secret}" }`,
      `{ state: "${secret}" }`,
      `{ password: "${secret}\\q" }`,
      `{ password: { a: "${secret}" } }`,
    ].map((fields) => [literal(fields)]),
  ];
  const shown = [];
  for (const failure of failures) shown.push(await api.error(...failure));
  shown.push(
    await (
      await fetch(gateway.url, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: `{"variables":{"password":x${secret}}}`,
      })
    ).text(),
  );
  shown.push(await (await fetch(`${gateway.url}?query={__typename}&variables={"password":x${secret}}`)).text());

  log.length = 0;
  await api.data(signInWith, { input });
  const { id } = await api.command('makeCall', {
    agentId: '1001',
    to: secret,
    data: { variables: [{ number: 1, value: secret }] },
  });
  shown.push(
    await api.refusal('makeCall', { agentId: '1001', to: secret }),
    log,
    await (await fetch(new URL('/metrics', gateway.url))).text(),
  );
  expect(JSON.stringify(shown)).not.toContain(secret);
  expect(log).toMatchObject([
    { audit: true, caller: 'anonymous', command: 'setAgentState', agentId: '1001', outcome: 'OK' },
    { command: 'makeCall', callId: id, outcome: 'OK' },
    { command: 'makeCall', outcome: 'CTI_REJECTED', status: 'CF_RESOURCE_BUSY' },
  ]);
});

test('an unknown property in a POST body is ignored, as the specification says', async () => {
  const { gateway } = await gatewayFor();
  const body = JSON.stringify({ query: '{ __typename }', id: 7, documentId: 'x' });
  const response = await fetch(gateway.url, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
  expect([response.status, await response.json()]).toEqual([200, { data: { __typename: 'Query' } }]);
});

test('a refused cursor has status 400 under application/graphql-response+json, and 200 otherwise', async () => {
  const { api } = await gatewayFor({ history: undefined });
  const ask = async (accept) => {
    const response = await api.post('subscription { callRecordAdded(after: "wrong") { cursor } }', {}, { accept });
    return [response.status, (await response.text()).includes('BAD_USER_INPUT')];
  };
  const accepts = [
    'application/graphql-response+json, text/event-stream',
    'text/event-stream',
    'multipart/mixed',
    '*/*',
  ];
  expect(await Promise.all(accepts.map(ask))).toEqual([400, 200, 200, 200].map((status) => [status, true]));
});

describe('@skip and @include', () => {
  test.each([
    'query ($s: Boolean = true) { status @skip(if: $s) { ready } }',
    'query ($s: Boolean = true) { status { ready @include(if: $s) } }',
    'subscription ($s: Boolean = true) { statusChanges { ready @skip(if: $s) } }',
    'query ($s: ID = "1001") { agent(id: $s) { id } }',
  ])('a null that cannot be used is bad input, in %s', async (query) => {
    const { api } = await gatewayFor();
    expect(await api.subscribe(query, { s: null }).failure()).toMatchObject({ code: 'BAD_USER_INPUT' });
  });

  test("on a subscription's root, they work while they leave the field, and are refused when they do not", async () => {
    const { api } = await gatewayFor();
    const open = (directive, s) => {
      const declared = s === undefined ? '' : '($s: Boolean!)';
      const stream = api.subscribe(`subscription ${declared} { statusChanges ${directive} { ready } }`, { s });
      return found(() => stream.error?.code ?? stream.events[0]);
    };
    expect([
      await open('@include(if: $s)', true),
      await open('@skip(if: false)'),
      await open('@include(if: $s)', false),
      await open('@skip(if: $s)', true),
      await open('@skip(if: true)'),
    ]).toEqual([{ ready: true }, { ready: true }, 'BAD_USER_INPUT', 'BAD_USER_INPUT', 'GRAPHQL_VALIDATION_FAILED']);
  });
});
