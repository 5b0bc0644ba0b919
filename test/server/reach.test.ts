import { Client } from '../support/client.js';
import { gatewayFor, signIn, simulatorFor, takeCall } from '../support/gateway.js';
import { AgentEventsDocument, CallEventsDocument, TaskEventsDocument } from '../support/operations.generated.js';

const scopes = ['read', 'control', 'supervise'];
const BINDINGS = { admin: {}, agent: { agentId: '1001' }, team: { teamIds: ['5000'] }, nobody: { teamIds: [] } };
const apiKeys = Object.entries(BINDINGS).map(([name, binding]) => ({
  name,
  key: name.padEnd(16, '-'),
  scopes,
  ...binding,
}));
const clientsOf = ({ url }) => Object.fromEntries(apiKeys.map(({ name, key }) => [name, new Client(url, key)]));
const secret = { variables: [{ number: 1, value: 'SECRET' }] };

/** 1001 and 1002 are in team 5000. 1020 is in another, and has a call and a task that the bound tokens must not see. */
async function contactCentre() {
  const { gateway, simulator, requests } = await gatewayFor({ apiKeys, activeAgents: 0, agents: 22 });
  const clients = clientsOf(gateway);
  const { admin } = clients;
  const start = (await (await admin.watch(AgentEventsDocument, { snapshot: true })).event('SYNCED')).cursor;
  const own = await takeCall(admin, '1001');
  const colleagues = await takeCall(admin, '1002');
  const foreign = await takeCall(admin, '1019', { data: secret });
  const task = await admin.command('simulateTask', { agentId: '1019', data: secret });
  return { ...clients, simulator, requests, start, own, colleagues, foreign, task };
}

test.each([
  ['agent', ['1001'], 1],
  ['team', ['1001', '1002', '1003', '1004', '1005'], 2],
  ['nobody', [], 0],
])(
  'a token bound to %s sees only its own, in lists, nested fields, snapshots and replays',
  async (name, agentIds, callCount) => {
    const centre = await contactCentre();
    const { [name]: api, start, foreign, task } = centre;
    const data = await api.data(`{
    agents { totalCount nodes { id team { agents { id } supervisors { id } } } }
    asked: agents(filter: { agentIds: ["1019"] }) { totalCount } calls { totalCount } tasks { totalCount }
    byId: calls(filter: { callIds: ["${foreign.id}"] }) { totalCount }
    agent(id: "1019") { id } call(id: "${foreign.id}") { id } task(id: "${task.id}") { id } team(id: "5001") { id } teams { agents { id } }
  }`);
    expect(data).toMatchObject({
      asked: { totalCount: 0 },
      byId: { totalCount: 0 },
      calls: { totalCount: callCount },
      tasks: { totalCount: 0 },
      agent: null,
      call: null,
      task: null,
      team: null,
    });
    expect([...new Set(JSON.stringify(data).match(/10\d\d/g))]).toEqual(agentIds);

    const streams = [AgentEventsDocument, CallEventsDocument, TaskEventsDocument].flatMap((stream) =>
      [{ snapshot: true }, { after: start }, { after: start, filter: { agentIds: ['1019'] } }].map((variables) =>
        api.subscribe(stream, variables),
      ),
    );
    await centre.admin.command('hangUp', { agentId: '1019' });
    await api.caughtUp();
    expect([streams[1].fold('agent').length, streams[3].fold('call').length, streams[4].fold('call').length]).toEqual([
      callCount,
      callCount,
      callCount,
    ]);
    expect(JSON.stringify(streams.map(({ events }) => events))).not.toMatch(
      new RegExp(`SECRET|"1019"|"2019"|${foreign.id}|${task.id}`),
    );
  },
);

test.each(['agent', 'team'])('a token bound to %s cannot ask about or act on others by any name', async (name) => {
  const { [name]: api, foreign, own, requests } = await contactCentre();
  requests.length = 0;
  for (const field of [
    'agentState(agentId: "1019")',
    'agentState(extension: "2019")',
    'agentState(agentId: "1001", extension: "2019")',
    'agentStatistics(agentId: "1019")',
    'deskSettings(agentId: "1019")',
    'deviceInfo(extension: "2019")',
    'snapshotDevice(extension: "2019")',
    'snapshotDevice(extension: "2020")',
    `snapshotCall(callId: "${foreign.id}")`,
    `snapshotCall(connection: { connectionCallId: ${foreign.connectionCallId}, deviceId: "2019" })`,
    `snapshotCall(connection: { connectionCallId: ${foreign.connectionCallId}, deviceId: "2001" })`,
  ]) {
    expect([field, (await api.error(`{ ${field} { __typename } }`)).code]).toEqual([field, 'FORBIDDEN']);
  }
  for (const [command, input] of [
    ['setAgentState', { agentId: '1019', state: 'NOT_READY' }],
    ['setAgentState', { agentId: '1001', extension: '2019', state: 'NOT_READY' }],
    ['makeCall', { extension: '2020', to: '1' }],
    ['hangUp', { callId: foreign.id }],
    ['hangUp', { extension: '2019' }],
    ['clearCall', { callId: foreign.id, agentId: '1001' }],
    ['setCallData', { callId: foreign.id, data: secret }],
    ['transferCall', { callId: own.id, consultCallId: foreign.id }],
    ['superviseCall', { supervisorId: '1020', agentId: '1001', action: 'MONITOR' }],
    ['controlGreeting', { agentId: '1019', action: 'STOP' }],
    ['sendUserMessage', { to: 'ALL', text: 'x' }],
    ['simulateInboundCall', { agentId: '1019' }],
  ]) {
    expect([command, (await api.refusal(command, input)).code]).toEqual([command, 'FORBIDDEN']);
  }
  expect(requests.filter(({ type }) => type !== 'HEARTBEAT_REQ')).toEqual([]);
  expect((await api.command('holdCall', { callId: own.id })).state).toBe('HELD');
});

