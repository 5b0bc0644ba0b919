// Other members of the kinds that the published flows show, against a server that knows nothing of the simulator.
import { playFlow } from '../support/flow.js';

const on = (ConnectionCallID, ConnectionDeviceID) => ({ ConnectionCallID, ConnectionDeviceID });
const emit = (type, fields) => ({ emit: `${type}_EVENT`, fields });
const state = (AgentID, AgentExtension, AgentState, more) =>
  emit('AGENT_STATE', { AgentID, AgentExtension, AgentInstrument: AgentExtension, MRDID: 1, AgentState, ...more });
const team = (TeamID, ConfigOperation, AtcAgentID) =>
  emit('AGENT_TEAM_CONFIG', { TeamID, ConfigOperation, Agents: [{ AtcAgentID, AgentFlags: 0 }] });
const ringing = (number, from, to, more) => [
  emit('BEGIN_CALL', { ...on(number, from), CallType: 2, ANI: from, ...more }),
  emit('CALL_DELIVERED', { ...on(number, to), AlertingDeviceID: to, CallingDeviceID: from, LocalConnectionState: 2 }),
];
const answer = (number, to) => emit('CALL_ESTABLISHED', { ...on(number, to), AnsweringDeviceID: to });
const talking = (number, from, to, more) => [...ringing(number, from, to, more), answer(number, to)];
const leaves = (number, device) =>
  emit('CALL_CONNECTION_CLEARED', { ...on(number, device), ReleasingDeviceID: device });
const ends = (number) => [emit('CALL_CLEARED', on(number, '')), emit('END_CALL', on(number, ''))];
const sends = (command, input, type, fields) => ({
  run: `mutation { ${command}(input: { ${input} }) { __typename } }`,
  sent: [type, fields],
});
const callsOf = (agentId, fields, calls) => ({
  query: `{ agent(id: "${agentId}") { calls { ${fields} } } }`,
  data: { agent: { calls } },
});
const WRAP_UP = 'agentId: "0417", data: { wrapUp: "Refund" }';
const CUSTOMER = talking(100, '5550100', '07001');

/** Each command has its effect at once, so that none is waited for. */
const ANSWERS = {
  CLEAR_CONNECTION_REQ: [
    {
      send: [
        ['CLEAR_CONNECTION_CONF', {}],
        ['CALL_CLEARED_EVENT', on(100, '07001')],
      ],
    },
  ],
  SET_CALL_DATA_REQ: [100, 200].map((number) => ({
    when: { ConnectionCallID: number },
    send: [
      ['SET_CALL_DATA_CONF', {}],
      ['CALL_DATA_UPDATE_EVENT', { ...on(number, '07001'), NewConnectionDeviceID: '', CallWrapupData: 'Refund' }],
    ],
  })),
};
const play = (...steps) => playFlow({ answers: ANSWERS, steps: steps.flat() });

test.each([
  ['a monitor call', 21, '07002', '07001'],
  ['a coaching call', 22, '07002', '07001'],
  ['a greeting', 39, '07001', '7771000'],
  ["a dialer's reservation", 27, '7772000', '07001'],
])('%s is not what a command that names only the agent means', (_, CallType, from, to) =>
  play(
    talking(101, from, to, { CallType }),
    CUSTOMER,
    sends('hangUp', 'agentId: "0417"', 'CLEAR_CONNECTION_REQ', on(100, '07001')),
  ),
);

test('an agent who is signed out in mid-call can still hang up', () =>
  play(
    CUSTOMER,
    state('0417', '07001', 1),
    sends('hangUp', 'agentId: "0417"', 'CLEAR_CONNECTION_REQ', on(100, '07001')),
  ));

test('wrap-up is for the call that the agent left last, though an earlier one ends later, and is audited as theirs', async () => {
  const { log } = await play(
    CUSTOMER,
    answer(100, '07002'),
    leaves(100, '07001'),
    talking(200, '5550200', '07001'),
    ends(200),
    ends(100),
    ringing(300, '5550300', '07001'),
    ends(300),
    sends('setCallData', WRAP_UP, 'SET_CALL_DATA_REQ', on(200, '07001')),
    {
      ...sends('reportBadCall', 'callId: $call(100)', 'BAD_CALL_REQ', { ...on(100, '07001'), AgentID: '0417' }),
      as: '0417',
    },
  );
  expect(log.filter(({ audit }) => audit).map(({ agentId }) => agentId)).toEqual(['0417', '0417']);
});

