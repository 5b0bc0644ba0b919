import { getIntrospectionQuery, isEnumType, isSpecifiedScalarType } from 'graphql';
import { schema } from '../../src/schema/index.js';
import { FakeServer, freePort } from '../support/fake-server.js';
import { gatewayFor, signIn, takeCall } from '../support/gateway.js';
import { until } from '../support/wait.js';

test('everything in the schema has a description', () => {
  const types = Object.values(schema.getTypeMap()).filter(
    (type) => !type.name.startsWith('__') && !isSpecifiedScalarType(type),
  );
  const partsOf = (type) =>
    isEnumType(type)
      ? type.getValues()
      : Object.values(type.getFields?.() ?? {}).flatMap((field) => [field, ...(field.args ?? [])]);
  const described = types.flatMap((type) =>
    [type, ...partsOf(type)].map(({ name, description }) => [`${type.name}.${name}`, description]),
  );
  expect(described.length).toBeGreaterThan(800);
  expect(described.filter(([, description]) => !description)).toEqual([]);
  expect(
    ['AgentCounters', 'SkillGroupNow', 'SkillGroupCounters'].map(
      (name) => Object.keys(schema.getType(name).getFields()).length,
    ),
  ).toEqual([42, 22, 41]);
});

test('the gateway starts while the server is down, and says so', async () => {
  const { api } = await gatewayFor({ cti: `127.0.0.1:${await freePort()}` }, { wait: false });
  const query = '{ status { ready simulated problem activeServer } }';
  await until(async () =>
    expect((await api.data(query)).status).toEqual({
      ready: false,
      simulated: false,
      problem: expect.stringContaining('ECONNREFUSED'),
      activeServer: null,
    }),
  );
  for (const field of ['agentState(agentId: "1") { state }', 'agents { totalCount }'])
    expect((await api.error(`{ ${field} }`)).code).toBe('CTI_UNAVAILABLE');
  expect((await api.refusal('makeCall', { extension: '1', to: '2' })).code).toBe('CTI_UNAVAILABLE');
  expect((await api.refusal('simulateInboundCall', { agentId: '1' })).code).toBe('NOT_SIMULATED');
  expect((await api.data(getIntrospectionQuery())).__schema.queryType.name).toBe('Query');
});

test('the same thing asked twice in one operation is one request, and in two operations is two', async () => {
  const { api, sent, requests } = await gatewayFor();
  const { id } = await takeCall(api, '1001');
  requests.length = 0;
  const twice = (field, body) => `a${field.length}: ${field} ${body} b${field.length}: ${field} ${body}`;
  const query = `{ ${twice('agentState(agentId: "1001")', '{ state }')} ${twice('snapshotDevice(extension: "2001")', '{ calls { state } }')}
    ${twice(`snapshotCall(callId: "${id}")`, '{ ani }')} other: agentState(agentId: "1002") { state } }`;
  const counts = () =>
    ['QUERY_AGENT_STATE_REQ', 'SNAPSHOT_DEVICE_REQ', 'SNAPSHOT_CALL_REQ'].map((type) => sent(type).length);
  await api.data(query);
  expect(counts()).toEqual([2, 1, 1]);
  await api.data(query);
  expect(counts()).toEqual([4, 2, 2]);
});

