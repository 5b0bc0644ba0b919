import { FakeServer } from '../support/fake-server.js';
import { gatewayFor, partiesOf } from '../support/gateway.js';
import { AgentsDocument, CallsDocument, ReadyDocument } from '../support/operations.generated.js';
import { on, signedIn } from '../support/model.js';
import { until } from '../support/wait.js';

const device = (id, callDeviceId, callDeviceConnectionState = 3) => ({
  callConnectionCallId: 1,
  callConnectionDeviceIdType: 0,
  callConnectionDeviceId: id,
  callDeviceType: 0,
  callDeviceId,
  callDeviceConnectionState,
});

async function loading(script = {}, agentIds = ['7'], options = {}) {
  const server = await FakeServer.start({
    CONFIG_REQUEST_EVENT() {
      for (const loginId of agentIds) server.send('CONFIG_AGENT_EVENT', { records: [{ loginId }] });
      server.send('CONFIG_END_EVENT');
    },
    QUERY_AGENT_STATE_REQ: ({ answer }) => answer(signedIn('7', '2001', 4)),
    SNAPSHOT_DEVICE_REQ: ({ answer }) => answer({ calls: [device('k1', '2001')] }),
    SNAPSHOT_CALL_REQ: ({ answer }) =>
      answer({ ani: '555', callVariable1: 'loaded', devices: [device('k0', '555'), device('k1', '2001')] }),
    ...script,
  });
  const started = await gatewayFor({ cti: server.address, ...options }, { wait: false });
  const calls = async () => (await started.api.data(CallsDocument)).calls.nodes;
  return { server, ...started, calls };
}

const silence = () => undefined;

test('what is already going on is loaded', async () => {
  const { gateway, api, calls } = await loading();
  await gateway.ready();
  expect((await api.data(AgentsDocument)).agents.nodes).toMatchObject([
    { id: '7', state: 'TALKING', extension: '2001' },
  ]);
  expect(await calls()).toMatchObject([
    {
      state: 'CONNECTED',
      ani: '555',
      parties: [{ allowedActions: [] }, { allowedActions: expect.arrayContaining(['HOLD']) }],
    },
  ]);
});

test("an agent's event wins over an older answer", async () => {
  const { server, gateway, api } = await loading({ QUERY_AGENT_STATE_REQ: silence });
  const { answer } = await server.next('QUERY_AGENT_STATE_REQ');
  server.send('AGENT_STATE_EVENT', signedIn('7', '2001', 3));
  answer(signedIn('7', '2001', 2));
  await gateway.ready();
  expect((await api.data(AgentsDocument)).agents.nodes[0].state).toBe('AVAILABLE');
});

test("a call's events win over an older answer, which fills in the rest", async () => {
  const { server, gateway, calls } = await loading({ SNAPSHOT_CALL_REQ: silence });
  await server.next('SNAPSHOT_CALL_REQ');
  server.send('CALL_HELD_EVENT', { ...on(1, 'k1'), holdingDeviceId: '2001' });
  server.send('CALL_CONNECTION_CLEARED_EVENT', on(1, 'k2'));
  server.send('CALL_DATA_UPDATE_EVENT', {
    ...on(1, 'k1'),
    newConnectionCallId: 1,
    newConnectionDeviceId: 'k1',
    callVariable1: 'new',
  });
  await server.next('SNAPSHOT_CALL_REQ', 1);
  const stale = {
    ani: '555',
    callVariable1: 'old',
    callVariable2: 'kept',
    devices: [device('k0', '555'), device('k1', '2001'), device('k2', '2002')],
  };
  // Every other question gets no verdict, so that what is shown comes from the older answer.
  server.script.SNAPSHOT_CALL_REQ = ({ answer }) => answer({ status: 16 }, 'FAILURE_CONF');
  server.all('SNAPSHOT_CALL_REQ')[0].answer(stale);
  server.all('SNAPSHOT_CALL_REQ')[1].answer({ status: 16 }, 'FAILURE_CONF');
  await gateway.ready();
  const [call, ...others] = await calls();
  expect([others, partiesOf(call), call.ani]).toEqual([[], ['2001 HOLD', '555 CONNECT'], '555']);
  expect(call.data.variables.map(({ value }) => value)).toEqual(['new', 'kept']);
});

test('an older answer does not bring back a call that has ended', async () => {
  const { server, gateway, calls } = await loading({ SNAPSHOT_CALL_REQ: silence });
  const { answer } = await server.next('SNAPSHOT_CALL_REQ');
  server.send('END_CALL_EVENT', on(1, 'k1'));
  answer({ devices: [device('k0', '555'), device('k1', '2001')] });
  await gateway.ready();
  expect(await calls()).toEqual([]);
});

test('an event for a call that was never seen fetches the rest', async () => {
  const { server, gateway, calls } = await loading({ SNAPSHOT_DEVICE_REQ: ({ answer }) => answer() });
  await gateway.ready();
  server.send('CALL_RETRIEVED_EVENT', { ...on(1, 'k1'), retrievingDeviceId: '2001' });
  await until(async () =>
    expect(await calls()).toMatchObject([
      { state: 'CONNECTED', ani: '555', data: { variables: [{ value: 'loaded' }] } },
    ]),
  );
});

