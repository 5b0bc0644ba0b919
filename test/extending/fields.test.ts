// An extension's own fields: what their resolvers get, and how they are run.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { GraphQLError } from 'graphql';
import { extended, onCall } from '../support/extensions.js';
import { gatewayFor, signIn, takeCall } from '../support/gateway.js';
import { until } from '../support/wait.js';

const RINGS = 'subscription { callEvents(kinds: [DELIVERED]) { call { ani extra } } }';

test('an asynchronous field runs once for each call, in a query, a payload and an event', async () => {
  const runs = [];
  const resolve = async ({ customerNumber }) => (runs.push(customerNumber), `for ${customerNumber}`);
  const { admin } = await extended({ schema: onCall('extra', resolve) });
  const stream = await admin.watch(RINGS);
  await takeCall(admin, '1001');
  await until(() => expect(stream.events).toEqual([{ call: { ani: '2025550100', extra: 'for 2025550100' } }]));
  const data = await admin.data('{ calls { nodes { extra } } agentState(agentId: "1001") { state } }');
  expect(data).toEqual({ calls: { nodes: [{ extra: 'for 2025550100' }] }, agentState: { state: 'TALKING' } });
  await admin.data('mutation { holdCall(input: { agentId: "1001" }) { call { extra } } }');
  expect(runs).toHaveLength(3);
});

test('unions and interfaces give the concrete type and its fields, also when that is one of ours', async () => {
  const { admin } = await extended({
    schema({ builder, types }) {
      const Named = builder.interfaceRef('Named').implement({
        fields: (t) => ({ name: t.exposeString('name') }),
        resolveType: () => 'Lead',
      });
      const Lead = builder.objectRef('Lead').implement({
        interfaces: [Named],
        fields: (t) => ({ score: t.exposeInt('score') }),
      });
      const Match = builder.unionType('Match', { types: [Lead, types.Call], resolveType: () => 'Lead' });
      const lead = { name: 'A lead', score: 7 };
      builder.objectFields(types.Call, (t) => ({
        named: t.field({ type: Named, resolve: () => lead }),
        matches: t.field({ type: [Match], resolve: (call) => [lead, call] }),
      }));
    },
  });
  await takeCall(admin, '1001');
  const { calls } = await admin.data(`{ calls { nodes {
    named { __typename name ... on Lead { score } }
    matches { __typename ... on Named { name } ... on Call { parties { device } } }
  } } }`);
  expect(calls.nodes).toEqual([
    {
      named: { __typename: 'Lead', name: 'A lead', score: 7 },
      matches: [
        { __typename: 'Lead', name: 'A lead' },
        { __typename: 'Call', parties: expect.arrayContaining([{ device: '2001' }]) },
      ],
    },
  ]);
});

test('a resolver gets the whole of `info`, and list variables on each event', async () => {
  const { admin } = await extended({
    schema: ({ builder, types }) =>
      builder.objectField(types.Call, 'extra', (t) =>
        t.string({
          args: { after: t.arg.stringList() },
          resolve: (_, args, __, { variableValues, fragments, path }) =>
            JSON.stringify([args.after, variableValues.words, Object.keys(fragments), path.prev.key]),
        }),
      ),
  });
  const query = `subscription ($words: [String!]) { callEvents(kinds: [DELIVERED]) { call { ...F } } }
    fragment F on Call { extra(after: $words) }`;
  const streams = [await admin.watch(query, { words: ['a'] }), await admin.watch(query, { words: ['b'] })];
  await takeCall(admin, '1001');
  await until(() =>
    expect(streams.map(({ events }) => JSON.parse(events[0].call.extra))).toEqual([
      [['a'], ['a'], ['F'], 'call'],
      [['b'], ['b'], ['F'], 'call'],
    ]),
  );
});

describe('a subscription of its own', () => {
  const counting = (generate) => ({
    schema: ({ builder, needs }) =>
      builder.subscriptionField('count', (t) => t.int({ ...needs('read'), subscribe: generate, resolve: (n) => n })),
  });

  test('gives each value of an async generator and then completes, over WebSocket and SSE', async () => {
    const { reader } = await extended(
      counting(async function* () {
        yield* [0, 1, 2];
      }),
    );
    const values = [];
    for await (const { data } of reader.ws.iterate({ query: 'subscription { count }' })) values.push(data.count);
    const sse = await (await reader.post('subscription { count }', {}, { accept: 'text/event-stream' })).text();
    expect([values, sse.match(/"count":\d|complete/g)]).toEqual([
      [0, 1, 2],
      ['"count":0', '"count":1', '"count":2', 'complete'],
    ]);
    await until(async () =>
      expect([await reader.metric('subscriptions'), await reader.metric('held_bytes')]).toEqual([0, 0]),
    );
  });

  test('is stopped when its client leaves, needs its scope, and has its failure masked', async () => {
    let state = 'new';
    const generate = async function* (_, __, { caller }) {
      yield 0;
      if (caller.id.includes('otherReader')) throw new Error('password=hunter2');
      try {
        for (;;) yield await nextTurn(1);
      } finally {
        state = 'stopped';
      }
    };
    const { reader, otherReader, controller } = await extended(counting(generate), {}, true);
    const stream = reader.subscribe('subscription { count }');
    await until(() => stream.events.length > 2);
    stream.stop();
    await until(() => state === 'stopped');
    expect(await controller.subscribe('subscription { count }').failure()).toMatchObject({ code: 'FORBIDDEN' });
    const failing = otherReader.subscribe('subscription { count }');
    expect([await failing.failure(), failing.events]).toEqual([
      { message: 'Unexpected error.', code: 'INTERNAL_SERVER_ERROR' },
      [0],
    ]);
  });
});

