// Scopes, bindings, sensitive data and limits hold for an extension's fields, and a faulty extension stops the start.
import { startGateway } from '../../src/index.js';
import { extended, onCall } from '../support/extensions.js';
import { handleCall, signIn, takeCall } from '../support/gateway.js';
import { until } from '../support/wait.js';

const CARD = { variables: [1, 2].map((number) => ({ number, value: number === 1 ? '4111-SECRET' : 'open' })) };

test('a parent is a frozen view, without the data that its caller may not see', async () => {
  const parents = [];
  const schema = ({ builder, types }) => {
    for (const type of Object.values(types))
      builder.objectField(type, 'view', (t) =>
        t.string({ resolve: (parent) => (parents.push(parent), JSON.stringify(parent)) }),
      );
  };
  const { admin, reader } = await extended({ schema }, { sensitiveData: 'variable1', history: undefined });
  await signIn(admin, '1002');
  await handleCall(admin, '1002', '555', { data: CARD });
  const { id } = await takeCall(admin, '1001', { data: CARD });
  await admin.command('simulateTask', { agentId: '1001', data: CARD });
  const query = `{ calls { nodes { view } } tasks { nodes { view } } callRecords { nodes { view } }
    agent(id: "1001") { view team { view } skillGroups { view } } }`;
  await until(async () => expect((await reader.data(query)).callRecords.nodes).toHaveLength(1));
  const seen = await reader.data(query);
  expect(JSON.parse(seen.calls.nodes[0].view)).toMatchObject({
    id,
    state: 'CONNECTED',
    direction: 'INBOUND',
    customerNumber: '2025550100',
    agentIds: ['1001'],
    data: { variables: [{ number: 2, value: 'open' }] },
  });
  expect(JSON.stringify(seen).match(/SECRET|open/g)).toEqual(['open', 'open', 'open']);
  expect(JSON.stringify(await admin.data(query)).match(/SECRET/g)).toHaveLength(2);
  expect(parents.every((parent) => Object.isFrozen(parent) && Object.isFrozen(parent.data?.variables))).toBe(true);
});

test("a record that it returns, by its ID or as a kept view, is checked against the caller's binding", async () => {
  let kept;
  const { admin, agent } = await extended({
    schema({ builder, types, needs }) {
      onCall('keep', (call) => void (kept = call))({ builder, types });
      builder.queryFields((t) => ({
        keptCall: t.field({ type: types.Call, nullable: true, ...needs('read'), resolve: () => kept }),
        experts: t.field({ type: [types.Agent], ...needs('read'), resolve: async () => ['1001', { id: '1002' }, '9'] }),
      }));
    },
  });
  await takeCall(admin, '1002');
  await admin.data('{ calls { nodes { keep } } }');
  const query = '{ keptCall { ani } experts { id state } }';
  expect([await admin.data(query), await agent.data(query)]).toEqual([
    {
      keptCall: { ani: '2025550100' },
      experts: [
        { id: '1001', state: 'LOGOUT' },
        { id: '1002', state: 'TALKING' },
      ],
    },
    { keptCall: null, experts: [{ id: '1001', state: 'LOGOUT' }] },
  ]);
});

test('its fields need their scopes, and its mutations are limited and audited', async () => {
  const keys = [];
  const { admin, reader, controller, log } = await extended({
    context: ({ idempotencyKey }) => ({ idempotencyKey }),
    schema({ builder, types, needs }) {
      builder.objectFields(types.Call, (t) => ({
        extra: t.string({ nullable: true, resolve: () => 'x' }),
        card: t.string({ nullable: true, ...needs('sensitive'), resolve: () => '4111' }),
      }));
      builder.mutationField('openCase', (t) =>
        t.int({
          nullable: true,
          ...needs('control'),
          resolve: (_, __, { idempotencyKey }) => keys.push(idempotencyKey),
        }),
      );
    },
  });
  await takeCall(admin, '1001');
  expect(await reader.error('{ calls { nodes { card } } }')).toMatchObject({ code: 'FORBIDDEN', scope: 'sensitive' });
  expect(await controller.data('mutation { holdCall(input: { agentId: "1001" }) { call { ani extra } } }')).toEqual({
    holdCall: { call: { ani: '2025550100', extra: null } },
  });
  expect(await reader.error('mutation { openCase }')).toMatchObject({ code: 'FORBIDDEN' });
  await controller.post('mutation { openCase }', {}, { 'idempotency-key': 'k1' });
  expect([keys, log.filter(({ command }) => command === 'openCase').map(({ outcome }) => outcome)]).toEqual([
    ['k1'],
    ['FORBIDDEN', 'OK'],
  ]);
});

