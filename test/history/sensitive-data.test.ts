// Plants a value in every kind of call data, and looks for it in all that the gateway gives out or writes.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { sql } from 'kysely';
import { getNamedType, isLeafType } from 'graphql';
import { migrate } from '../../src/history/database/migrations.js';
import { store } from '../../src/history/database/writes.js';
import { Client } from '../support/client.js';
import { callRecord, connectTo, newDatabase, onPostgres } from '../support/database.js';
import { FakeServer, rawFrame } from '../support/fake-server.js';
import { tempFolder } from '../support/files.js';
import { gatewayFor, signIn } from '../support/gateway.js';
import { rawSocket } from '../support/raw-socket.js';
import { receiverFor } from '../support/receiver.js';
import { publishedSchema } from '../support/variables.js';
import { until } from '../support/wait.js';

const [CARD, OLD_CARD, HARMLESS] = ['4111111111111111', '4222222222222', 'CASE-42'];
const hex = (text) => Buffer.from(text).toString('hex');
const formsOf = (text) => [text, hex(text), Buffer.from(text).toString('base64').slice(0, 16)];
const holds = (haystack, text) => formsOf(text).some((form) => String(haystack).includes(form));

const sensitiveData =
  'callerEnteredDigits variable7 user.microapp.* wrapUp userToUserInfo customer* BAAccountNumber BABuddyName';
const [PLAIN, TRUSTED] = ['a-key-without-the-scope', 'a-key-that-has-the-scope'];
const scopes = ['read', 'control', 'supervise', 'admin'];
const apiKeys = [
  { name: 'plain', key: PLAIN, scopes },
  { name: 'trusted', key: TRUSTED, scopes: [...scopes, 'sensitive'] },
];
const PLANTED = {
  ani: '2025550100',
  callVariable3: HARMLESS,
  callVariable7: CARD,
  callerEnteredDigits: CARD,
  callWrapupData: CARD,
  userToUserInfo: hex(CARD),
  customerPhoneNumber: CARD,
  customerAccountNumber: CARD,
  namedVariables: ['user.microapp.caller_input', 'BAAccountNumber', 'BABuddyName'].map((name) => ({
    name,
    value: `${CARD},${CARD}`,
  })),
  namedArrays: [{ name: 'User.MicroApp.FromExtVXML', index: 1, value: CARD }],
};

const ARGUMENTS = {
  'CallData.variable': '(number: 7)',
  'CallData.namedVariable': '(name: "user.microapp.caller_input")',
  'Call.screenPop': '(agentId: "1001")',
};

/** Every field that can be reached from a type, with each type once on a path. */
function everything(type, path = []) {
  const named = getNamedType(type);
  if (isLeafType(named)) return '';
  const fields = Object.values(named.getFields()).flatMap(({ name, args, type: inner }) => {
    const given = ARGUMENTS[`${named.name}.${name}`] ?? '';
    const isCircle = [...path, named].includes(getNamedType(inner));
    if (isCircle || /statistics|deskSettings|SkillGroup|Team/i.test(String(inner))) return [];
    if (!given && args.some((arg) => String(arg.type).endsWith('!')))
      throw new Error(`${named}.${name} needs arguments`);
    return `${name}${given} ${everything(inner, [...path, named])}`;
  });
  return `{ __typename ${fields.join(' ')} }`;
}

/** A document for each root field from which call data can be reached. A new such field must be given its arguments. */
function documentsFor(root, args) {
  return Object.values(root.getFields()).flatMap(({ name, type }) => {
    const selection = everything(type);
    if (!/callerEnteredDigits|wrapUp /.test(selection)) return [];
    return { name, text: `${root.name.toLowerCase()} { ${name}${args[name] ?? ''} ${selection} }` };
  });
}

