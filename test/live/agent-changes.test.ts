// Changes to an agent in mid-shift, and servers that give their configuration unwillingly.
import { commandOperation } from '../support/client.js';
import { newDatabase } from '../support/database.js';
import { FakeServer } from '../support/fake-server.js';
import { gatewayFor, simulatorFor, takeCall } from '../support/gateway.js';
import { modelAt, on, signedIn } from '../support/model.js';
import { until } from '../support/wait.js';

const agentIn = async (api, id, fields) => (await api.data(`{ agent(id: "${id}") { ${fields} } }`)).agent;

test('an agent may ask during a call to be available after it', async () => {
  const { api } = await gatewayFor({ wrapUpSeconds: 0 });
  await takeCall(api, '1001');
  expect((await agentIn(api, '1001', 'requestableStates')).requestableStates).toContain('AVAILABLE');
  const result = await api.data(
    'mutation { setAgentState(input: { agentId: "1001", state: AVAILABLE }) { settled agent { state nextState } } }',
  );
  expect(result.setAgentState).toEqual({ settled: true, agent: { state: 'TALKING', nextState: 'AVAILABLE' } });
  await api.command('hangUp', { agentId: '1001' });
  await until(async () => (await agentIn(api, '1001', 'state')).state === 'AVAILABLE');
});

test('a forced mobile sign-in keeps its mode, though the events of the sign-out follow its confirmation', async () => {
  const server = await FakeServer.start({
    SET_AGENT_STATE_REQ: ({ answer }) => answer(),
    SNAPSHOT_DEVICE_REQ: ({ answer }) => answer(),
  });
  const { api } = await gatewayFor({ cti: server.address, settleMs: 0 });
  server.send('AGENT_STATE_EVENT', signedIn('7', '2001'));
  await until(async () => (await agentIn(api, '7', 'extension')) !== null);
  const mobile = { number: '6065550100', mode: 'CALL_BY_CALL' };
  const input = { agentId: '7', state: 'LOGIN', extension: '2002', mobile, force: true };
  await api.data(...commandOperation('setAgentState', input));
  server.send('AGENT_STATE_EVENT', signedIn('7', '2001', 1));
  server.send('AGENT_STATE_EVENT', signedIn('7', '2002'));
  await until(async () => (await agentIn(api, '7', 'extension')).extension === '2002');
  expect(await agentIn(api, '7', 'mobileMode')).toEqual({ mobileMode: 'CALL_BY_CALL' });
});

test('a precision queue that only events name is listed', async () => {
  const { api } = await gatewayFor({ quirks: ['precision-queues-in-events'] });
  const queues = async () =>
    (await agentIn(api, '1001', 'skillGroups { id precisionQueue { name } }')).skillGroups.flatMap(
      ({ precisionQueue }) => precisionQueue?.name ?? [],
    );
  expect(await queues()).toEqual([]);
  await takeCall(api, '1001');
  expect(await queues()).toEqual(['Premium_PQ']);
});

test("a StateDuration corrects the start of a state, from an event or a team's roster", () => {
  const { feed, store } = modelAt();
  const lasted = () => Math.round((Date.now() - store.agents.get('7').voice.since) / 10_000) * 10;
  feed('AGENT_STATE_EVENT', signedIn('7', '2001', 3));
  feed('AGENT_STATE_EVENT', { ...signedIn('7', '2001', 3), stateDuration: 600 });
  expect(lasted()).toBe(600);
  feed('AGENT_STATE_EVENT', signedIn('7', '2001', 3));
  expect(lasted()).toBe(600);
  feed('AGENT_TEAM_CONFIG_EVENT', {
    teamId: 1,
    configOperation: 1,
    agents: [{ atcAgentId: '7', agentFlags: 0, atcAgentState: 3, atcStateDuration: 40 }],
  });
  expect(lasted()).toBe(40);
});

test.each(['during the call', 'in wrap-up'])('a login ID that changes %s does not split the record', async (when) => {
  const record = { loginId: '7', agentSkillTargetId: 5107 };
  const server = await FakeServer.start({
    CONFIG_REQUEST_EVENT() {
      server.send('CONFIG_AGENT_EVENT', { records: [record] });
      server.send('CONFIG_END_EVENT');
    },
    QUERY_AGENT_STATE_REQ: ({ answer }) => answer(signedIn('7', '2001', 3)),
    SNAPSHOT_DEVICE_REQ: ({ answer }) => answer(),
  });
  const { api } = await gatewayFor({ cti: server.address, history: await newDatabase() });
  const rename = () => server.send('CONFIG_AGENT_EVENT', { records: [{ ...record, loginId: '8', oldLoginId: '7' }] });
  // The server goes on naming the agent by the ID of the sign-in.
  const enter = (state) => server.send('AGENT_STATE_EVENT', { ...signedIn('7', '2001', state), icmAgentId: 5107 });
  server.send('BEGIN_CALL_EVENT', { ...on(1, '555'), callType: 2, ani: '555' });
  server.send('CALL_DELIVERED_EVENT', {
    ...on(1, '2001'),
    alertingDeviceId: '2001',
    callingDeviceId: '555',
    localConnectionState: 2,
  });
  server.send('CALL_ESTABLISHED_EVENT', { ...on(1, '2001'), answeringDeviceId: '2001' });
  enter(4);
  if (when === 'during the call') rename();
  server.send('CALL_CLEARED_EVENT', on(1, '555'));
  enter(6);
  if (when === 'in wrap-up') rename();
  await until(async () =>
    expect(await agentIn(api, '8', 'wrapUpCall { ani }')).toEqual({ wrapUpCall: { ani: '555' } }),
  );
  enter(3);
  const query = '{ callRecords { nodes { agentId outcome partial } } agentStateRecords { nodes { state } } }';
  await until(async () =>
    expect(await api.data(query)).toEqual({
      callRecords: { nodes: [{ agentId: '8', outcome: 'HANDLED', partial: false }] },
      agentStateRecords: { nodes: ['WORK_READY', 'TALKING', 'AVAILABLE'].map((state) => ({ state })) },
    }),
  );
});

test.each(['configuration-not-granted', 'terminals-refused'])('with %s, the agents have their names', async (quirk) => {
  const { api, log } = await gatewayFor({ cti: (await simulatorFor({ quirks: [quirk] })).address });
  expect(await agentIn(api, '1001', 'loginName')).toEqual({ loginName: 'agent1001' });
  expect(log.filter(({ message }) => message.includes('no configuration'))).toEqual([]);
});

test('a server that refuses every download is asked twice, and the log says what it answered', async () => {
  const server = await FakeServer.start({
    CONFIG_REQUEST_EVENT: () => server.send('CONFIG_END_EVENT', { configEndStatus: 3 }),
  });
  const { log } = await gatewayFor({ cti: server.address });
  expect(server.all('CONFIG_REQUEST_EVENT').map(({ fields }) => fields.configInformation & 0x100)).toEqual([0x100, 0]);
  expect(log).toContainEqual({ level: 'warn', message: expect.stringMatching(/no configuration.*CONFIGEND_INVALID/) });
});

test('a server that drops the session for a request that it has not granted is not asked on the next one', async () => {
  const server = await FakeServer.start({
    OPEN_REQ: ({ fields, answer }) =>
      answer({ servicesGranted: fields.servicesRequested & ~0x40000, peripheralOnline: true }),
    CONFIG_REQUEST_EVENT: ({ socket }) => socket.destroy(),
  });
  await gatewayFor({ cti: server.address });
  expect([server.all('OPEN_REQ').length, server.all('CONFIG_REQUEST_EVENT').length]).toEqual([2, 1]);
});
