// Yoga's and Envelop's plugins, on every transport.
import { useOnResolve } from '@envelop/on-resolve';
import { GraphQLError, NoSchemaIntrospectionCustomRule, parse } from 'graphql';
import { SocketClient } from '../support/client.js';
import { extended, onCall } from '../support/extensions.js';
import { gatewayFor, handleCall, signIn, takeCall } from '../support/gateway.js';
import { receiverFor } from '../support/receiver.js';
import { until } from '../support/wait.js';

const RINGS = 'subscription Rings { callEvents(kinds: [DELIVERED]) { cursor call { ani } } }';
const STEPS = ['onParse', 'onValidate', 'onContextBuilding'];

test('each hook sees each operation, over HTTP, SSE and WebSocket and for a webhook, and sharing goes on', async () => {
  const seen = [];
  const plugin = Object.fromEntries(
    [...STEPS, 'onExecute', 'onSubscribe'].map((hook) => [hook, () => void seen.push(hook)]),
  );
  const receiver = await receiverFor();
  const webhooks = [receiver.webhook({ subscription: RINGS })];
  const { gateway, api, simulator } = await gatewayFor({ extension: { plugins: [plugin] }, webhooks });
  const expectSeen = (last) => until(() => expect(seen).toEqual([...STEPS, last])).then(() => seen.splice(0));
  await expectSeen('onSubscribe');
  // The second request has its document in the cache.
  for (const client of [api, api, new SocketClient(gateway.url)]) {
    expect(await client.data('{ status { ready } }')).toEqual({ status: { ready: true } });
    await expectSeen('onExecute');
  }
  const streams = [await api.sse(RINGS)];
  await expectSeen('onSubscribe');
  streams.push(api.subscribe(RINGS));
  await expectSeen('onSubscribe');

  // A webhook without a history begins with a snapshot, which is RESET and SYNCED here.
  await until(() => receiver.taken().length === 2);
  simulator.makeAvailable('1001');
  const before = await api.metric('event_executions_total');
  simulator.inboundCall({ agentId: '1001' });
  await until(() => streams.every(({ events }) => events.length) && receiver.taken().some(({ call }) => call));
  // The two clients share one execution. The webhook has its own.
  expect((await api.metric('event_executions_total')) - before).toBe(2);
});

test('one that wraps resolvers sees each once, with its own context, and can change the answer', async () => {
  const paths = [];
  const plugins = [
    { onContextBuilding: ({ context, extendContext }) => extendContext({ tag: context.request.headers.get('x-tag') }) },
    useOnResolve(({ info, context }) => {
      paths.push(`${info.parentType}.${info.fieldName}`);
      return ({ setResult }) => void (info.fieldName === 'ani' && setResult(`hidden by ${context.tag}`));
    }),
  ];
  const { api, sent } = await gatewayFor({ extension: { plugins } });
  const stream = await api.watch(RINGS);
  await takeCall(api, '1001');
  await until(() => expect(stream.events).toMatchObject([{ call: { ani: 'hidden by null' } }]));
  paths.length = 0;
  const query = '{ calls { nodes { ani } } agentState(agentId: "1001") { state } }';
  expect((await (await api.post(query, {}, { 'x-tag': 'me' })).json()).data).toEqual({
    calls: { nodes: [{ ani: 'hidden by me' }] },
    agentState: { state: 'TALKING' },
  });
  expect(paths.sort()).toEqual(['AgentStatus.state', 'Call.ani', 'CallPage.nodes', 'Query.agentState', 'Query.calls']);
  expect(sent('QUERY_AGENT_STATE_REQ')).toHaveLength(1);
});

test('one that reads results gets objects, and its streams keep their cursors, their batches and their ends', async () => {
  let ended = 0;
  const stamp = ({ result, setResult }) => setResult({ ...result, extensions: { fields: Object.keys(result.data) } });
  const plugin = {
    onExecute: () => ({ onExecuteDone: stamp }),
    onSubscribe: () => ({ onSubscribeResult: () => ({ onNext: stamp, onEnd: () => ended++ }) }),
  };
  const receiver = await receiverFor();
  const options = { history: undefined, wrapUpSeconds: 600, webhooks: [receiver.webhook({ batch: 10 })] };
  const { api } = await gatewayFor({ extension: { plugins: [plugin] }, ...options });
  expect(await api.send('{ status { ready } }')).toEqual({
    data: { status: { ready: true } },
    extensions: { fields: ['status'] },
  });

  const abort = new AbortController();
  const response = await api.post(RINGS, {}, { accept: 'text/event-stream' }, abort.signal);
  await signIn(api, '1001');
  for (const ani of ['501', '502']) await handleCall(api, '1001', ani);
  let text = '';
  for await (const chunk of response.body) if ((text += Buffer.from(chunk)).includes('"502"')) break;
  const [, id, json] = /id: (.+)\nevent: next\ndata: (.*)/.exec(text);
  expect(JSON.parse(json)).toEqual({
    data: { callEvents: { cursor: id, call: { ani: '501' } } },
    extensions: { fields: ['callEvents'] },
  });
  await until(() => expect(receiver.numbers()).toEqual(['501', '502']));
  expect(receiver.requests[0].body[0].extensions).toEqual({ fields: ['callRecordAdded'] });
  await until(async () => expect([ended, await api.metric('subscriptions')]).toEqual([1, 1]));
});

