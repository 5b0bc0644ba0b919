// createGateway in a server of the user's own.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { createGateway } from '../../src/index.js';
import { Client } from '../support/client.js';
import { takeCall } from '../support/gateway.js';
import { afterTest, until } from '../support/wait.js';

async function mounted(options = {}) {
  const gateway = await createGateway({
    allowAnonymous: true,
    callsPerSecond: 0,
    agents: 5,
    history: 'off',
    ...options,
  });
  const server = createServer((request, response) =>
    request.url.startsWith('/a/b/') ? gateway.handle(request, response) : response.end('mine'),
  ).on('upgrade', gateway.upgrade);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(async () => (await gateway.close(), server.close(), server.closeAllConnections()));
  await gateway.ready();
  const { port } = server.address();
  const base = `http://127.0.0.1:${port}`;
  return { gateway, port, base, api: new Client(`${base}/a/b/graphql`) };
}

test('it needs authentication, or leave to do without', async () => {
  await expect(createGateway()).rejects.toThrow('Configure apiKeys or JWTs, or give allowAnonymous');
});

test('every transport and route works under a prefix, and it opens no port', async () => {
  const { gateway, base, api } = await mounted({ port: 1 });
  const rings = 'subscription { callEvents(kinds: [DELIVERED]) { call { ani } } }';
  const streams = [await api.watch(rings), await api.sse(rings)];
  await takeCall(api, '1001');
  await until(() => expect(streams.map(({ events }) => events.length)).toEqual([1, 1]));

  const get = (path, headers) => fetch(`${base}/a/b${path}`, { headers });
  expect(await (await get('/graphql?query={status{ready}}')).json()).toEqual({ data: { status: { ready: true } } });
  const paths = ['/readyz', '/healthz', '/metrics', '/graphql?origin-check', '/demo/style.css', '/other'];
  expect(await Promise.all(paths.map(async (path) => (await get(path)).status))).toEqual([
    200, 200, 200, 200, 200, 404,
  ]);
  expect((await get('/', { accept: 'text/html' })).url).toBe(`${base}/a/b/graphql`);
  for (const page of ['/demo', '/demo/reports']) {
    const [, script] = /src="(.*?)"/.exec(await (await get(page)).text());
    expect(new URL(script, `${base}/a/b${page}`).pathname).toMatch(/^\/a\/b\/demo\/\w+\.js$/);
  }
  expect([gateway.url, gateway.schema.getQueryType().name]).toEqual([undefined, 'Query']);
});

test("closing ends its own streams, and leaves the server and that server's connections alone", async () => {
  const { gateway, port, base, api } = await mounted({ maxIdleConnections: 1 });
  const sockets = [];
  for (let count = 0; count < 3; count++) {
    const socket = connect(port, '127.0.0.1');
    socket.write('GET /a/b/graphql?query={__typename} HTTP/1.1\r\nHost: localhost\r\n\r\n');
    await once(socket, 'data');
    sockets.push(socket);
  }
  const [sse] = [
    await api.sse('subscription { notices { kind } }'),
    await api.watch('subscription { notices { kind } }'),
  ];
  await gateway.close();
  expect(await sse.failure()).toMatchObject({ code: 'CTI_UNAVAILABLE' });
  await until(() => expect(api.closeCodes).toEqual([1001]));
  expect([await (await fetch(base)).text(), (await api.post('{ __typename }')).status]).toEqual(['mine', 503]);
  expect(sockets.map(({ readyState }) => readyState)).toEqual(['open', 'open', 'open']);
});
