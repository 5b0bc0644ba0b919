import { gzipSync } from 'node:zlib';
import { createClient } from 'cti-graphql/client';
import { build } from 'esbuild';
import { Random } from '../../src/simulator/centre/random.js';
import { gatewayFor, signIn, simulatorFor } from '../support/gateway.js';
import { inSeconds, issuerFor } from '../support/issuer.js';
import { AGENTS, byId, clientOf, collected, watched } from '../support/our-client.js';
import { FaultyProxy } from '../support/proxy.js';
import { until } from '../support/wait.js';

const CALLS = `subscription ($after: String) { news: callEvents(after: $after) { ...Position one: call { id state } } }
  fragment Position on CallEvent { kind cursor matches }`;

test('through a proxy that cuts at random, lists stay right, events come once, and commands run once', async () => {
  const random = new Random(1);
  const simulator = await simulatorFor({ callsPerSecond: 2, wrapUpSeconds: 1 });
  const { gateway, api } = await gatewayFor({ cti: simulator.address });
  const proxy = await FaultyProxy.to(new URL(gateway.url).host);
  const client = clientOf(`http://${proxy.address}/graphql`);
  const reference = await api.watch(AGENTS, { after: 'none' });
  const { cursor } = await reference.event('SYNCED');
  const events = collected(client.events(AGENTS, {}, { after: cursor }));
  const [agents, calls] = [watched(client.watch(AGENTS)), watched(client.watch(CALLS))];
  const [texts, commands] = [[], []];
  simulator.on('request', ({ type, fields }) => type === 'USER_MESSAGE_REQ' && texts.push(fields.text));

  for (let round = 0; round < 25; round++) {
    if (random.chance(0.3)) proxy.reset();
    else proxy.cutMidFrame(random.pick([0, 1]), random.next());
    simulator.advance(random.between(200, 2_000));
    commands.push(client.request(`mutation { sendUserMessage(input: { to: ALL, text: "${round}" }) { settled } }`));
    if (random.chance(0.7)) await commands.at(-1);
    await agents.synced();
  }
  proxy.heal();
  await Promise.all(commands);
  expect([texts.length, new Set(texts).size]).toEqual([25, 25]);
  await until(async () => {
    const truth = await api.data('{ agents { nodes { id state } } calls { nodes { id state } } }');
    expect([byId(agents.states.at(-1).items), byId(calls.states.at(-1).items)]).toEqual([
      byId(truth.agents.nodes),
      byId(truth.calls.nodes),
    ]);
    expect([...events]).toEqual(reference.events.slice(22));
  });
  expect([events.length > 30, agents.states.filter(({ error }) => error).length > 5]).toEqual([true, true]);
  expect(agents.states.filter(({ items }) => items.length % 20)).toEqual([]);
});

test('a list outlasts a failover and a restart, and is not synced while the gateway cannot know', async () => {
  const simulator = await simulatorFor({ standbyPort: 0 });
  const { gateway } = await gatewayFor({ cti: simulator.address });
  const list = clientOf(gateway.url).watch(AGENTS);
  const { states, synced } = watched(list);
  const first = await synced();
  expect(list.getSnapshot()).toBe(first);
  simulator.failOver();
  await until(() => states.at(-1) !== first && states.at(-1).synced);

  await gateway.close();
  await until(() => states.at(-1).error?.code === 'NETWORK_ERROR');
  simulator.makeAvailable('1001');
  simulator.setPeripheralOnline(false);
  const { api } = await gatewayFor(
    { cti: simulator.address, port: Number(new URL(gateway.url).port) },
    { wait: false },
  );
  await until(async () => (await api.metric('subscriptions')) === 1);
  expect(list.getSnapshot()).toMatchObject({ synced: false, items: first.items });
  simulator.setPeripheralOnline(true);
  expect(await synced()).toEqual({ synced: true, items: expect.arrayContaining([{ id: '1001', state: 'AVAILABLE' }]) });
});

