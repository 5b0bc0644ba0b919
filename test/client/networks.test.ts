// Links that go silent, tokens that change or never come, and listeners that throw.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { jest } from '@jest/globals';
import { createClient } from 'cti-graphql/client';
import WebSocket from 'ws';
import { store } from '../../src/history/database/writes.js';
import { callRecord, connectTo, newDatabase } from '../support/database.js';
import { gatewayFor, signIn, takeCall } from '../support/gateway.js';
import { inSeconds, issuerFor } from '../support/issuer.js';
import { AGENTS, clientOf, collected, RECORDS, relayTo, watched } from '../support/our-client.js';
import { startNode } from '../support/process.js';
import { FaultyProxy } from '../support/proxy.js';
import { afterTest, until } from '../support/wait.js';

const READY = '{ status { ready } }';
const stateOf = (list, agentId) => list.now().items.find(({ id }) => id === agentId)?.state;

async function throughProxy(options = {}, clientOptions = {}) {
  const started = await gatewayFor(options);
  const proxy = await FaultyProxy.to(new URL(started.gateway.url).host);
  return {
    ...started,
    proxy,
    client: clientOf(`http://${proxy.address}/graphql`, { silenceMs: 600, ...clientOptions }),
  };
}

test('a handshake that gets no answer is tried anew, and `close` meanwhile lets the process end', async () => {
  let dials = 0;
  const server = createServer((socket) => (dials++, socket.resume().on('error', () => undefined)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => server.close());
  const program = `import { createClient } from 'cti-graphql/client';
    const client = createClient({ url: 'http://127.0.0.1:${server.address().port}', silenceMs: 100 });
    process.stdin.once('data', () => (client.close(), process.stdin.destroy()));
    for await (const event of client.events(process.argv[1], {}, { onError: ({ message }) => console.log(message) }));`;
  const { child, exit } = startNode(['--input-type=module', '-e', program, AGENTS]);
  await until(() => dials > 1);
  child.stdin.write('close');
  expect(await exit).toEqual({ code: 0, stderr: '', stdout: expect.stringContaining('gone silent') });
});

test('a link that dies after a ping is given up, though one last event arrives', async () => {
  let onPing;
  class Watched extends WebSocket {
    send(text) {
      if (text.includes('"ping"')) onPing?.();
      super.send(text);
    }
  }
  const { client, proxy, simulator } = await throughProxy({}, { webSocketImpl: Watched });
  const list = watched(client.watch(AGENTS));
  await list.synced();
  onPing = () => {
    onPing = undefined;
    proxy.silence(0);
    simulator.makeAvailable('1001');
  };
  await until(() => stateOf(list, '1001') === 'AVAILABLE');
  proxy.silence();
  simulator.makeAvailable('1002');
  await until(() => stateOf(list, '1002') === 'AVAILABLE');
  expect([list.states.some(({ error }) => error?.code === 'NETWORK_ERROR'), proxy.clients]).toEqual([true, 1]);
});

test('a subscription that is lost on its way is sent again, though events still come the other way', async () => {
  const { client, proxy, simulator } = await throughProxy({ callsPerSecond: 20 }, { silenceMs: 300 });
  await watched(client.watch(AGENTS)).synced();
  proxy.silence(0);
  const second = watched(client.watch(AGENTS));
  await until(() => (simulator.advance(200), second.now().synced));
  expect(second.now().items).toHaveLength(20);
});

test('a snapshot that takes longer than the silence limit arrives whole, with the pong behind it', async () => {
  const { gateway } = await gatewayFor();
  class Slow extends WebSocket {
    waiting = [];
    timer = setInterval(() => this.waiting.length && super.emit('message', ...this.waiting.shift()), 40);
    emit(name, ...args) {
      if (name === 'close') clearInterval(this.timer);
      if (name !== 'message') return super.emit(name, ...args);
      this.waiting.push(args);
      this.waiting.sort(([a], [b]) => a.includes('"pong"') - b.includes('"pong"'));
    }
  }
  const list = watched(clientOf(gateway.url, { silenceMs: 600, webSocketImpl: Slow }).watch(AGENTS));
  expect([(await list.synced()).items.length, list.states.filter(({ error }) => error)]).toEqual([20, []]);
});

test('a request leaves pooled connections that have died for a new one, and runs once', async () => {
  const { client, proxy, api, sent } = await throughProxy();
  await signIn(api, '1001');
  await Promise.all([client.request(READY), client.request(READY)]);
  proxy.silence(1);
  const dial = 'mutation { makeCall(input: { agentId: "1001", to: "2025550100" }) { settled } }';
  expect([await client.request(dial, {}, { timeoutMs: 10_000 }), sent('MAKE_CALL_REQ').length]).toEqual([
    { makeCall: { settled: true } },
    1,
  ]);
});

test("one agent's mutations keep their order, and another's do not wait for them", async () => {
  const { gateway, api, sent } = await gatewayFor();
  for (const agentId of ['1001', '1002']) await takeCall(api, agentId);
  let release;
  const held = new Promise((resolve) => (release = resolve));
  const relay = await relayTo(gateway.url, async (forward) => (await held, await forward())());
  const client = clientOf(relay.address);
  const press = (input, options) =>
    client.request('mutation ($input: SendDtmfInput!) { sendDtmf(input: $input) { settled } }', { input }, options);
  const cancelled = new AbortController();
  const presses = [
    press({ agentId: '1001', digits: '1' }),
    press({ agentId: '1001', digits: '0' }, { signal: cancelled.signal }).catch(({ code }) => code),
    client.request('mutation { sendDtmf(input: { agentId: 1001, digits: "2" }) { settled } }'),
    press({ agentId: '1001', digits: '3' }),
  ];
  await until(() => relay.tries === 1);
  cancelled.abort();
  await press({ agentId: '1002', digits: '9' });
  release();
  expect((await Promise.all(presses))[1]).toBe('ABORTED');
  expect(
    sent('SEND_DTMF_SIGNAL_REQ')
      .map(({ fields }) => fields.dtmfString)
      .join(''),
  ).toBe('9123');
});

test('records that come after the start and before a cut are not lost, though none had given a cursor', async () => {
  const history = await newDatabase();
  let heard = '';
  class Watched extends WebSocket {
    constructor(...args) {
      super(...args).on('message', (text) => (heard += text));
    }
  }
  const { client, proxy } = await throughProxy({ history }, { webSocketImpl: Watched });
  const records = collected(client.events(RECORDS));
  await until(() => heard.includes('startCursor'));
  proxy.silence();
  await store(await connectTo(history), [callRecord(1), callRecord(2)]);
  await until(() => expect(records.map(({ record }) => record.id)).toEqual(['1', '2']));
});

describe('tokens', () => {
  test('a token function that once never settles, or fails, holds up nothing later, and leaves no socket', async () => {
    const issuer = await issuerFor();
    const [never, fail] = [() => new Promise(() => undefined), () => Promise.reject(new Error('offline'))];
    const script = [never];
    const token = () => (script.shift() ?? issuer.token)();
    const { client, proxy } = await throughProxy(issuer.options, { token, silenceMs: 60_000 });
    await expect(client.request(READY, {}, { timeoutMs: 20 })).rejects.toMatchObject({ code: 'NETWORK_ERROR' });
    expect(await client.request(READY)).toEqual({ status: { ready: true } });

    const before = proxy.clients;
    script.push(fail, never, fail);
    const list = watched(clientOf(`http://${proxy.address}/graphql`, { token, silenceMs: 400 }).watch(AGENTS));
    await list.synced();
    expect([list.states[0].error.message, proxy.clients - before]).toEqual([expect.stringContaining('offline'), 1]);
  });

  test('a list follows its token to another team, and a quiet stream outlasts the expiry of three', async () => {
    const issuer = await issuerFor();
    const { gateway, api } = await gatewayFor({ ...issuer.options, jwtClockSkew: 0 });
    let asked = 0;
    const token = () =>
      issuer.token(++asked < 4 ? { team_ids: [5000], exp: inSeconds(1) + 0.3 } : { team_ids: [5001] });
    const client = clientOf(gateway.url, { token });
    const quiet = collected(client.events('subscription { notices { kind } }'));
    const list = watched(client.watch(AGENTS));
    await until(() => expect(list.now().items.map(({ id }) => id)).toEqual(['1001', '1002', '1003', '1004', '1005']));
    await until(() => asked === 4 && list.now().synced);
    expect(list.now().items.map(({ id }) => id)).not.toContain('1001');
    await until(async () => (await api.metric('subscriptions')) === 2);
    client.close();
    await quiet.done;
  });

  test('a list gets a new snapshot when a reload gives its key other rights', async () => {
    const key = { name: 'desk', key: 'a-key-for-one-desk', scopes: ['read'], agentId: '1001' };
    const { gateway } = await gatewayFor({ apiKeys: [key] });
    const list = watched(clientOf(gateway.url, { token: key.key }).watch(AGENTS));
    expect((await list.synced()).items).toMatchObject([{ id: '1001' }]);
    key.agentId = '1002';
    await gateway.reload();
    await until(() => expect(list.now()).toMatchObject({ synced: true, items: [{ id: '1002' }] }));
  });

  test('a list keeps trying while a token from its function is called not valid, as under a new key', async () => {
    const [issuer, other] = [await issuerFor(), await issuerFor()];
    const { gateway } = await gatewayFor(issuer.options);
    let asked = 0;
    const list = watched(
      clientOf(gateway.url, { silenceMs: 300, token: () => (++asked < 6 ? other : issuer).token() }).watch(AGENTS),
    );
    expect((await list.synced()).items).toHaveLength(20);
    const expired = clientOf(gateway.url, { token: () => issuer.token({ exp: inSeconds(-60) }) });
    await expect(expired.events(AGENTS).next()).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
  });
});

test('a listener that throws, and a subscription that is too large, disturb no other', async () => {
  const reported = jest.spyOn(console, 'error').mockImplementation(() => undefined);
  afterTest(() => reported.mockRestore());
  const { gateway, api } = await gatewayFor({ maxBodyBytes: 2_000 });
  const client = clientOf(gateway.url);
  const list = client.watch(AGENTS);
  list.subscribe(() => JSON.parse('{'));
  const other = watched(list);
  const events = collected(client.events(AGENTS, {}, { onError: () => Promise.reject(new Error('in onError')) }));
  await other.synced();
  await expect(client.events(`${AGENTS} # ${'é'.repeat(1_000)}`).next()).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
  });
  await signIn(api, '1001');
  await until(() =>
    expect([other.states.at(-1).items[0].state, events.at(-1).agent.state]).toEqual(['NOT_READY', 'NOT_READY']),
  );
  expect(new Set(reported.mock.calls.map(([, error]) => error.name))).toEqual(new Set(['SyntaxError', 'Error']));
});

