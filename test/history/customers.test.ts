// Whose call it was, from frames that are written out here. No simulator takes part.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { migrate } from '../../src/history/database/migrations.js';
import { store } from '../../src/history/database/writes.js';
import { OpenCallRecord } from '../../src/history/recording/open-call-record.js';
import { newCall } from '../../src/live/model/call.js';
import { Client } from '../support/client.js';
import { stoppedClock } from '../support/clock.js';
import { callRecord, connectTo, newDatabase, onPostgres } from '../support/database.js';
import { FakeServer } from '../support/fake-server.js';
import { gatewayFor } from '../support/gateway.js';
import { key, on, signedIn } from '../support/model.js';
import { receiverFor } from '../support/receiver.js';
import { until } from '../support/wait.js';

const [PLAIN, TRUSTED] = ['a-key-without-the-scope', 'a-key-that-has-the-scope'];
const apiKeys = [
  { name: 'plain', key: PLAIN, scopes: ['read'] },
  { name: 'trusted', key: TRUSTED, scopes: ['read', 'sensitive'] },
];
const HIDING = { apiKeys, sensitiveData: ['customerPhoneNumber'] };
const [CUSTOMER, SCRIPT] = ['2025550177', '8001'];
const [AVAILABLE, TALKING] = [3, 4];
const namedVariables = [{ name: 'BAStatus', value: 'CO' }];

async function site(options = {}) {
  const server = await FakeServer.start({
    QUERY_AGENT_STATE_REQ: ({ answer }) => answer({ agentState: AVAILABLE }),
    SNAPSHOT_DEVICE_REQ: ({ answer }) => answer(),
  });
  const history = await newDatabase();
  const { gateway } = await gatewayFor({ cti: server.address, history, ...options });
  const [api, trusted] = [PLAIN, TRUSTED].map((token) => new Client(gateway.url, options.apiKeys && token));
  const setState = (agent, state) => server.send('AGENT_STATE_EVENT', signedIn(`a${agent}`, agent, state));
  for (const agent of ['1', '2', '3']) setState(agent, AVAILABLE);
  function ring(number, agent, fields) {
    server.send('BEGIN_CALL_EVENT', { ...on(number, 'far'), callType: 2, ...fields });
    server.send('CALL_DELIVERED_EVENT', { ...on(number, agent), alertingDeviceId: agent, localConnectionState: 2 });
  }
  function answer(number, agent) {
    server.send('CALL_ESTABLISHED_EVENT', { ...on(number, agent), answeringDeviceId: agent, localConnectionState: 3 });
    setState(agent, TALKING);
  }
  function end(number, agent) {
    for (const type of ['CALL_CLEARED_EVENT', 'END_CALL_EVENT']) server.send(type, on(number, 'far'));
    setState(agent, AVAILABLE);
  }
  const tell = (number, fields) =>
    server.send('CALL_DATA_UPDATE_EVENT', {
      ...on(number, 'far'),
      newConnectionCallId: number,
      newConnectionDeviceId: 'far',
      ...fields,
    });
  const expectData = (client, query, expected) =>
    until(async () => expect(Object.values(await client.data(query))[0].nodes).toEqual(expected));
  return { server, history, api, trusted, ring, answer, end, tell, expectData };
}

const NUMBERS = '{ callRecords { nodes { agentId customerNumber } } }';

test("a dialer's customer who comes through an IVR is not stored as the script's number", async () => {
  const { api, ring, answer, end, tell, expectData } = await site();
  ring(1, '1', { dialedNumber: SCRIPT, namedVariables, ...key(7) });
  tell(1, { customerPhoneNumber: CUSTOMER, namedVariables });
  answer(1, '1');
  tell(1, { callType: 4, dialedNumber: '8002', namedVariables });
  end(1, '1');
  await expectData(api, NUMBERS, [{ agentId: 'a1', customerNumber: CUSTOMER }]);
});

test("a hidden number stays hidden on a consultation, on the next agent's call and in all that is kept", async () => {
  const receiver = await receiverFor();
  const context = await site({ ...HIDING, webhooks: [receiver.webhook()] });
  const { server, history, api, trusted, ring, answer, end, tell, expectData } = context;
  const calls = '{ calls { nodes { customerNumber } } }';
  const expectShown = async (count) => {
    await expectData(trusted, calls, Array(count).fill({ customerNumber: CUSTOMER }));
    await expectData(api, calls, Array(count).fill({ customerNumber: null }));
  };
  const progressive = [{ name: 'BAStatus', value: 'GO' }];
  ring(1, '1', { dialedNumber: SCRIPT, namedVariables: progressive, callType: 33, ...key(7) });
  tell(1, { customerPhoneNumber: CUSTOMER, namedVariables: progressive });
  answer(1, '1');
  server.send('CALL_HELD_EVENT', { ...on(1, '1'), holdingDeviceId: '1', localConnectionState: 4 });
  server.send('BEGIN_CALL_EVENT', { ...on(2, '1'), callType: 12, ani: '1' });
  server.send('CALL_SERVICE_INITIATED_EVENT', { ...on(2, '1'), callingDeviceId: '1', localConnectionState: 1 });
  await expectShown(2);
  server.send('END_CALL_EVENT', on(2, '1'));
  end(1, '1');
  ring(3, '2', { dialedNumber: '8002', ...key(7, 1) });
  answer(3, '2');
  await expectShown(1);
  const { main } = await connectTo(history);
  await until(async () =>
    (await main.selectFrom('ctiOpenCalls').selectAll().execute()).some(({ state }) => state.includes('"a2"')),
  );
  expect(JSON.stringify(await main.selectFrom('ctiOpenCalls').selectAll().execute())).not.toContain(CUSTOMER);
  end(3, '2');

  await expectData(
    trusted,
    NUMBERS,
    ['a2', 'a1'].map((agentId) => ({ agentId, customerNumber: null })),
  );
  await until(() => expect(receiver.numbers()).toEqual([null, null]));
  const files = onPostgres ? [] : readdirSync(dirname(history)).filter((name) => !name.endsWith('-shm'));
  // Reading the file here would drop this process's locks on it, which does no harm at the test's end.
  expect(files.filter((name) => readFileSync(join(dirname(history), name)).includes(CUSTOMER))).toEqual([]);
});

