// Every argument of every root field reaches its resolver with the same value, however a client writes and sends it.
import { getNullableType, isEnumType, isInputObjectType, isInputType, isListType } from 'graphql';
import { QueueStream } from '../../src/live/events/stream.js';
import { apiError } from '../../src/resolvers/errors.js';
import { noteBuiltInFields } from '../../src/schema/built-in-fields.js';
import { schema } from '../../src/schema/index.js';
import { SocketClient } from '../support/client.js';
import { gatewayFor } from '../support/gateway.js';
import { until } from '../support/wait.js';

/** What a client sends, and what a resolver must get. A new scalar fails this test until it has a row. */
const SCALARS = {
  Boolean: [true, true],
  DateTime: ['2030-01-01T10:00:00+01:00', Date.UTC(2030, 0, 1, 9)],
  Float: [1.5, 1.5],
  ID: [417, '417'],
  Int: [7, 7],
  String: ['a "text"', 'a "text"'],
  UInt: [4_000_000_000, 4_000_000_000],
};
const typesTried = new Set();

/**
 * A value with every field of a type. `write` gives it as a literal, and calls `leaf` for each scalar or enum in it.
 * `expected` is what a resolver gets, and `onEvent` the same without the lists, which only a stream's start reads.
 */
function sampleOf(declared) {
  const type = getNullableType(declared);
  if (isListType(type)) {
    const { sent, expected, write } = sampleOf(type.ofType);
    return { sent: [sent], expected: [expected], onEvent: [], write: (leaf) => `[${write(leaf)}]` };
  }
  typesTried.add(type.name);
  if (isInputObjectType(type)) return sampleOfFields(Object.values(type.getFields()), '{}');
  const last = isEnumType(type) && type.getValues().at(-1);
  const [sent, expected] = last ? [last.name, last.value] : SCALARS[type.name];
  const literal = last ? sent : JSON.stringify(sent);
  return { sent, expected, onEvent: expected, write: (leaf) => leaf({ type: declared, sent, literal }) };
}

function sampleOfFields(fields, [open, close]) {
  const samples = fields.map(({ name, type }) => ({ name, type, ...sampleOf(type) }));
  const all = (part) => Object.fromEntries(samples.map((sample) => [sample.name, sample[part]]));
  const write = (leaf) => open + samples.map(({ name, write }) => `${name}: ${write(leaf)}`).join() + close;
  return { samples, sent: all('sent'), expected: all('expected'), onEvent: all('onEvent'), write };
}

const asLiteral = ({ literal }) => literal;
const eachArgument = (sample, value) => `(${sample.samples.map((each) => `${each.name}: ${value(each)}`).join()})`;

/** Each form writes a field's arguments, and calls `declare` for each variable that it uses. */
const FORMS = {
  literals: (sample) => sample.write(asLiteral),
  'a variable for each argument': (sample, declare) => eachArgument(sample, ({ type, sent }) => declare(type, sent)),
  'a variable for each scalar': (sample, declare) => sample.write(({ type, sent }) => declare(type, sent)),
  'defaults of variables': (sample, declare) =>
    eachArgument(sample, ({ type, write }) => declare(`${type} = ${write(asLiteral)}`)),
};

/** Reads a response until its first error has come, since a stream does not end there. */
async function readUntilError(response) {
  let text = '';
  for await (const chunk of response.body) if (/"code":"\w+"/.test((text += Buffer.from(chunk)))) break;
  return text;
}
const post = (accept) => async (api, query, variables) => readUntilError(await api.post(query, variables, { accept }));
const get = (accept) => async (api, query, variables) => {
  const search = new URLSearchParams({ query, variables: JSON.stringify(variables) });
  return readUntilError(await fetch(`${api.url}?${search}`, { headers: { accept } }));
};
const ALL = ['query', 'mutation', 'subscription'];
const TRANSPORTS = [
  ['POST', ['query', 'mutation'], post('application/json')],
  ['POST for application/graphql-response+json', ['query', 'mutation'], post('application/graphql-response+json')],
  ['GET', ['query'], get('application/json')],
  ['SSE', ALL, post('text/event-stream')],
  ['EventSource', ['subscription'], get('text/event-stream')],
  ['multipart', ['subscription'], post('multipart/mixed')],
  ['WebSocket', ALL, async (api, query, variables) => JSON.stringify(await api.subscribe(query, variables).failure())],
];

