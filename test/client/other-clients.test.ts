// The clients that people bring, each as its own package has it.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { Client as Urql, fetchExchange } from '@urql/core';
import { cacheExchange } from '@urql/exchange-graphcache';
import { apolloTypePolicies, graphcacheKeys } from 'cti-graphql/client';
import { EventSource } from 'eventsource';
import { isObjectType } from 'graphql';
import { createClient as createSseClient } from 'graphql-sse';
import { SubscriptionClient } from 'subscriptions-transport-ws';
import WebSocket from 'ws';
import { schema } from '../../src/schema/index.js';
import { gatewayFor, signIn, simulatorFor, takeCall } from '../support/gateway.js';
import { inSeconds, issuerFor } from '../support/issuer.js';
import { FaultyProxy } from '../support/proxy.js';
import { afterTest, until } from '../support/wait.js';

const AGENTS = 'subscription { agentEvents(snapshot: true, filter: { agentIds: ["1001"] }) { kind agent { state } } }';
const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const subscribed = (api) => until(async () => (await api.metric('subscriptions')) === 1);

/** A `fetch` that keeps what it was asked. */
function recordingFetch() {
  const calls = [];
  return Object.assign((url, init) => (calls.push(String(init.body ?? url)), fetch(url, init)), { calls });
}

test('an offer of HTTP/2 is ignored, as Java and curl make it', async () => {
  const { gateway } = await gatewayFor();
  const headers = {
    connection: 'Upgrade, HTTP2-Settings',
    upgrade: 'h2c',
    'http2-settings': 'AAMAAABk',
    'content-type': 'application/json',
  };
  const ask = async (url, method, body) =>
    json((await once(request(url, { method, headers }).end(body), 'response'))[0]);
  expect(await ask(gateway.url, 'POST', '{"query":"{ status { ready } }"}')).toEqual({
    data: { status: { ready: true } },
  });
  expect(await ask(new URL('/readyz', gateway.url), 'GET')).toEqual({ ready: true });
});

describe('persisted queries', () => {
  test.each([false, true])("work with Apollo's link (GET: %s)", async (useGETForHashedQueries) => {
    const [{ gateway }, fetch] = [await gatewayFor(), recordingFetch()];
    const link = new PersistedQueryLink({ sha256, useGETForHashedQueries }).concat(
      new HttpLink({ uri: gateway.url, fetch }),
    );
    const apollo = new ApolloClient({ link, cache: new InMemoryCache() });
    const ask = () => apollo.query({ query: gql('{ status { ready } }'), fetchPolicy: 'no-cache' });
    expect([await ask(), await ask()]).toMatchObject([1, 2].map(() => ({ data: { status: { ready: true } } })));
    expect(fetch.calls.map((call) => call.includes('ready'))).toEqual([false, true, false]);
  });

  test("refuse a hash that is another text's, and keep only so many", async () => {
    const { gateway } = await gatewayFor();
    const send = async (query, text) => {
      const body = JSON.stringify({ query, extensions: { persistedQuery: { version: 1, sha256Hash: sha256(text) } } });
      const response = await fetch(gateway.url, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body,
      });
      return (await response.json()).errors?.[0].extensions.code;
    };
    expect(await send('{ a: __typename }', '{ __typename }')).toBe('BAD_USER_INPUT');
    const texts = Array.from({ length: 50 }, (_, index) => `{ __typename }${' '.repeat(100_000 + index)}`);
    for (const text of texts) await send(text, text);
    expect([await send(undefined, texts[0]), await send(undefined, texts[49])]).toEqual([
      'PERSISTED_QUERY_NOT_FOUND',
      undefined,
    ]);
  });
});

test.each([
  [AGENTS, ['RESET', 'SNAPSHOT', 'SYNCED']],
  [AGENTS.replace('snapshot: true', 'after: "stale"'), ['RESET', 'SNAPSHOT', 'SYNCED']],
])('EventSource resumes with nothing lost or repeated: %s', async (query, start) => {
  const { gateway, api } = await gatewayFor();
  const proxy = await FaultyProxy.to(new URL(gateway.url).host);
  const [source, kinds] = [new EventSource(`http://${proxy.address}/graphql?${new URLSearchParams({ query })}`), []];
  afterTest(() => source.close());
  source.addEventListener('next', ({ data }) => kinds.push(JSON.parse(data).data.agentEvents.kind));
  await until(() => kinds.includes('SYNCED'));
  const reference = await api.watch(AGENTS.replace('snapshot: true,', ''));
  proxy.reset();
  await signIn(api, '1001');
  await api.caughtUp();
  await until(() => expect(kinds).toEqual([...start, ...reference.kinds]));
});

