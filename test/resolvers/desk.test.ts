import { dialable } from '../../src/resolvers/numbers.js';
import { Client } from '../support/client.js';
import { gatewayFor, signIn, simulatorFor, takeCall } from '../support/gateway.js';
import { issuerFor } from '../support/issuer.js';
import { modelAt, on, signedIn } from '../support/model.js';
import { until } from '../support/wait.js';

const agent = async (api, fields, id = '1001') => (await api.data(`{ agent(id: "${id}") { ${fields} } }`)).agent;
const login = { agentId: '1001', extension: '2001', state: 'LOGIN' };

async function pops(api, agentId) {
  const stream = await api.watch(
    `subscription { callEvents { call { screenPop(agentId: "${agentId}") customerNumber consultFor { id } } } }`,
  );
  return async () => {
    await api.caughtUp();
    const first = new Map(
      stream.events.toReversed().flatMap(({ call }) => (call?.screenPop ? [[call.screenPop, call]] : [])),
    );
    return [...first.values()].map(({ customerNumber, consultFor }) =>
      consultFor ? 'a consultation' : customerNumber,
    );
  };
}

describe.each([
  [[]],
  [['consult-call-survives', 'consult-keeps-ani', 'shared-call-ids']],
  [['conference-on-new-number', 'update-after-conference', 'renumbering']],
])('with %j', (quirks) => {
  test.each([
    ['transferCall', 'INBOUND', '2025550100'],
    ['conferenceCall', 'INBOUND', null],
    ['transferCall', 'OUTBOUND', '4045550100'],
  ])(
    '%s keeps an %s call with %s, who pops once for each agent that they reach',
    async (join, direction, customerNumber) => {
      const simulator = await simulatorFor({ quirks, standbyPort: 0 });
      const { api } = await gatewayFor({ cti: simulator.address });
      await signIn(api, '1001', '1002', '1005');
      const [first, second, supervisor] = [await pops(api, '1001'), await pops(api, '1002'), await pops(api, '1005')];
      if (direction === 'OUTBOUND') {
        await api.command('makeCall', { agentId: '1001', to: customerNumber });
        simulator.advance(1_000);
      } else {
        simulator.inboundCall({ agentId: '1001', data: { ani: customerNumber ?? '' } });
        await until(async () => (await first()).length > 0);
        await api.command('answerCall', { agentId: '1001' });
      }
      const contact = { direction, customerNumber };
      await until(async () => (await agent(api, 'calls { state }')).calls[0].state === 'CONNECTED');
      await api.command('superviseCall', { supervisorId: '1005', agentId: '1001', action: 'MONITOR' });
      expect(await api.command('consultCall', { agentId: '1001', to: '2002' })).toMatchObject(contact);
      await api.command('answerCall', { agentId: '1002' });
      expect(await second()).toEqual([]);
      expect(await api.command(join, { agentId: '1001' })).toMatchObject(contact);

      const reloads = await api.watch('subscription { agentEvents { kind } }');
      await simulator.failOver();
      await reloads.event('SYNCED');
      expect((await agent(api, 'calls { direction customerNumber }', '1002')).calls).toEqual([contact]);
      expect([await first(), await second(), await supervisor()]).toEqual([
        direction === 'INBOUND' ? [customerNumber] : [],
        [customerNumber],
        [],
      ]);
    },
  );
});

test("a colleague's call is internal, and pops nothing", async () => {
  const { api } = await gatewayFor({ quirks: ['second-lines'] });
  await signIn(api, '1001', '1002');
  const popped = await pops(api, '1002');
  await api.command('makeCall', { agentId: '1001', to: '2002' });
  expect([await api.command('answerCall', { agentId: '1002' }), await popped()]).toMatchObject([
    { direction: 'INTERNAL', customerNumber: null },
    [],
  ]);
});

