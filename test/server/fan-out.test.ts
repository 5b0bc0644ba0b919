import { once } from 'node:events';
import { request } from 'node:http';
import { SharedSubscription } from '../../src/graphql/shared-subscriptions.js';
import { Client } from '../support/client.js';
import { FakeServer } from '../support/fake-server.js';
import { gatewayFor, signIn, takeCall } from '../support/gateway.js';
import { AgentEventsDocument } from '../support/operations.generated.js';
import { rawSocket } from '../support/raw-socket.js';
import { signedIn } from '../support/model.js';
import { until } from '../support/wait.js';

const OWN = { filter: { agentIds: ['1001'] } };

async function executionsFor(api, act) {
  const before = await api.metric('event_executions_total');
  await act();
  return (await api.metric('event_executions_total')) - before;
}
const setReason = (api, reasonCode) =>
  api.command('setAgentState', { agentId: '1001', state: 'NOT_READY', reasonCode });
const lastReason = (events) => events.at(-1)?.agent?.reasonCode;

test('equal subscriptions share one execution, and each gets it under its own operation ID', async () => {
  const { api, gateway } = await gatewayFor();
  await signIn(api, '1001');
  const ids = ['1', 'a "quoted" \\ ü', 'x'.repeat(300)];
  const sockets = [await rawSocket(gateway.url), await rawSocket(gateway.url)];
  for (const { subscribe } of sockets) for (const id of ids) subscribe(id, AgentEventsDocument, OWN);
  const stream = await api.sse(AgentEventsDocument, OWN);
  await until(async () => (await api.metric('subscriptions')) === 7);

  const received = () =>
    [stream.events, ...sockets.flatMap(({ results }) => ids.map(results))].map((events) =>
      events.map(({ agent }) => agent.reasonCode),
    );
  const executions = await executionsFor(api, async () => {
    await setReason(api, 1);
    await until(() => expect(received()).toEqual(Array(7).fill([1])));
  });
  expect(executions).toBe(1);
});

test('a resumed subscription joins its equals, whatever its cursor or snapshot was and however they were written', async () => {
  const { api } = await gatewayFor();
  await signIn(api, '1001');
  const query = (position, variables = '') =>
    `subscription ${variables} { agentEvents(filter: { agentIds: ["1001"] } ${position}) { kind cursor agent { reasonCode } } }`;
  const first = api.subscribe(query('snapshot: true'));
  const { cursor } = await first.event('SYNCED');
  await setReason(api, 1);
  const all = [
    first,
    api.subscribe(query(`after: "${cursor}"`)),
    api.subscribe(query('after: $after', '($after: String)'), { after: 'stale' }),
    await api.watch(query('')),
  ];
  const executions = await executionsFor(api, async () => {
    await setReason(api, 2);
    await until(() => all.every(({ events }) => lastReason(events) === 2));
  });
  expect([executions, all.map(({ events }) => events.length)]).toEqual([1, [5, 2, 4, 1]]);
});

test('a large snapshot is rendered once for equal subscribers, except for what has changed between them', async () => {
  const { api } = await gatewayFor({ agents: 300, activeAgents: 0 });
  const query = 'subscription { agentEvents(snapshot: true) { kind matches agent { id state } } }';
  await api.watch(query.replace('true', 'false'));
  // The results are kept for half a second or more, so a stalled machine gets another try.
  let agentId = 1000;
  await until(async () => {
    await api.subscribe(query).event('SYNCED');
    await signIn(api, String(++agentId));
    let late;
    const executions = await executionsFor(api, () => (late = api.subscribe(query)).event('SYNCED'));
    const { agents } = await api.data('{ agents(first: 300) { nodes { id state } } }');
    expect([executions, late.fold('agent')]).toEqual([3, agents.nodes]);
    expect(late.fold('agent')).toContainEqual({ id: String(agentId), state: 'NOT_READY' });
  });
});

test('a live result is freed when the last member has taken it, and one of a replay is kept', () => {
  let runs = 0;
  const share = Object.assign(new SharedSubscription('', () => Buffer.from(String(++runs))), { members: 2 });
  const thrice = (event) => [1, 2, 3].map(() => String(share.render(event)));
  expect([thrice({ change: {} }), thrice({ change: {}, isBulk: true })]).toEqual([
    ['1', '1', '2'],
    ['3', '3', '3'],
  ]);
  share.dispose();
});

test('other variables get their own result', async () => {
  const { api } = await gatewayFor();
  const query =
    'subscription ($filter: AgentFilter, $named: Boolean!) { agentEvents(filter: $filter) { kind matches agent @include(if: $named) { id } } }';
  const variants = [
    [['LOGOUT'], false],
    [['NOT_READY'], false],
    [['NOT_READY'], true],
  ];
  const watchers = variants.flatMap(([states, named]) =>
    [1, 2].map(() => api.subscribe(query, { filter: { states }, named })),
  );
  await api.caughtUp();
  await signIn(api, '1001');
  const firsts = await Promise.all(watchers.map((watcher) => watcher.event('CHANGED')));
  expect(firsts.map(({ matches, agent }) => `${matches} ${agent?.id}`)).toEqual(
    ['false undefined', 'true undefined', 'true 1001'].flatMap((seen) => [seen, seen]),
  );
});