test('a call that is begun again after an outage, under a connection that was never seen, stays one call', async () => {
  const { server, gateway, api, calls } = await loading();
  await gateway.ready();
  const [{ id }] = await calls();
  const events = await api.watch('subscription { callEvents { kind } }');
  server.script.SNAPSHOT_CALL_REQ = ({ answer }) => answer({ devices: [device('again', '555'), device('k1', '2001')] });
  server.send('SYSTEM_EVENT', { systemEventId: 4, systemEventArg1: 5000 });
  server.send('END_CALL_EVENT', on(1, 'k1'));
  server.socket.write(
    Buffer.concat([
      server.frame('SYSTEM_EVENT', { systemEventId: 3, systemEventArg1: 5000 }),
      server.frame('BEGIN_CALL_EVENT', on(1, 'again')),
    ]),
  );
  await events.event('SYNCED');
  expect(await calls()).toMatchObject([{ id, ani: '555' }]);
});

test('loading is paced, and a command does not wait for it', async () => {
  const agentIds = Array.from({ length: 500 }, (_, index) => String(index));
  const { server, api } = await loading({ QUERY_AGENT_STATE_REQ: silence }, agentIds);
  server.script.SET_AGENT_STATE_REQ = ({ answer }) => (
    answer(),
    server.send('AGENT_STATE_EVENT', signedIn('499', '2499'))
  );
  await server.next('QUERY_AGENT_STATE_REQ', 15);
  expect(await api.command('setAgentState', { agentId: '499', extension: '2499', state: 'LOGIN' })).toMatchObject({
    state: 'NOT_READY',
  });
  expect(server.all('QUERY_AGENT_STATE_REQ')).toHaveLength(16);
  expect(await api.error(AgentsDocument)).toMatchObject({ code: 'CTI_UNAVAILABLE' });
  expect((await api.data(ReadyDocument)).status).toMatchObject({ ready: false, problem: 'The live model is loading.' });
});

test.each([
  ['grants no configuration', { OPEN_REQ: ({ answer }) => answer({ servicesGranted: 0x16 }) }],
  ['never answers the request for it', { CONFIG_REQUEST_EVENT: silence }],
])('a server that %s still makes the gateway ready, and agents are learnt from events', async (_, script) => {
  const { server, gateway, api } = await loading(script, [], { requestTimeout: 0.3 });
  await gateway.ready();
  server.send('AGENT_STATE_EVENT', { ...signedIn('9', '2009'), skillGroupId: 5001, skillGroupNumber: 101 });
  const query = '{ agents { nodes { id state skillGroups { id number } } } }';
  await until(async () =>
    expect((await api.data(query)).agents.nodes).toEqual([
      { id: '9', state: 'NOT_READY', skillGroups: [{ id: '5001', number: 101 }] },
    ]),
  );
});

test('a question that times out once is asked again', async () => {
  const agentIds = Array.from({ length: 20 }, (_, index) => String(index));
  let asked = 0;
  const stallsAtFirst = ({ answer }) => ++asked > 16 && answer({ agentState: 1 });
  const { gateway, api } = await loading({ QUERY_AGENT_STATE_REQ: stallsAtFirst }, agentIds, { requestTimeout: 0.5 });
  await gateway.ready();
  expect((await api.data(AgentsDocument)).agents.nodes.map(({ state }) => state)).toEqual(Array(20).fill('LOGOUT'));
});

test('a server that answers no question about agents is not asked about them all', async () => {
  const agentIds = Array.from({ length: 500 }, (_, index) => String(index));
  const { server, gateway } = await loading({ QUERY_AGENT_STATE_REQ: silence }, agentIds, { requestTimeout: 0.3 });
  await gateway.ready();
  expect(server.all('QUERY_AGENT_STATE_REQ').length).toBeLessThan(40);
});

test('an agent who is added later is asked about, and one who was deleted during an outage is removed', async () => {
  const { server, gateway, api } = await loading({
    SNAPSHOT_DEVICE_REQ: ({ answer }) => answer(),
    QUERY_AGENT_STATE_REQ: ({ answer }) => answer({ agentState: 1 }),
  });
  const states = async () => (await api.data(AgentsDocument)).agents.nodes.map(({ id, state }) => `${id} ${state}`);
  await gateway.ready();
  server.send('CONFIG_AGENT_EVENT', { records: [{ loginId: '8' }] });
  await until(async () => expect(await states()).toEqual(['7 LOGOUT', '8 LOGOUT']));
  server.socket.destroy();
  await until(async () => expect(await states()).toEqual(['7 LOGOUT']));
});

test('PeripheralOnline in OPEN_CONF may be about another peripheral, and does not stop the load', async () => {
  const { server, gateway, api } = await loading({
    OPEN_REQ: ({ answer, fields }) =>
      answer({ servicesGranted: fields.servicesRequested, peripheralOnline: false, pgStatus: 4 }),
  });
  await gateway.ready();
  server.send('SYSTEM_EVENT', { pgStatus: 4, systemEventId: 4, systemEventArg1: 5003 });
  server.send('SYSTEM_EVENT', { pgStatus: 4, systemEventId: 3, systemEventArg1: 5000 });
  const query = '{ status { ready peripheralOnline pgStatus } }';
  await until(async () =>
    expect((await api.data(query)).status).toEqual({
      ready: true,
      peripheralOnline: true,
      pgStatus: ['PGS_PERIPHERAL_OFFLINE'],
    }),
  );
  expect(server.all('CONFIG_REQUEST_EVENT')).toHaveLength(1);
});