test('cost, depth and the size of an answer count its fields, also inside a union', async () => {
  const { reader } = await extended(
    {
      schema({ builder, needs, listOf }) {
        const Node = builder.objectRef('Node');
        const Any = builder.unionType('Any', { types: [Node], resolveType: () => 'Node' });
        Node.implement({
          fields: (t) => ({
            text: t.string({ args: { length: t.arg.int() }, resolve: (_, { length }) => 'x'.repeat(length ?? 1) }),
            next: t.field({ type: Any, resolve: () => ({}) }),
            many: t.field({ type: [Any], ...listOf(100), resolve: () => [] }),
            page: t.field({ type: [Node], args: { first: t.arg({ type: 'UInt' }) }, resolve: () => [] }),
            endless: t.intList({
              *resolve() {
                for (;;) yield 1;
              },
            }),
          }),
        });
        builder.queryField('node', (t) =>
          t.field({ type: Node, nullable: true, ...needs('read'), resolve: () => ({}) }),
        );
      },
    },
    { maxCost: 5_000, maxAnswerBytes: 10_000 },
  );
  const nested = (field, depth) =>
    `{ node { ${`${field} { ... on Node { `.repeat(depth)} text ${'} }'.repeat(depth)} } }`;
  const paged = 'query ($n: UInt) { node { page(first: $n) { text } } }';
  const limitOf = async (...request) => (await reader.send(...request)).errors?.[0].extensions.limit;
  expect([
    await limitOf(nested('many', 1)),
    await limitOf(nested('many', 2)),
    await limitOf(nested('next', 12)),
    await limitOf(paged),
    await limitOf(paged, { n: 6_000 }),
    await limitOf('{ node { endless } }'),
    await limitOf('{ node { text(length: 20000) } }'),
  ]).toEqual([undefined, 'max-cost', 'max-depth', undefined, 'max-cost', 'max-cost', 'max-answer-bytes']);
});

const root = (kind, options) => ({
  schema: ({ builder, needs }) =>
    builder[kind]('mine', (t) => t.int({ ...options?.(needs), subscribe: () => [], resolve: () => 1 })),
});

test.each([
  [root('queryField'), 'Query.mine has no access rule'],
  [root('mutationField'), 'Mutation.mine has no access rule'],
  [root('subscriptionField'), 'Subscription.mine has no access rule'],
  [root('queryField', (needs) => needs('reed')), 'and not "reed"'],
  [{ schema: onCall('ani', () => '') }, 'Duplicate field ani on Call'],
  [{ schema: ({ builder }) => builder.objectRef('Party').implement({}) }, 'Another type with name Party'],
  [{ schema: ({ builder }) => builder.objectRef('Empty').implement({}) }, 'Empty must define one or more fields'],
  [
    { schema: ({ builder }) => builder.objectField('Party', 'raw', (t) => t.string({ resolve: String })) },
    'Party.raw cannot be added',
  ],
  [{ schema: async () => undefined }, 'must not be asynchronous'],
  [{ plugin: [] }, 'unknown part `plugin`'],
  [{ plugins: [() => ({})] }, 'must be a list of objects'],
  [{ context: {} }, '`context` must be a function'],
])('faulty extension %# stops the start with its cause', async (extension, cause) => {
  await expect(startGateway({ port: 0, extension })).rejects.toThrow(cause);
});