test('a planted value reaches only the callers who have the scope, and no file, log or webhook', async () => {
  const [history, trace, receiver] = [await newDatabase(), join(tempFolder(), 'trace'), await receiverFor()];
  const database = await connectTo(history);
  await migrate(database);
  const oldData = {
    variables: [{ number: 7, value: OLD_CARD }],
    namedVariables: [],
    wrapUp: OLD_CARD,
    customerPhoneNumber: OLD_CARD,
  };
  await store(database, [callRecord('old', { data: oldData, customerNumber: OLD_CARD })]);

  const schema = publishedSchema();
  const snapshot = '(snapshot: true)';
  const streamArguments = {
    callRecordAdded: '(after: "oldest")',
    callEvents: snapshot,
    agentEvents: snapshot,
    taskEvents: snapshot,
  };
  const streams = documentsFor(schema.getSubscriptionType(), streamArguments);
  const webhooks = streams.map(({ name, text }) => receiver.webhook({ name, subscription: text }));
  const limits = { maxCost: 1e12, maxDepth: 50, maxTokens: 1e6 };
  const { gateway, simulator, log } = await gatewayFor({ history, trace, webhooks, apiKeys, sensitiveData, ...limits });
  const apis = [PLAIN, TRUSTED].map((key) => new Client(gateway.url, key));
  const [api] = apis;
  /** What each of the two callers has been given, by root field. */
  const given = [{}, {}];
  const watch = (open) =>
    Promise.all(
      apis.flatMap((each, who) =>
        streams.map(async ({ name, text }) => {
          (given[who][name] ??= []).push((await open(each, text)).events);
        }),
      ),
    );
  await watch((each, text) => each.watch(text));
  await watch((each, text) => each.sse(text));

  await signIn(api, '1001');
  await api.command('setAgentState', { agentId: '1002', extension: '2002', state: 'LOGIN', outbound: true });
  simulator.inboundCall({ agentId: '1001', data: PLANTED });
  const taskId = simulator.inboundTask({ agentId: '1001', data: { callVariable7: CARD } });
  await until(
    async () =>
      (await api.data('{ agent(id: "1001") { calls { parties { state } } } }')).agent.calls[0]?.parties.length,
  );
  const { id: callId } = await api.command('answerCall', { agentId: '1001' });
  simulator.outboundCall({ agentId: '1002', mode: 'PREVIEW' });
  await until(async () => (await api.data('{ agent(id: "1002") { calls { id } } }')).agent.calls.length);
  const account = { namedVariables: PLANTED.namedVariables.slice(1) };
  await api.command('setCallData', { agentId: '1002', data: account });

  const ask = async (documents) => {
    for (const [who, each] of apis.entries())
      for (const { name, text } of documents) (given[who][name] ??= []).push(await each.data(text));
  };
  const agent = '(agentId: "1001")';
  const write = `(input: { callId: "${callId}", agentId: "1001", idempotencyKey: "k", data: { wrapUp: "${CARD}." } })`;
  const queries = documentsFor(schema.getQueryType(), {
    ...{
      call: `(id: "${callId}")`,
      snapshotCall: `(callId: "${callId}")`,
      task: `(id: "${taskId}")`,
      callSummary: '(by: WRAP_UP)',
    },
    ...{
      team: '(id: "5000")',
      skillGroup: '(id: "5000")',
      agent: '(id: "1001")',
      agentByLoginName: '(loginName: "agent1001")',
      agentState: agent,
      snapshotDevice: '(extension: "2001")',
    },
  });
  const payloads = documentsFor(schema.getMutationType(), { setCallData: write }).filter(
    ({ name }) => name === 'setCallData',
  );
  await ask([...queries, ...payloads, ...payloads]);
  await watch((each, text) => each.watch(text));

  const rowsOf = async (table) =>
    JSON.stringify((await sql`select * from ${sql.table(table)}`.execute(database.main)).rows);
  await until(async () => holds(await rowsOf('cti_open_calls'), HARMLESS));
  const openRows = await rowsOf('cti_open_calls');
  await api.command('hangUp', { agentId: '1001' });
  await api.command('setAgentState', { agentId: '1001', state: 'NOT_READY' });
  await until(() => receiver.taken().filter(({ record }) => record).length === 2);
  await api.command('setCallData', {
    callId,
    data: {
      variables: [
        { number: 7, value: CARD },
        { number: 1, value: 'late' },
      ],
    },
  });
  await until(async () => (await rowsOf('cti_calls')).includes('late'));
  await ask(queries.filter(({ name }) => /^call(Records|Summary)$/.test(name)));
  for (const each of apis) await each.caughtUp();
  await gateway.close();

  const shownTo = (who) =>
    Object.keys(given[who]).filter((name) =>
      [CARD, OLD_CARD].some((card) => holds(JSON.stringify(given[who][name]), card)),
    );
  expect(shownTo(0)).toEqual([]);
  expect(Object.keys(given[1]).filter((name) => !shownTo(1).includes(name))).toEqual(['notices']);

  const bodies = JSON.stringify(receiver.requests);
  const files = onPostgres
    ? []
    : readdirSync(dirname(history)).map((name) => readFileSync(join(dirname(history), name), 'latin1'));
  const kept = {
    bodies,
    openRows,
    trace: readFileSync(trace, 'utf8'),
    database: [await rowsOf('cti_calls'), ...files],
  };
  for (const [place, text] of Object.entries(kept))
    expect([place, holds(text, HARMLESS), holds(text, CARD)]).toEqual([place, true, false]);
  expect([holds(bodies, OLD_CARD), holds(JSON.stringify(log), CARD)]).toEqual([false, false]);
});