test('it sees the real error, and the client does not, whichever hook fails', async () => {
  const reported = [];
  let failing;
  const fail = (hook) => () => {
    if (hook === failing) throw new Error('password=hunter2');
  };
  const hooks = [
    'onRequest',
    'onParams',
    'onParse',
    'onValidate',
    'onContextBuilding',
    'onExecute',
    'onExecutionResult',
  ];
  const plugins = [
    Object.fromEntries(hooks.map((hook) => [hook, fail(hook)])),
    { onExecute: () => ({ onExecuteDone: ({ result }) => void reported.push(...(result.errors ?? [])) }) },
  ];
  const schema = onCall('extra', () => Promise.reject(new Error('password=hunter2')));
  const { admin, gateway } = await extended({ plugins, schema }, {}, true);
  const socket = new SocketClient(gateway.url, 'admin-----------');
  await takeCall(admin, '1001');
  const masked = { message: 'Unexpected error.', code: 'INTERNAL_SERVER_ERROR' };
  expect([await admin.error('{ calls { nodes { extra } } }'), reported[0].message]).toEqual([
    masked,
    'password=hunter2',
  ]);
  for (failing of hooks) {
    expect([failing, await admin.error('{ status { ready } }')]).toEqual([failing, masked]);
    if (failing !== 'onRequest')
      expect([failing, await socket.error('{ status { ready } }')]).toEqual([failing, masked]);
  }
  failing = undefined;
  await until(async () => expect(await admin.metric('held_bytes')).toBe(0));
});

test("its validation rules are asked for each request, and it cannot lift a limit or put a document in another's place", async () => {
  const isNosy = ({ request }) => request.headers.has('x-nosy');
  const plugin = {
    onParse: ({ context, setParsedDocument }) =>
      void (
        context.request.headers.has('x-swap') && setParsedDocument(parse('{ agents(first: 9999999) { totalCount } }'))
      ),
    onValidate: ({ context, addValidationRule }) =>
      void (isNosy(context) && addValidationRule(NoSchemaIntrospectionCustomRule)),
  };
  const { api } = await gatewayFor({ extension: { plugins: [plugin] } });
  const ask = async (header) => {
    const { errors } = await (await api.post('{ __schema { queryType { name } } }', {}, { [header]: '1' })).json();
    return errors?.[0].extensions.code;
  };
  expect([await ask('x-none'), await ask('x-nosy'), await ask('x-swap'), await ask('x-none')]).toEqual([
    undefined,
    'GRAPHQL_VALIDATION_FAILED',
    'LIMIT_EXCEEDED',
    undefined,
  ]);
});

test('a subscription that it refuses after the stream has opened leaves nothing open, and its headers reach a stream', async () => {
  let isRefusing = true;
  let isDisposed = false;
  const plugin = {
    onSubscribe: () => ({
      onSubscribeResult: ({ setResult }) => void (isRefusing && setResult({ errors: [new GraphQLError('Not now.')] })),
    }),
    onResponse: ({ response }) => response.headers.set('x-trace', 't1'),
    onDispose: () => void (isDisposed = true),
  };
  const { api, gateway } = await gatewayFor({ extension: { plugins: [plugin] } });
  expect(await api.subscribe(RINGS).failure()).toMatchObject({ message: 'Not now.' });
  expect([await api.metric('subscriptions'), await api.metric('held_bytes')]).toEqual([0, 0]);
  isRefusing = false;
  const { headers, body } = await api.post(RINGS, {}, { accept: 'text/event-stream' });
  expect([headers.get('x-trace'), headers.get('content-type')]).toEqual(['t1', 'text/event-stream']);
  await body.cancel();
  await gateway.close();
  expect(isDisposed).toBe(true);
});