test('the context is made for each operation and each event, and its names cannot displace ours', async () => {
  let made = 0;
  const context = async ({ caller }) => ({
    number: ++made,
    who: caller,
    loaders: 1,
    services: 2,
    caller: { scopes: ['admin'] },
  });
  const resolve = (_, __, { number, who }) => JSON.stringify([number, who]);
  const { admin, agent } = await extended({ context, schema: onCall('extra', resolve) });
  await signIn(admin, '1001');
  const stream = await agent.watch('subscription { callEvents(kinds: [DELIVERED, ESTABLISHED]) { call { extra } } }');
  await admin.command('simulateInboundCall', { agentId: '1001' });
  await admin.command('answerCall', { agentId: '1001' });
  await until(() => stream.events.length === 2);
  const [[first, who], [second]] = stream.events.map(({ call }) => JSON.parse(call.extra));
  expect(second).toBeGreaterThan(first);
  expect(who).toEqual({
    id: expect.stringContaining('agent'),
    scopes: ['read'],
    binding: { agentId: '1001', teamIds: [] },
  });
  expect(await agent.error('{ webhooks { name } }')).toMatchObject({ code: 'FORBIDDEN' });
  expect(await agent.data('{ agentState(agentId: "1001") { state } }')).toEqual({ agentState: { state: 'TALKING' } });
});

test("a result with its field is shared between one caller's subscriptions, and no further", async () => {
  const askers = [];
  const resolve = (_, __, { caller }) => (askers.push(caller.id), caller.id);
  const { admin, reader, otherReader } = await extended({ schema: onCall('extra', resolve) });
  const streams = [await reader.watch(RINGS), await reader.watch(RINGS), await otherReader.watch(RINGS)];
  await takeCall(admin, '1001');
  await until(() => streams.every(({ events }) => events.length));
  const [first, second, other] = streams.map(({ events }) => events[0].call.extra);
  expect([askers.length, first === second, first === other]).toEqual([2, true, false]);
});

test('a slow field keeps its stream in order, delays no other subscriber, and has a time limit', async () => {
  let release;
  const waits = { 1: new Promise((resolve) => (release = resolve)), 2: 'at once', 3: new Promise(() => undefined) };
  const resolve = ({ ani }) => waits[ani];
  const { admin, reader } = await extended({ schema: onCall('extra', resolve) }, { maxFieldSeconds: 1 });
  const [slow, plain] = [await reader.watch(RINGS), await reader.watch(RINGS.replace('extra', ''))];
  await signIn(admin, '1001', '1002', '1003');
  for (const ani of ['1', '2']) await admin.command('simulateInboundCall', { agentId: `100${ani}`, ani });
  await until(() => plain.events.length === 2);
  expect(slow.events).toEqual([]);
  release('late');
  await until(() => expect(slow.events.map(({ call }) => call.extra)).toEqual(['late', 'at once']));

  await admin.command('simulateInboundCall', { agentId: '1003', ani: '3' });
  const { data, errors } = await reader.send('{ calls { nodes { extra } } }');
  expect(data.calls.nodes.map(({ extra }) => extra)).toEqual(['late', 'at once', null]);
  expect(errors).toMatchObject([{ extensions: { code: 'LIMIT_EXCEEDED', limit: 'max-field-seconds' } }]);
  expect(await slow.failure()).toMatchObject({ limit: 'max-field-seconds' });
});

test('an error is masked unless it is a GraphQLError, also from the context, and so is a value that JSON cannot hold', async () => {
  const secret = () => Object.assign(new Error('password=hunter2'), { path: '/etc/hunter2' });
  const { reader, otherReader, log } = await extended(
    {
      context({ caller }) {
        if (caller.id.includes('otherReader')) throw secret();
      },
      schema({ builder, needs }) {
        builder.scalarType('Any', { serialize: (value) => value });
        builder.queryFields((t) => {
          const field = (type, resolve) => t.field({ type, nullable: true, ...needs('read'), resolve });
          return {
            bug: field('String', () => Promise.reject(secret())),
            wrong: field('Int', () => ({ password: 'hunter2' })),
            huge: field('Any', () => 1n),
            meant: field('String', () => new GraphQLError('No such case.', { extensions: { code: 'NO_CASE' } })),
          };
        });
      },
    },
    {},
    true,
  );
  const answers = [
    await reader.send('{ bug wrong }'),
    await reader.send('{ huge }'),
    await otherReader.send('{ bug }'),
  ];
  expect(JSON.stringify(answers)).not.toContain('hunter2');
  expect(answers.flatMap(({ errors }) => errors.map(({ extensions }) => extensions.code))).toEqual(
    Array(4).fill('INTERNAL_SERVER_ERROR'),
  );
  expect(log.filter(({ message }) => message.includes('hunter2'))).toHaveLength(2);
  expect(await reader.error('{ meant }')).toEqual({ message: 'No such case.', code: 'NO_CASE' });
  expect(await reader.metric('errors_total{code="OTHER"}')).toBe(1);
});

test('two gateways in one process do not share an extension', async () => {
  const [one, two] = [
    await extended({ schema: onCall('extra', () => 'one') }),
    await extended({ schema: onCall('extra', () => 'two') }),
  ];
  const { api, gateway } = await gatewayFor();
  for (const { admin } of [one, two]) await takeCall(admin, '1001');
  const query = '{ calls { nodes { extra } } }';
  expect([await one.admin.data(query), await two.admin.data(query)].map(({ calls }) => calls.nodes[0].extra)).toEqual([
    'one',
    'two',
  ]);
  expect(await api.error(query)).toMatchObject({ code: 'GRAPHQL_VALIDATION_FAILED' });
  expect([one.gateway, gateway].map(({ schema }) => 'extra' in schema.getType('Call').getFields())).toEqual([
    true,
    false,
  ]);
});