test('a stream of changes gives its cursor before its first event', async () => {
  const { api } = await gatewayFor();
  const open = async (headers) =>
    (await api.post(AGENTS.replace('snapshot: true,', ''), {}, { accept: 'text/event-stream', ...headers })).body
      .pipeThrough(new TextDecoderStream())
      .getReader();
  const first = await open();
  const [, cursor] = /^id: (.*)$/m.exec((await first.read()).value);
  await first.cancel();
  await signIn(api, '1001');
  const [second, text] = [await open({ 'last-event-id': cursor }), []];
  await until(async () => text.push((await second.read()).value) && text.join('').includes('NOT_READY'));
  expect(text.join('')).not.toContain('RESET');
  await second.cancel();
});

test('graphql-sse reconnects when its token expires, and when the gateway restarts', async () => {
  const [issuer, { address: cti }] = [await issuerFor(), await simulatorFor()];
  const options = { ...issuer.options, cti, jwtClockSkew: 0 };
  const { gateway } = await gatewayFor(options);
  let asked = 0;
  const headers = async () => ({ authorization: await issuer.token(asked++ ? {} : { exp: inSeconds(2) }) });
  const retry = () => until(async () => (await fetch(new URL('/readyz', gateway.url))).ok);
  const [client, seen] = [createSseClient({ url: gateway.url, headers, retry }), []];
  afterTest(() => client.dispose());
  const next = ({ data, errors }) => seen.push(errors?.[0].extensions.code ?? data.agentEvents.kind);
  client.subscribe(
    { query: AGENTS },
    { next, error: (error) => seen.push(error), complete: () => seen.push('complete') },
  );
  const snapshot = ['RESET', 'SNAPSHOT', 'SYNCED'];
  await until(() => expect(seen).toEqual([...snapshot, 'UNAUTHENTICATED', ...snapshot]));
  await gateway.close();
  await gatewayFor({ ...options, port: Number(new URL(gateway.url).port) });
  await until(() => expect(seen.slice(7)).toEqual(['CTI_UNAVAILABLE', ...snapshot]));
});

describe('a subscription over HTTP', () => {
  test.each(['text/event-stream', '*/*', 'multipart/mixed', 'multipart/mixed;subscriptionSpec=1.0'])(
    'has a heartbeat, and asks not to be buffered, for %s',
    async (accept) => {
      const { api } = await gatewayFor({ streamHeartbeat: 0.05 });
      const { headers, body } = await api.post('subscription { callEvents { kind } }', {}, { accept });
      let chunks = 0;
      for await (const chunk of body) if (chunk.length && ++chunks === 3) break;
      expect([chunks, headers.get('x-accel-buffering')]).toEqual([3, 'no']);
    },
  );

  const viaUrql = (accept) => (url, take) =>
    new Urql({
      url,
      exchanges: [fetchExchange],
      fetchSubscriptions: true,
      fetchOptions: { headers: accept && { accept } },
    })
      .subscription(AGENTS, {})
      .subscribe(take);
  const viaApollo = (uri, take) =>
    new ApolloClient({ link: new HttpLink({ uri }), cache: new InMemoryCache() })
      .subscribe({ query: gql(AGENTS) })
      .subscribe(take);

  test.each([
    ['urql', viaUrql()],
    ['urql with multipart', viaUrql('multipart/mixed')],
    ['Apollo', viaApollo],
  ])('reaches %s, which takes no heartbeat for a result', async (_, subscribe) => {
    const { gateway, api } = await gatewayFor({ streamHeartbeat: 0.05 });
    const [proxy, results] = [await FaultyProxy.to(new URL(gateway.url).host), []];
    const subscription = subscribe(`http://${proxy.address}/graphql`, ({ data, error }) =>
      results.push(error ?? data.agentEvents.agent?.state),
    );
    afterTest(() => subscription.unsubscribe());
    await until(() => results.length === 3);
    await once([...proxy.pipes].at(-1).from, 'data');
    await signIn(api, '1001');
    await until(() => expect(results.slice(0, 4)).toEqual([undefined, 'LOGOUT', undefined, 'NOT_READY']));
  });
});