test('round trips give what the confirmations carry', async () => {
  const { api } = await gatewayFor({ quirks: ['opaque-connection-ids'] });
  const call = await takeCall(api, '1001', {
    data: { variables: [{ number: 2, value: 'two' }], namedVariables: [{ name: 'user.list', index: 3, value: 'x' }] },
  });
  const data = await api.data(`{
    agentState(extension: "2001") { agentId state numTasks routable availability skillTargetId departmentId skillGroups { id number state } }
    chat: agentState(agentId: "1001", mediaDomainId: "5000") { state maxTaskLimit }
    vacant: agentState(extension: "2002") { agentId state }
    snapshotDevice(extension: "2001") { calls { state silentMonitorStatus call { id } connection { connectionCallId deviceId deviceIdType } } }
    deviceInfo(extension: "2001") { type maxHeldCalls lines { type } makeCallSetup }
    deskSettings(agentId: "1001") { wrapUpIncoming workModeTimer ringNoAnswerTime flags }
  }`);
  expect(data).toMatchObject({
    agentState: {
      agentId: '1001',
      state: 'TALKING',
      numTasks: 1,
      routable: true,
      availability: 'NOT_AVAILABLE',
      skillTargetId: '6000',
      departmentId: null,
    },
    chat: { state: 'NOT_ACTIVE', maxTaskLimit: 3 },
    vacant: { agentId: null, state: 'LOGOUT' },
    snapshotDevice: { calls: [{ state: 'CONNECT', silentMonitorStatus: null, call: { id: call.id } }] },
    deviceInfo: {
      type: 'DEVT_STATION',
      maxHeldCalls: null,
      lines: [{ type: 'LINETYPE_INBOUND_ACD' }],
      makeCallSetup: ['AGENT_NOT_READY_MASK'],
    },
    deskSettings: { wrapUpIncoming: 'REQUIRED', workModeTimer: 600, ringNoAnswerTime: null },
  });
  expect(data.agentState.skillGroups[0]).toEqual({ id: '5000', number: 100, state: 'TALKING' });

  const query =
    'query ($connection: ConnectionInput) { snapshotCall(connection: $connection) { type ani data { variable(number: 2) namedVariable(name: "user.list", index: 3) } devices { device state } } }';
  expect((await api.data(query, data.snapshotDevice.calls[0])).snapshotCall).toEqual({
    type: 'PREROUTE_ACD_IN',
    ani: '2025550100',
    data: { variable: 'two', namedVariable: 'x' },
    devices: [
      { device: '2025550100', state: 'CONNECT' },
      { device: '2001', state: 'CONNECT' },
    ],
  });
});

test('each counter is read from its own period, and 0xffffffff is null', async () => {
  const server = await FakeServer.start({
    QUERY_AGENT_STATISTICS_REQ: ({ answer }) =>
      answer({ handledCallsSession: 1, handledCallsToday: 0xfffffffe, emergencyCallsToday: 0xffffffff }),
    QUERY_SKILL_GROUP_STATISTICS_REQ: ({ answer }) =>
      answer({
        skillGroupId: 7,
        callsQNow: 0xffffffff,
        handledCallsTo5: 1,
        handledCallsToHalf: 2,
        handledCallsToday: 3,
        longestCallQ5: 4,
        longestCallQHalf: 5,
        longestCallQToday: 6,
      }),
  });
  const { api } = await gatewayFor({ cti: server.address });
  const both = '{ handledCalls longestCallQ }';
  expect(
    await api.data(`{ agentStatistics(agentId: "1") { session { handledCalls } today { handledCalls emergencyCalls } }
    skillGroupStatistics(number: 9) { skillGroupId now { callsQNow } fiveMinutes ${both} halfHour ${both} today ${both} } }`),
  ).toEqual({
    agentStatistics: { session: { handledCalls: 1 }, today: { handledCalls: 4294967294, emergencyCalls: null } },
    skillGroupStatistics: {
      skillGroupId: '7',
      now: { callsQNow: null },
      fiveMinutes: { handledCalls: 1, longestCallQ: 4 },
      halfHour: { handledCalls: 2, longestCallQ: 5 },
      today: { handledCalls: 3, longestCallQ: 6 },
    },
  });
  expect(server.all('QUERY_SKILL_GROUP_STATISTICS_REQ')[0].fields).toMatchObject({
    skillGroupNumber: 9,
    skillGroupId: 0xffffffff,
  });
});