test("a second line with a number of its own is its agent's", () => {
  const { feed, store } = modelAt();
  feed('CONFIG_TERMINAL_EVENT', {
    records: [
      { recordType: 0, terminalDeviceName: 'SEP1', instruments: [{ instrument: '2001' }, { instrument: '3001' }] },
    ],
  });
  feed('AGENT_STATE_EVENT', signedIn('7', '2001'));
  feed('CALL_DELIVERED_EVENT', {
    ...on(1, '3001'),
    alertingDeviceId: '3001',
    alertingDeviceType: 78,
    localConnectionState: 2,
  });
  expect(store.calls.by('agent', '7')).toHaveLength(1);
});

test.each([
  ['2025550100', { agentInstrument: undefined }],
  ['2002', { agentInstrument: '2002' }],
  ['', { agentInstrument: undefined }],
])('dropParty takes "%s" out of a conference', async (device, request) => {
  const { api, sent } = await gatewayFor({ quirks: ['opaque-connection-ids'] });
  await takeCall(api, '1001', device ? {} : { ani: '' });
  expect((await api.refusal('dropParty', { agentId: '1001', device: '2001' })).message).toContain('no conference');
  await signIn(api, '1002');
  await api.command('conferenceCall', { agentId: '1001', to: '2002' });
  await api.command('answerCall', { agentId: '1002' });
  expect((await api.refusal('dropParty', { agentId: '1001', device: '9' })).field).toBe('device');
  const { parties } = await api.command('dropParty', { agentId: '1001', device });
  expect([parties.length, parties.some((party) => (party.device ?? '') === device)]).toEqual([2, false]);
  const [{ fields }] = sent('CLEAR_CONNECTION_REQ');
  expect([fields.agentInstrument, fields.requestingDeviceId]).toEqual([request.agentInstrument, '2001']);
});

test('a party has its times, and a failed call its cause', async () => {
  const { api } = await gatewayFor();
  await takeCall(api, '1001');
  const times = async () =>
    (await agent(api, 'calls { parties { joinedAt stateSince } }')).calls[0].parties
      .map(Object.values)
      .flat()
      .map(Date.parse);
  const [, , joinedAt, answeredAt] = await times();
  await until(() => Date.now() > answeredAt);
  await api.command('holdCall', { agentId: '1001' });
  const [callerJoinedAt, , stillJoinedAt, heldAt] = await times();
  expect([callerJoinedAt, stillJoinedAt, joinedAt <= answeredAt && answeredAt < heldAt]).toEqual([
    joinedAt,
    joinedAt,
    true,
  ]);

  await signIn(api, '1002');
  await api.command('makeCall', { agentId: '1002', to: '2025550186' });
  await until(async () =>
    expect((await agent(api, 'calls { failureCause }', '1002')).calls).toEqual([{ failureCause: 'BUSY' }]),
  );
});

test.each([
  [[], 0],
  [['no-state-duration'], 1],
])('with %j, a reloaded page can finish its wrap-up, at the cost of %i request', async (quirks, requests) => {
  const { api, sent } = await gatewayFor({ quirks });
  const { id } = await takeCall(api, '1001');
  const look = () => agent(api, 'stateSince wrapUpEndsAt wrapUpCall { id }');
  expect(await look()).toMatchObject({ wrapUpCall: null, wrapUpEndsAt: null });
  await api.command('setAgentState', { agentId: '1001', state: 'WORK_READY' });
  await api.command('hangUp', { agentId: '1001' });
  await until(async () => (await agent(api, 'state')).state === 'WORK_READY');
  for (const { stateSince, wrapUpEndsAt, wrapUpCall } of [await look(), await look()])
    expect([Date.parse(wrapUpEndsAt) - Date.parse(stateSince), wrapUpCall]).toEqual([600_000, { id }]);
  expect(sent('AGENT_DESK_SETTINGS_REQ')).toHaveLength(requests);
});