test('what has no layout is withheld whole, since it may hold anything', async () => {
  const [server, trace] = [await FakeServer.start(), join(tempFolder(), 'trace')];
  const { gateway } = await gatewayFor({ cti: server.address, trace, apiKeys, sensitiveData: ['callerEnteredDigits'] });
  const streams = await Promise.all(
    [PLAIN, TRUSTED].map((key) => new Client(gateway.url, key).watch('subscription { taskEvents { rawBody } }')),
  );
  const unknownField = Buffer.concat([Buffer.from([0x03, 0xe7, 0, CARD.length]), Buffer.from(CARD)]);
  const system = server.frame('SYSTEM_EVENT', {});
  server.socket.write(rawFrame(system.readUInt32BE(4), Buffer.concat([system.subarray(8), unknownField])));
  server.socket.write(rawFrame(191, Buffer.from(CARD)));
  await until(() =>
    expect(streams.map(({ events }) => events)).toEqual([[{ rawBody: null }], [{ rawBody: btoa(CARD) }]]),
  );
  await gateway.close();
  expect(holds(readFileSync(trace, 'utf8'), CARD)).toBe(false);
});

test('a client is told that the scope changes its rights, so that it keeps no list from before', async () => {
  const { gateway } = await gatewayFor({ apiKeys, sensitiveData });
  const rightsOf = async (authorization) =>
    (await rawSocket(gateway.url, { authorization })).messages[0].payload.rights;
  expect(await rightsOf(PLAIN)).not.toBe(await rightsOf(TRUSTED));
});

test('without authentication it is shown', async () => {
  const { api } = await gatewayFor({ sensitiveData: ['variable7'] });
  await signIn(api, '1001');
  const variables = [{ number: 7, value: CARD }];
  expect(
    (await api.command('simulateInboundCall', { agentId: '1001', data: { variables } })).data.variables,
  ).toContainEqual(variables[0]);
});

test.each([
  ...[
    'variable11',
    'variable0',
    'callVariable7',
    'callerEnteredDigit',
    'ani',
    'Call.user.pin',
    'user.',
    'user.*.pin',
    'user.list[2]',
    'varaible*',
    `user.${'x'.repeat(28)}`,
  ].map((name) => [{ sensitiveData: [name] }, `${name} can match no call data`]),
  [{ historySearch: ['variable11'] }, 'variable11 can match no call data'],
  [{ historySearch: ['user.*'] }, 'must be named in full'],
  [
    { historySearch: ['user.Microapp.x'], sensitiveData: ['user.microapp.*'] },
    'names user.Microapp.x, which --sensitive-data',
  ],
  [{ historySearch: ['variable3'], sensitiveData: ['*'] }, 'names variable3, which --sensitive-data'],
  [{ historySearch: ['user.pin'], sensitiveData: ['u*'] }, 'names user.pin, which --sensitive-data'],
  [{ historySearch: ['variable3'], historyData: false }, '--no-history-data'],
])('%j stops the start', async (options, cause) => {
  await expect(gatewayFor(options)).rejects.toThrow(cause);
});