const withoutLists = (value) => JSON.parse(JSON.stringify(value, (_, inner) => (Array.isArray(inner) ? [] : inner)));

/**
 * Replaces the resolvers with ones that note their arguments and fail. A failure on the fast path hands the
 * operation to graphql-js, so one request goes both ways. Only graphql-js passes `variableValues`.
 */
function recordArguments(field, seen) {
  field.resolve = async (event, args, _, { variableValues }) => {
    seen.push([variableValues ? 'graphql-js' : 'fast path', event ? withoutLists(args) : args]);
    throw apiError('NOT_FOUND', 'The arguments have been noted.');
  };
  field.subscribe = (_, args) => {
    seen.push(['subscribe', args]);
    return new QueueStream(1, (emit) => (setImmediate(emit, {}), () => undefined));
  };
}

const expectedCalls = ({ expected, onEvent }) => ({
  query: [
    ['fast path', expected],
    ['graphql-js', expected],
  ],
  mutation: [['graphql-js', expected]],
  subscription: [
    ['subscribe', expected],
    ['fast path', onEvent],
    ['graphql-js', onEvent],
  ],
});
const fieldsWithArguments = (operation, from = schema) =>
  Object.values(from.getRootType(operation).getFields()).filter(({ args }) => args.length);

function documentFor(operation, fields, write) {
  const declarations = [];
  const variables = {};
  const declare = (type, value) => {
    const name = `v${declarations.length}`;
    declarations.push(`$${name}: ${type}`);
    variables[name] = value;
    return `$${name}`;
  };
  const selections = fields.map(
    ({ name, args }) => `${name}${write(sampleOfFields(args, '()'), declare)} { __typename }`,
  );
  return [`${operation} ${declarations.length ? `(${declarations})` : ''} { ${selections.join(' ')} }`, variables];
}

test.each(TRANSPORTS)('over %s, each argument arrives whole in each form', async (_, operations, send) => {
  const { api, gateway } = await gatewayFor({}, { hasOwnSchema: true });
  for (const operation of operations) {
    const fields = fieldsWithArguments(operation, gateway.schema);
    const calls = {};
    for (const field of fields) recordArguments(field, (calls[field.name] = []));
    noteBuiltInFields(gateway.schema, schema);
    // A subscription may have only one root field.
    const groups = operation === 'subscription' ? fields.map((field) => [field]) : [fields];

    for (const [form, write] of Object.entries(FORMS)) {
      for (const group of groups)
        expect(await send(api, ...documentFor(operation, group, write))).toContain('"code":"NOT_FOUND"');
      for (const { name, args } of fields)
        expect([form, name, calls[name].splice(0)]).toEqual([
          form,
          name,
          expectedCalls(sampleOfFields(args, '()'))[operation],
        ]);
    }
  }
});

test('those samples hold every input type of the schema', () => {
  for (const operation of ALL) for (const { args } of fieldsWithArguments(operation)) sampleOfFields(args, '()');
  const custom = Object.values(schema.getTypeMap()).filter((type) => isInputType(type) && !isEnumType(type));
  // No argument is a Float.
  expect(custom.map(({ name }) => name).filter((name) => !typesTried.has(name))).toEqual(['Float']);
});

test('a callback and a stream of records take their times as variables', async () => {
  const { gateway, sent } = await gatewayFor({ history: undefined, wrapUpSeconds: 0 });
  const api = new SocketClient(gateway.url);
  const records = await api.watch(
    'subscription ($from: DateTime) { callRecordAdded(filter: { from: $from }, after: "oldest") { record { agentId } } }',
    { from: '2020-01-01T00:00:00Z' },
  );
  await api.command('setAgentState', { agentId: '1001', extension: '2001', state: 'LOGIN', outbound: true });
  await api.command('simulateOutboundCall', { agentId: '1001', mode: 'DIRECT_PREVIEW', utcOffsetMinutes: -300 });
  await api.command('respondToPreview', { agentId: '1001', response: 'ACCEPT' });
  await api.data('mutation ($at: DateTime!) { scheduleCallback(input: { agentId: "1001", at: $at }) { settled } }', {
    at: '2100-01-01T09:00:00Z',
  });
  expect(sent('SET_CALL_DATA_REQ').at(-1).fields.namedVariables[0].value).toBe('Callback 01012100 04:00');
  await api.command('hangUp', { agentId: '1001' });
  await until(() => expect([records.error, records.events]).toEqual([undefined, [{ record: { agentId: '1001' } }]]));
});