test('a list outlasts the expiry of its token, and ends on one that is never good', async () => {
  const issuer = await issuerFor();
  const { gateway } = await gatewayFor({ ...issuer.options, jwtClockSkew: 0 });
  let asked = 0;
  const { synced } = watched(
    clientOf(gateway.url, { token: () => issuer.token(asked++ ? {} : { exp: inSeconds(2) }) }).watch(AGENTS),
  );
  await until(() => asked === 2);
  expect((await synced()).items).toHaveLength(20);
  await expect(clientOf(gateway.url, { token: 'wrong' }).events(AGENTS).next()).rejects.toMatchObject({
    code: 'UNAUTHENTICATED',
  });
});

test('a list outlasts SLOW_CONSUMER', async () => {
  const simulator = await simulatorFor({ callsPerSecond: 5 });
  const { gateway, api } = await gatewayFor({ cti: simulator.address, maxLag: 1 });
  const { states } = watched(clientOf(gateway.url).watch(AGENTS));
  await until(() => (simulator.advance(2_000), states.some(({ error }) => error?.code === 'SLOW_CONSUMER')));
  await until(async () =>
    expect(states.at(-1)).toEqual({
      synced: true,
      items: (await api.data('{ agents { nodes { id state } } }')).agents.nodes,
    }),
  );
});

test('a list follows the gateway only while it has a listener, as React mounts and unmounts it', async () => {
  const { gateway, api } = await gatewayFor();
  const list = clientOf(gateway.url).watch(AGENTS);
  await until(() => list.getSnapshot().synced);
  watched(list).stop();
  await until(async () => !list.getSnapshot().synced && (await api.metric('sockets')) === 0);
  await signIn(api, '1001');
  expect((await watched(list).synced()).items[0]).toEqual({ id: '1001', state: 'NOT_READY' });
});

test('events that come after the start and before a cut are not lost, though none had given a cursor', async () => {
  const { gateway, api } = await gatewayFor();
  const proxy = await FaultyProxy.to(new URL(gateway.url).host);
  const client = clientOf(`http://${proxy.address}/graphql`);
  const events = collected(client.events(AGENTS));
  await watched(client.watch(AGENTS)).synced();
  proxy.stall();
  await signIn(api, '1001');
  proxy.reset();
  await until(() => expect(events.at(-1)?.agent).toEqual({ id: '1001', state: 'NOT_READY' }));
  client.close();
  await events.done;
  expect(events.map(({ kind }) => kind)).not.toContain('RESET');
});

test('a loop that is slow leaves its backlog in the gateway, and loses nothing', async () => {
  const simulator = await simulatorFor({ callsPerSecond: 20, agents: 200, wrapUpSeconds: 1 });
  const { gateway, api } = await gatewayFor({ cti: simulator.address });
  const reference = await api.watch(AGENTS, { after: 'none' });
  const stream = clientOf(gateway.url).events(AGENTS, {}, { after: (await reference.event('SYNCED')).cursor });
  const first = stream.next();
  await until(async () => (await api.metric('subscriptions')) === 2);
  await until(async () => (simulator.advance(5_000), (await api.metric('subscriptions')) === 1));
  const rest = collected(stream);
  await until(async () => expect([(await first).value, ...rest]).toEqual(reference.events.slice(202)));
  expect(rest.length).toBeGreaterThan(1_000);
});

test.each([
  ['{ status { ready } }', 'is to callEvents'],
  [AGENTS.replace('(after: $after)', ''), 'after: $after'],
  [AGENTS.replace('kind cursor', 'kind: cursor'), 'selects kind, cursor'],
  [AGENTS.replace('matches', '').replace('id ', ''), 'selects matches, agent { id }'],
  [CALLS.replace('after: $after)', 'after: $after, kinds: [ENDED])'), 'has no kinds'],
])('watch says what is missing from %s', (document, advice) => {
  expect(() => createClient({ url: 'http://127.0.0.1:1' }).watch(document)).toThrow(advice);
});

test('for a browser it is under 12 kB gzipped, and holds nothing of the server', async () => {
  const stdin = { contents: "export * from 'cti-graphql/client'", resolveDir: '.' };
  const { outputFiles, metafile } = await build({
    stdin,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    metafile: true,
  });
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(12_000);
  expect(
    Object.keys(Object.values(metafile.outputs)[0].inputs).filter(
      (path) => !/^<stdin>|^dist\/client\/|\/graphql\.web\//.test(path),
    ),
  ).toEqual([]);
});