describe('a sign-in', () => {
  test.each([
    [{}, { agentInstrument: '2001', agentWorkMode: 0, forcedFlag: 0, agentServiceReq: 0 }],
    [
      { outbound: true, force: true, terminal: 'CSF2001' },
      { agentServiceReq: 1, forcedFlag: 1, activeTerminal: 'CSF2001' },
    ],
    [
      { mobile: { number: '(303) 555-0100', mode: 'NAILED' } },
      { agentInstrument: '2001;3035550100', agentWorkMode: 4 },
    ],
  ])('with %j sends %j, and the agent takes calls', async (more, fields) => {
    const { api, sent } = await gatewayFor();
    expect(await api.command('setAgentState', { ...login, ...more })).toMatchObject({ extension: '2001' });
    expect(sent('SET_AGENT_STATE_REQ')[0].fields).toMatchObject(fields);
    await api.command('simulateInboundCall', { agentId: '1001' });
    expect((await api.command('answerCall', { agentId: '1001' })).state).toBe('CONNECTED');
  });

  test('call by call is not offered ANSWER, since the phone itself answers', async () => {
    const { api, simulator } = await gatewayFor();
    await api.command('setAgentState', { ...login, mobile: { number: '3035550100', mode: 'CALL_BY_CALL' } });
    expect((await api.command('simulateInboundCall', { agentId: '1001' })).parties[1]).toMatchObject({
      state: 'ALERTING',
      allowedActions: [],
    });
    simulator.advance(1_000);
    await until(async () =>
      expect(await agent(api, 'state mobileMode')).toEqual({ state: 'TALKING', mobileMode: 'CALL_BY_CALL' }),
    );
  });

  test.each([
    [{ state: 'NOT_READY', outbound: true }, 'outbound'],
    [{ state: 'AVAILABLE', force: true }, 'force'],
    [{ outbound: true, mobile: { number: '1', mode: 'CALL_BY_CALL' } }, 'mobile.mode'],
    [{ terminal: 'CSF2001' }, 'terminal'],
  ])('with %j is refused at protocol 16, naming %s', async (more, field) => {
    const { api } = await gatewayFor({ protocolVersion: 16 });
    expect(await api.refusal('setAgentState', { ...login, ...more })).toMatchObject({ code: 'BAD_USER_INPUT', field });
  });

  test('can choose among the terminals of its extension', async () => {
    const { terminals } = await (await gatewayFor()).api.data('{ terminals(extension: "2002") { name typeName } }');
    expect(terminals).toEqual([
      { name: 'SEP000000002002', typeName: 'Desk phone' },
      { name: 'CSF2002', typeName: 'Softphone' },
    ]);
  });
});

test('a token is bound by login name, and only a supervisor changes another with reason 999', async () => {
  const issuer = await issuerFor();
  const { gateway } = await gatewayFor({ ...issuer.options, jwtLoginClaim: 'upn' });
  const as = async (claims) => new Client(gateway.url, await issuer.token(claims));
  const [own, stranger, crm] = [
    await as({ upn: 'AGENT1001' }),
    await as({ upn: 'nobody' }),
    await as({ team_ids: ['5000'] }),
  ];
  const supervisor = await as({ upn: 'agent1005', team_ids: ['5000'] });
  const found = (api, name) => api.data(`{ agentByLoginName(loginName: "${name}") { id } agents { totalCount } }`);
  expect(
    [await found(own, 'Agent1001'), await found(own, 'agent1002'), await found(stranger, 'agent1001')].map(
      Object.values,
    ),
  ).toEqual([
    [{ id: '1001' }, { totalCount: 1 }],
    [null, { totalCount: 1 }],
    [null, { totalCount: 0 }],
  ]);

  await signIn(crm, '1001', '1002');
  expect((await own.refusal('setAgentState', { ...login, extension: '2002', force: true })).code).toBe('FORBIDDEN');
  expect((await crm.refusal('setAgentState', { agentId: '1001', state: 'NOT_READY', supervisorId: '1005' })).code).toBe(
    'FORBIDDEN',
  );
  const reasons = [];
  for (const api of [own, crm, supervisor])
    reasons.push((await api.command('setAgentState', { agentId: '1001', state: 'NOT_READY' })).reasonCode);
  expect([reasons, await agent(own, 'reason')]).toEqual([[0, 0, 999], { reason: 'Set by a supervisor' }]);
});