test('on a shared call an agent acts for itself alone, and after leaving may write its data and no more', async () => {
  const { agent, admin, own } = await contactCentre();
  await signIn(admin, '1003');
  await agent.command('conferenceCall', { callId: own.id, to: '2003' });
  await admin.command('answerCall', { agentId: '1003' });
  const { call } = await agent.data(`{ call(id: "${own.id}") { parties { agent { id } } } }`);
  expect(call.parties.flatMap((party) => party.agent?.id ?? [])).toEqual(['1001']);
  expect((await agent.command('hangUp', { callId: own.id })).parties.map(({ device }) => device)).toContain('2003');

  expect((await agent.command('setCallData', { callId: own.id, data: { wrapUp: 'Handed on' } })).data.wrapUp).toBe(
    'Handed on',
  );
  expect([
    (await agent.refusal('hangUp', { callId: own.id })).code,
    (await agent.refusal('clearCall', { callId: own.id })).code,
  ]).toEqual(['NOT_FOUND', 'FORBIDDEN']);
  expect((await agent.data('{ calls { totalCount } }')).calls.totalCount).toBe(0);
});

test("a team's token supervises its own agents alone", async () => {
  const { team, admin } = await contactCentre();
  await signIn(admin, '1005');
  expect((await team.refusal('superviseCall', { supervisorId: '1005', agentId: '1019', action: 'MONITOR' })).code).toBe(
    'FORBIDDEN',
  );
  expect(
    (await team.command('superviseCall', { supervisorId: '1005', agentId: '1002', action: 'BARGE_IN' })).parties,
  ).toHaveLength(3);
});

test('raw task bodies and the notices of others go to unrestricted tokens alone', async () => {
  const simulator = await simulatorFor({ activeAgents: 0, agents: 22 });
  const { admin, agent } = clientsOf((await gatewayFor({ apiKeys, cti: simulator.address })).gateway);
  const watch = async (api) => [
    await api.watch(TaskEventsDocument),
    await api.watch('subscription { notices { kind } }'),
  ];
  const [all, bound] = [await watch(admin), await watch(agent)];
  await signIn(admin, '1001', '1002');
  simulator.inboundTask({ agentId: '1001' });
  await admin.command('sendUserMessage', { to: 'ALL', text: 'x' });
  await admin.refusal('declareEmergency', { agentId: '1002' });
  await all[1].event('EMERGENCY');
  await agent.caughtUp();
  expect(all[0].events.filter(({ rawBody }) => rawBody)).toHaveLength(4);
  expect(bound.map(({ kinds }) => kinds)).toEqual([['ROUTED', 'OFFERED'], []]);
  expect(bound[0].events.filter(({ rawBody }) => rawBody)).toEqual([]);
});

test("`control` without `read` gets a command's own record, and no further", async () => {
  const key = 'a-key-that-only-controls';
  const { gateway } = await gatewayFor({ apiKeys: [{ name: 'dialer', key, scopes: ['control'] }] });
  const { data, errors } = await new Client(gateway.url, key).send(`mutation {
    setAgentState(input: { agentId: "1001", state: LOGIN, extension: "2001" }) {
      agent { state team { id } skillGroups { id } statistics { agentId } media { mediaDomain { id } } }
    }
    simulateInboundCall(input: { agentId: "1001", ani: "555" }) { call { ani skillGroup { id } parties { agent { id } } } }
    controlGreeting(input: { agentId: "1001", action: STOP }) { agent { calls { id } } }
  }`);
  expect([errors, data.setAgentState.agent, data.simulateInboundCall.call, data.controlGreeting.agent]).toEqual([
    undefined,
    {
      state: 'NOT_READY',
      team: null,
      skillGroups: [],
      statistics: null,
      media: expect.not.arrayContaining([{ mediaDomain: expect.anything() }]),
    },
    { ani: '555', skillGroup: null, parties: [{ agent: null }, { agent: null }] },
    { calls: [] },
  ]);
});