test('one refusal or time-out leaves the other fields intact', async () => {
  const server = await FakeServer.start({
    SNAPSHOT_DEVICE_REQ: ({ answer }) =>
      answer({ failureCode: 12, peripheralErrorCode: 10004 }, 'CONTROL_FAILURE_CONF'),
  });
  const { api } = await gatewayFor({ cti: server.address, requestTimeout: 0.3 });
  const { data, errors } = await api.send(
    '{ snapshotDevice(extension: "9") { calls { state } } agentState(agentId: "1") { state } status { ready } }',
  );
  expect(data).toEqual({ snapshotDevice: null, agentState: null, status: { ready: true } });
  expect(errors).toMatchObject([
    {
      message: expect.stringContaining('There is no phone with that extension.'),
      path: ['snapshotDevice'],
      extensions: {
        code: 'CTI_REJECTED',
        status: 'CF_INVALID_CSTA_DEVICE_IDENTIFIER',
        statusCode: 12,
        peripheralErrorCode: 10004,
      },
    },
    { extensions: { code: 'CTI_TIMEOUT' } },
  ]);
});

test('the directory is linked up', async () => {
  const { api } = await gatewayFor();
  const data = await api.data(`{
    team(id: "5000") { name agents { id } supervisors { id } }
    agent(id: "1006") { loginName team { id } skillGroups { name } media { mediaDomain { name } state } }
    precisionQueues { name skillGroups { id } } mediaDomains { name } callTypes { id } teams { id } skillGroup(id: "5004") { mediaDomainId }
    nobody: agent(id: "9") { id }
  }`);
  expect(data).toMatchObject({
    team: { name: 'Developers', agents: { length: 5 }, supervisors: [{ id: '1005' }] },
    agent: {
      loginName: 'agent1006',
      team: { id: '5001' },
      skillGroups: [{ name: 'Support' }, { name: 'Billing' }],
      media: [{ mediaDomain: { name: 'Cisco_Voice' }, state: 'AVAILABLE' }],
    },
    precisionQueues: [{ name: 'Premium_PQ', skillGroups: [{ id: '5003' }] }],
    mediaDomains: { length: 3 },
    callTypes: { length: 6 },
    teams: { length: 2 },
    skillGroup: { mediaDomainId: '5000' },
    nobody: null,
  });
});

test('paging neither skips nor repeats while the list changes', async () => {
  const { api } = await gatewayFor();
  const page = async (after) =>
    (
      await api.data(
        'query ($after: String) { agents(first: 2, after: $after, filter: { states: [LOGOUT], teamIds: ["5000"] }) { totalCount nodes { id } pageInfo { hasNextPage endCursor } } }',
        { after },
      )
    ).agents;
  const first = await page(null);
  await signIn(api, '1001');
  const second = await page(first.pageInfo.endCursor);
  const third = await page(second.pageInfo.endCursor);
  expect(
    [first, second, third].map(({ nodes, totalCount, pageInfo }) => [
      nodes.map(({ id }) => id).join(),
      totalCount,
      pageInfo.hasNextPage,
    ]),
  ).toEqual([
    ['1001,1002', 5, true],
    ['1003,1004', 4, true],
    ['1005', 4, false],
  ]);
});

test.each([
  ['agentState { state }', 'Give agentId or extension.'],
  [
    'agentState(agentId: "1001", mediaDomainId: "chat") { state }',
    'mediaDomainId must be a whole number from 0 to 2147483647.',
  ],
  ['agentState(agentId: "123456789012") { state }', 'agentId is 12 bytes long, and the limit is 11 bytes.'],
  ['skillGroupStatistics(skillGroupId: "1", number: 1) { skillGroupId }', 'Give skillGroupId or number, not both.'],
  ['agents(first: -1) { totalCount }', 'first must not be negative.'],
  ['agents(after: "x") { totalCount }', "after must be a page's endCursor."],
])('%s is bad input', async (field, message) => {
  const { api } = await gatewayFor();
  expect(await api.error(`{ ${field} }`)).toMatchObject({ code: 'BAD_USER_INPUT', message });
});