test("the site's reasons are listed and named", async () => {
  const { api } = await gatewayFor({
    reasonCodes: '[{ code: 7, name: Lunch, state: NOT_READY }, { code: 7, name: End of shift, state: LOGOUT }]',
    wrapUpReasons: ['No sale'],
  });
  expect(await api.data('{ reasonCodes { code } wrapUpReasons }')).toEqual({
    reasonCodes: [{ code: 7 }, { code: 7 }],
    wrapUpReasons: ['No sale'],
  });
  await signIn(api, '1001');
  const names = [];
  for (const state of ['NOT_READY', 'LOGOUT']) {
    await api.command('setAgentState', { agentId: '1001', state, reasonCode: 7 });
    names.push((await agent(api, 'reason')).reason);
  }
  expect(names).toEqual(['Lunch', 'End of shift']);
});

test.each([
  [23, undefined],
  [22, 10103],
])('at protocol %i, a ready agent who dials gets the error %s', async (maxVersion, code) => {
  const simulator = await simulatorFor({ maxVersion });
  simulator.makeAvailable('1001');
  const { api } = await gatewayFor({ cti: simulator.address });
  const { errors } = await api.send('mutation { makeCall(input: { agentId: "1001", to: "2025550100" }) { settled } }');
  expect(errors?.[0].extensions.peripheralErrorCode).toBe(code);
});

describe('a number', () => {
  test.each([
    ['(202) 555-0100', '2025550100'],
    ['\u202a+44\u00a0(0)20 7946\u20130000\u202c', '+442079460000'],
    ['0049 (0) 30/123.456', '004930123456'],
    ['(0)20 7946', '0207946'],
    ['tel:%2B1-202-555-0100;phone-context=example.com', '912025550100'],
    ['+1 [800] 555\u22120100', '88005550100'],
    ['＋３３　１２３', '+33123'],
    ['٠١٢-٣٤٥', '012345'],
    ['*72 #1', '*72#1'],
    ['sip:first.last-1@example.com', 'sip:first.last-1@example.com'],
    ['Sales.DN-1', 'Sales.DN-1'],
  ])('%j is dialled as %s', (given, expected) => {
    expect(
      dialable('to', given, [
        ['+1', '91'],
        ['+1800', '8800'],
      ]),
    ).toBe(expected);
  });

  test.each(['x12', '202-555-0100 x12', '2025550100x12', '202 555 0100 (ext. 12)', 'tel:+12025550100;ext=12'])(
    '%j is refused for its extension',
    (given) => {
      expect(() => dialable('to', given)).toThrow(/ends in the extension ".*12/);
    },
  );

  test('is stripped wherever it is dialled', async () => {
    const { api, requests } = await gatewayFor({ dialPrefixes: '+1=91' });
    const input = (last) => ({ agentId: '1001', to: `+1 (404) 555-010${last}` });
    await signIn(api, '1001');
    await api.command('simulateInboundCall', { agentId: '1001' });
    await api.command('deflectCall', input(1));
    await api.command('makeCall', input(2));
    for (const [index, name] of ['consultCall', 'transferCall', 'conferenceCall', 'makePredictiveCall'].entries())
      await api.send(`mutation { ${name}(input: { agentId: "1001", to: "${input(index + 3).to}" }) { settled } }`);
    const dialled = requests.flatMap(({ fields }) => fields.dialedNumber ?? fields.calledDeviceId ?? []);
    expect(dialled).toEqual([1, 2, 3, 4, 5, 6].map((last) => `91404555010${last}`));
  });
});