describe.each([
  [
    'Apollo',
    (uri, fetch) => {
      const client = new ApolloClient({
        link: new HttpLink({ uri, fetch }),
        cache: new InMemoryCache({ typePolicies: apolloTypePolicies() }),
      });
      return {
        query: (text, take) => client.watchQuery({ query: gql(text) }).subscribe(({ data }) => data && take(data)),
        subscription: (text) => client.subscribe({ query: gql(text) }).subscribe(() => undefined),
      };
    },
  ],
  [
    'urql',
    (url, fetch) => {
      const client = new Urql({
        url,
        fetch,
        fetchSubscriptions: true,
        exchanges: [cacheExchange({ keys: graphcacheKeys() }), fetchExchange],
      });
      return {
        query: (text, take) => client.query(text, {}).subscribe(({ data }) => data && take(data)),
        subscription: (text) => client.subscription(text, {}).subscribe(() => undefined),
      };
    },
  ],
])("%s's normalised cache", (_, connect) => {
  function latest(subscribe) {
    const result = {};
    const subscription = subscribe((data) => Object.assign(result, data));
    afterTest(() => subscription.unsubscribe());
    return result;
  }

  test("keeps two agents' states in one skill group apart", async () => {
    const { gateway, api } = await gatewayFor();
    await signIn(api, '1001', '1002');
    await api.command('setAgentState', { agentId: '1002', state: 'AVAILABLE' });
    const state = (name, id) => `${name}: agentState(agentId: "${id}") { skillGroups { id skillGroupId state } }`;
    const result = latest((take) =>
      connect(gateway.url, fetch).query(`{ ${state('a', 1001)} ${state('b', 1002)} }`, take),
    );
    const { a, b } = await until(() => 'a' in result && result);
    expect([a.skillGroups[0], b.skillGroups[0]]).toMatchObject([
      { state: 'NOT_READY' },
      { state: 'AVAILABLE', skillGroupId: a.skillGroups[0].id },
    ]);
  });

  test('takes events with other fields than a query has, and fetches nothing again', async () => {
    const [{ gateway, api }, fetch] = [await gatewayFor(), recordingFetch()];
    const { id } = await takeCall(api, '1001');
    const client = connect(gateway.url, fetch);
    const result = latest((take) =>
      client.query(
        `{ call(id: "${id}") { id parties { id device state } data { variable(number: 1) wrapUp } } }`,
        take,
      ),
    );
    await until(() => 'call' in result);
    latest(() =>
      client.subscription('subscription { callEvents { call { id parties { id state } data { wrapUp } } } }'),
    );
    await subscribed(api);
    await api.command('holdCall', { agentId: '1001' });
    await api.command('setCallData', { agentId: '1001', data: { wrapUp: 'Sale' } });
    await until(() => result.call.data.wrapUp === 'Sale');
    expect([result.call.parties.find(({ device }) => device === '2001').state, fetch.calls.length]).toEqual([
      'HOLD',
      2,
    ]);
  });
});

test('the cache settings fit the schema', () => {
  const types = Object.values(schema.getTypeMap()).filter(isObjectType);
  const withAnId = types.filter((type) => String(type.getFields().id?.type) === 'ID!');
  expect(types.filter(({ name }) => graphcacheKeys()[name]({ id: '1' }))).toEqual(withAnId);
  for (const [name, { fields = {} }] of Object.entries(apolloTypePolicies()))
    expect(Object.keys(schema.getType(name).getFields())).toEqual(expect.arrayContaining(Object.keys(fields)));
});

test('subscriptions-transport-ws is told to use graphql-ws', async () => {
  const [{ gateway }, errors] = [await gatewayFor(), []];
  const client = new SubscriptionClient(
    gateway.wsUrl,
    { connectionCallback: (error) => errors.push(error) },
    WebSocket,
  );
  afterTest(() => client.close());
  client.request({ query: AGENTS }).subscribe({ error: (error) => errors.push(error) });
  const advice = { message: expect.stringContaining('Use the graphql-ws package') };
  await until(() => expect(errors).toMatchObject([advice, advice]));
  const [code, reason] = await once(new WebSocket(gateway.wsUrl), 'close');
  expect([code, String(reason)]).toEqual([4406, advice.message]);
});

describe('an error', () => {
  test.each(['variables={', 'variables=[1]', 'variables=1', 'extensions=x'])(
    'in the %s of a GET has status 400',
    async (part) => {
      const { gateway } = await gatewayFor();
      expect((await fetch(`${gateway.url}?query={__typename}&${part}`)).status).toBe(400);
    },
  );

  test('of a field has its place in the document', async () => {
    const { errors } = await (
      await gatewayFor()
    ).api.send('mutation {\n  hangUp(input: { callId: "none" }) { settled } }');
    expect(errors).toMatchObject([{ locations: [{ line: 2, column: 3 }], path: ['hangUp'] }]);
  });

  test.each([
    ['READY', '"AVAILABLE"?'],
    ['LOGINN', '"LOGIN"'],
  ])('for the state %s suggests %s, however it was written', async (state, suggestion) => {
    const { api } = await gatewayFor();
    const document = (value, declared = '') =>
      `mutation ${declared} { setAgentState(input: { agentId: "1001", state: ${value} }) { settled } }`;
    const errors = [
      await api.error(document(state)),
      await api.error(document(`"${state}"`)),
      await api.error(document('$s', '($s: RequestedAgentState!)'), { s: state }),
    ];
    expect(errors).toMatchObject(
      errors.map(() => ({ message: expect.stringContaining(`Did you mean the enum value ${suggestion}`) })),
    );
  });
});