test('a filter does not confirm a hidden number in records from before the option', async () => {
  const { history, api, trusted } = await site(HIDING);
  const database = await connectTo(history);
  await migrate(database);
  const data = (customerPhoneNumber) => ({ variables: [], namedVariables: [], customerPhoneNumber });
  const outbound = { direction: 'OUTBOUND', customerNumber: CUSTOMER, dialedNumber: SCRIPT };
  await store(database, [
    callRecord('has the data', { ...outbound, data: data(CUSTOMER) }),
    callRecord('is marked', { ...outbound, isNumberFromData: true }),
    callRecord('is from an earlier release', outbound),
    callRecord('was dialled', { ...outbound, dialedNumber: CUSTOMER }),
    callRecord('called in', { customerNumber: CUSTOMER, data: data('') }),
  ]);
  const filter = { customerNumber: CUSTOMER };
  const list =
    'query ($filter: CallRecordFilter) { callRecords(filter: $filter) { nodes { id } } callSummary(filter: $filter) { calls } }';
  expect((await trusted.data(list, { filter })).callSummary).toEqual([{ calls: 5 }]);
  expect(await api.data(list, { filter })).toEqual({
    callRecords: { nodes: [{ id: 'called in' }, { id: 'was dialled' }] },
    callSummary: [{ calls: 2 }],
  });
  const stream = api.subscribe(
    'subscription ($filter: CallRecordFilter) { callRecordAdded(filter: $filter, after: "oldest") { record { id } } }',
    { filter },
  );
  await until(() => stream.events.length === 2);
  await store(database, [
    callRecord('new and marked', { ...outbound, isNumberFromData: true }),
    callRecord('last', { customerNumber: CUSTOMER }),
  ]);
  await until(() => expect(stream.events.map(({ record }) => record.id)).toEqual(['was dialled', 'called in', 'last']));
});

test('a call that rang out is corrected when its customer reaches someone else later', async () => {
  const clock = stoppedClock();
  const { api, ring, end, expectData } = await site();
  const outcomes = '{ callRecords { nodes { agentId outcome } } }';
  ring(1, '1', { ani: CUSTOMER, ...key(7) });
  ring(2, '3', { ani: '2025550188', ...key(8) });
  end(1, '1');
  end(2, '3');
  await expectData(
    api,
    outcomes,
    ['a3', 'a1'].map((agentId) => ({ agentId, outcome: 'ABANDONED_RINGING' })),
  );
  clock.advance(4_000);
  ring(3, '2', { ani: CUSTOMER, ...key(7, 1) });
  await expectData(api, outcomes, [
    { agentId: 'a3', outcome: 'ABANDONED_RINGING' },
    { agentId: 'a1', outcome: 'NOT_ANSWERED' },
  ]);
});

test('a customer whom an agent has dialled and handed on pops when they come back to that agent', async () => {
  const { server, api, answer, expectData } = await site();
  const pops = '{ calls { nodes { screenPop(agentId: "a1") } } }';
  server.send('BEGIN_CALL_EVENT', { ...on(1, '1'), callType: 9, ani: '1', dialedNumber: CUSTOMER });
  const parties = { callingDeviceId: '1', calledDeviceId: CUSTOMER };
  server.send('CALL_ORIGINATED_EVENT', { ...on(1, '1'), ...parties, localConnectionState: 1 });
  server.send('CALL_ESTABLISHED_EVENT', {
    ...on(1, CUSTOMER),
    ...parties,
    answeringDeviceId: CUSTOMER,
    localConnectionState: 3,
  });
  await expectData(api, pops, [{ screenPop: null }]);
  const deliver = (agent) =>
    server.send('CALL_DELIVERED_EVENT', { ...on(1, agent), alertingDeviceId: agent, localConnectionState: 2 });
  deliver('2');
  answer(1, '2');
  server.send('CALL_CONNECTION_CLEARED_EVENT', { ...on(1, '1'), releasingDeviceId: '1' });
  deliver('1');
  await expectData(api, pops, [{ screenPop: expect.any(String) }]);
});

test('a hold that is found again after a time of not knowing is not a second hold', () => {
  const call = { ...newCall('c', 0), answered: true };
  const party = (state) => ({ agentId: '1001', state });
  const record = new OpenCallRecord('1001', { call, party: party('CONNECT') }, 0, false);
  for (const state of ['HOLD', 'UNKNOWN', 'HOLD', 'CONNECT', 'HOLD']) record.see(call, party(state));
  expect(record.toRecord().holds).toBe(2);
});