test('a shared result never reaches someone who may not see it', async () => {
  const apiKeys = [undefined, '1001', '1002', '1003'].map((agentId) => ({
    name: String(agentId),
    key: `${agentId}`.padEnd(16, '-'),
    scopes: ['read', 'control'],
    agentId,
  }));
  const { gateway } = await gatewayFor({ apiKeys });
  const clients = apiKeys.flatMap(({ key }) => [new Client(gateway.url, key), new Client(gateway.url, key)]);
  const watchers = await Promise.all(
    clients.map((api) =>
      api.watch('subscription { callEvents(kinds: [CONFERENCED]) { kind call { parties { agent { id } } } } }'),
    ),
  );
  await signIn(clients[0], '1002');
  await takeCall(clients[0], '1001');
  await clients[0].command('conferenceCall', { agentId: '1001', to: '2002' });
  await Promise.all(clients.map((api) => api.caughtUp()));
  const seen = watchers.map(({ events }) =>
    events
      .flatMap(({ call }) => call.parties.flatMap(({ agent }) => agent?.id ?? []))
      .sort()
      .join(),
  );
  expect(seen).toEqual(['1001,1002', '1001', '1002', ''].flatMap((agents) => [agents, agents]));
});

test('one member leaving does not disturb the rest, even the one that came first', async () => {
  const { api, gateway } = await gatewayFor();
  await signIn(api, '1001');
  const founder = new Client(gateway.url);
  await founder.watch(AgentEventsDocument, OWN);
  const others = [await api.watch(AgentEventsDocument, OWN), await api.watch(AgentEventsDocument, OWN)];
  await setReason(api, 1);
  founder.ws.terminate();
  await until(async () => (await api.metric('subscriptions')) === 2);
  await setReason(api, 2);
  await until(() =>
    expect(others.map(({ events }) => events.map(({ agent }) => agent.reasonCode))).toEqual([
      [1, 2],
      [1, 2],
    ]),
  );
});

test.each([20, 200, 70_000])(
  'a WebSocket message of about %i bytes is framed so that a real client reads it',
  async (length) => {
    const { api } = await gatewayFor();
    const { subscribe, results, message } = await rawSocket(api.url);
    subscribe('1', `subscription { statusChanges { ${'x'.repeat(length)}: ready } }`);
    await message('next', '1');
    expect(results('1')).toEqual([{ ['x'.repeat(length)]: true }]);
  },
);

describe('a subscriber that stops reading', () => {
  // Long results fill the kernel's buffers sooner.
  const QUERY = `subscription ($after: String, $snapshot: Boolean) { agentEvents(after: $after, snapshot: $snapshot) { kind cursor agent { reasonCode } ${'x'.repeat(4_000)}: matches } }`;
  const reasons = (events) => events.map(({ agent }) => agent.reasonCode);
  const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

  async function flooded(stall) {
    const server = await FakeServer.start();
    const { api, gateway } = await gatewayFor({ cti: server.address, maxLag: 200 });
    const healthy = await api.watch(QUERY);
    const stalled = await stall(gateway.url);
    await until(async () => (await api.metric('subscriptions')) === 2);
    let sent = 0;
    // The subscriber is let go of in the log at once, and hears of it when it reads again.
    while (sent < 8_000) {
      for (let burst = 0; burst < 100; burst++)
        server.send('AGENT_STATE_EVENT', { ...signedIn('7', '2001'), eventReasonCode: ++sent });
      await until(() => healthy.events.length === sent);
    }
    expect(reasons(healthy.events)).toEqual(upTo(sent));
    const expectResumable = async (events) => {
      const rest = api.subscribe(QUERY, { after: events.at(-1).cursor });
      await until(() => events.length + rest.events.length >= sent);
      expect(reasons([...events, ...rest.events])).toEqual(upTo(sent));
    };
    return { stalled, expectResumable };
  }

  test('on a WebSocket delays nobody, ends with SLOW_CONSUMER, and can resume', async () => {
    const { stalled, expectResumable } = await flooded(async (url) => {
      const raw = await rawSocket(url);
      raw.subscribe('1', QUERY);
      raw.socket.pause();
      return raw;
    });
    stalled.socket.resume();
    expect((await stalled.message('error', '1')).payload[0].extensions.code).toBe('SLOW_CONSUMER');
    await expectResumable(stalled.results('1'));
  });

  test('over SSE does the same', async () => {
    const { stalled, expectResumable } = await flooded(async (url) => {
      const sent = request(url, {
        method: 'POST',
        headers: { accept: 'text/event-stream', 'content-type': 'application/json' },
      }).end(JSON.stringify({ query: QUERY }));
      return (await once(sent, 'response'))[0];
    });
    const results = [
      ...Buffer.concat(await stalled.toArray())
        .toString()
        .matchAll(/^data: (.+)$/gm),
    ].map(([, json]) => JSON.parse(json));
    expect(results.pop().errors[0].extensions.code).toBe('SLOW_CONSUMER');
    await expectResumable(results.map(({ data }) => data.agentEvents));
  });

  test('is not slow during a snapshot that is far longer than the limit', async () => {
    const { api, gateway } = await gatewayFor({ agents: 5_000, activeAgents: 0, maxLag: 10 });
    const { subscribe, socket, results } = await rawSocket(gateway.url);
    subscribe('1', QUERY, { snapshot: true });
    socket.pause();
    await until(async () => (await api.metric('event_executions_total')) > 0);
    await signIn(api, '1001');
    expect(await api.metric('event_executions_total')).toBeLessThan(5_000);
    socket.resume();
    await until(() =>
      expect(
        results('1')
          .map(({ kind }) => kind)
          .slice(5_000, 5_003),
      ).toEqual(['SNAPSHOT', 'SYNCED', 'CHANGED']),
    );
  });
});