test("a proxy's 429 is tried again, a time-out may be infinite, and `return` ends a loop that waits", async () => {
  const { gateway, api } = await gatewayFor();
  const relay = await relayTo(
    gateway.url,
    (_, response) => response.writeHead(429).end('<html>'),
    (_, response) => response.writeHead(429).end('{"errors":[{"detail":"slow down"}]}'),
  );
  expect([await clientOf(relay.address, { timeoutMs: Infinity }).request(READY), relay.tries]).toEqual([
    { status: { ready: true } },
    3,
  ]);
  const stream = clientOf(gateway.url).events('subscription { notices { kind } }');
  const next = stream.next();
  await until(async () => (await api.metric('sockets')) === 1);
  expect([(await stream.return()).done, (await next).done]).toEqual([true, true]);
  await until(async () => (await api.metric('sockets')) === 0);
});

test.each([
  ['a request', `await client.request('${READY}');`],
  ['a subscription', "for await (const event of client.events('subscription { statusChanges { ready } }')) break;"],
])("after %s, `now` is the gateway's time on a machine whose clock is 210 s behind", async (_, use) => {
  const { gateway } = await gatewayFor();
  const program = `const { now } = Date; Date.now = () => now() - 210_000;
    const client = (await import('cti-graphql/client')).createClient({ url: '${gateway.url}' });
    const before = client.now();
    ${use}
    console.log(JSON.stringify([before, client.now()].map((time) => Math.round((now() - time) / 30_000) * 30)));`;
  expect(await startNode(['--input-type=module', '-e', program]).exit).toMatchObject({ code: 0, stdout: '[210,0]\n' });
});

test('a page of an origin that is not allowed is told so at once, and the gateway logs that origin', async () => {
  const { gateway, log } = await gatewayFor();
  const [origin, realFetch] = ['https://crm.example.com', fetch];
  // This stands in for a browser, which sends the origin and hides an answer that does not allow it.
  const hiding = jest.spyOn(globalThis, 'fetch').mockImplementation(async (url, init) => {
    const response = await realFetch(url, { ...init, headers: { ...init.headers, origin } });
    if (!response.headers.has('access-control-allow-origin')) throw new TypeError('Failed to fetch');
    return response;
  });
  Object.assign(globalThis, { location: new URL(origin) });
  afterTest(() => (hiding.mockRestore(), delete globalThis.location));
  const refusal = { code: 'FORBIDDEN', message: expect.stringContaining(`${origin} to its --allow-origin`) };
  await expect(clientOf(gateway.url).request('mutation { hangUp(input: {}) { settled } }')).rejects.toMatchObject(
    refusal,
  );
  expect(log).toContainEqual(expect.objectContaining({ level: 'warn', origin }));
  await expect(createClient({ url: 'http://127.0.0.1:1', timeoutMs: 300 }).request(READY)).rejects.toThrow(
    `--allow-origin has ${origin}`,
  );
});