test.each([100, 101])(
  'a conference on call %i keeps a withheld number withheld, whatever the updates say',
  (survivor) => {
    const update = emit('CALL_DATA_UPDATE', {
      ...on(survivor, '07001'),
      NewConnectionDeviceID: '',
      CallType: 15,
      ANI: '07001',
      DialedNumber: '07002',
    });
    return play(
      talking(100, '', '07001', { DialedNumber: '800' }),
      emit('CALL_HELD', { ...on(100, '07001'), HoldingDeviceID: '07001' }),
      talking(101, '07001', '07002', { CallType: 12, DialedNumber: '07002' }),
      update,
      emit('CALL_CONFERENCED', {
        PrimaryCallID: 100,
        PrimaryDeviceID: '07001',
        SecondaryCallID: 101,
        SecondaryDeviceID: '07002',
        ControllerDeviceID: '07001',
        Parties: ['c9', '07001', '07002'].map((id) => ({ ConnectedPartyCallID: survivor, ConnectedPartyDeviceID: id })),
      }),
      update,
      callsOf('0418', 'ani dialedNumber state', [{ ani: null, dialedNumber: '800', state: 'CONNECTED' }]),
    );
  },
);

test('a call that rings out does not step back to INITIATED', () =>
  play(
    {
      subscribe: 'states',
      to: 'subscription { callEvents(kinds: [DELIVERED, ORIGINATED, CONNECTION_CLEARED]) { call { state } } }',
    },
    ringing(100, '07001', '07002'),
    emit('CALL_ORIGINATED', { ...on(100, '07001'), CallingDeviceID: '07001', LocalConnectionState: 1 }),
    leaves(100, '07002'),
    { received: 'states', data: Array(3).fill({ call: { state: 'ALERTING' } }) },
  ));

test('a call goes with its agent to a new team', () =>
  play(
    team(1, 1, '0417'),
    CUSTOMER,
    ...[1, 2].map((id) => ({
      subscribe: `team ${id}`,
      to: `subscription { callEvents(filter: { teamIds: ["${id}"] }) { matches } }`,
    })),
    team(2, 1, '0417'),
    team(1, 2, '0417'),
    { received: 'team 1', data: [{ matches: false }] },
    { received: 'team 2', data: [{ matches: true }] },
  ));

test('a skill group that is reported as LOGOUT is not listed, until it is reported otherwise', () => {
  const groups = (skillGroups) => ({
    query: '{ agent(id: "0417") { skillGroups { id } } }',
    data: { agent: { skillGroups } },
  });
  const report = (SkillGroupState) =>
    state('0417', '07001', 2, { SkillGroupState, SkillGroupID: 5005, SkillGroupNumber: 100 });
  return play(report(1), groups([]), report(2), groups([{ id: '5005' }]));
});

test("a stream has the phone's own address", () =>
  play(
    CUSTOMER,
    {
      subscribe: 'media',
      to: 'subscription { callEvents(kinds: [MEDIA_STARTED]) { mediaStream { clientAddress clientPort } } }',
    },
    emit('RTP_STARTED', { ...on(100, '07001'), ClientAddress: '192.0.2.7', ClientPort: 24_000 }),
    { received: 'media', data: [{ mediaStream: { clientAddress: '192.0.2.7', clientPort: 24_000 } }] },
  ));

describe('a snapshot', () => {
  const recheck = emit('CALL_ESTABLISHED', { ...on(100, '07001'), EventCause: 50 });
  const answers = (type, ...send) => ({ answers: { [type]: [{ send: [send] }] } });
  const refusal = (FailureCode) => answers('SNAPSHOT_CALL_REQ', 'CONTROL_FAILURE_CONF', { FailureCode });

  test('corrects what it states, erases nothing else, and is counted', async () => {
    const Devices = [{ CallDeviceID: '5550100' }, { CallDeviceID: '07001', CallDeviceConnectionState: 4 }];
    const { api, log } = await play(
      talking(100, '5550100', '07001', { CallVariable1: 'kept' }),
      answers('SNAPSHOT_CALL_REQ', 'SNAPSHOT_CALL_CONF', { Devices }),
      recheck,
      callsOf('0417', 'type ani data { variable(number: 1) } parties { state connection { deviceId } }', [
        {
          type: 'PREROUTE_ACD_IN',
          ani: '5550100',
          data: { variable: 'kept' },
          parties: [
            { state: 'CONNECT', connection: null },
            { state: 'HOLD', connection: { deviceId: '07001' } },
          ],
        },
      ]),
    );
    expect(await api.metric('model_corrections_total{during="live"}')).toBe(1);
    expect(log.filter(({ differences }) => differences)).toMatchObject([
      { level: 'warn', differences: ['state', 'parties'] },
    ]);
  });

  test.each([51, 79, 1015, 0, 70])('that is refused with control failure %i ends no call', (code) =>
    play(CUSTOMER, refusal(code), recheck, { wait: 1 }, callsOf('0417', 'state', [{ state: 'CONNECTED' }])),
  );

  test('that is refused for no clear reason ends a call that its phone does not have', () =>
    play(
      CUSTOMER,
      refusal(70),
      answers('SNAPSHOT_DEVICE_REQ', 'SNAPSHOT_DEVICE_CONF', {}),
      recheck,
      callsOf('0417', 'state', []),
    ));
});
