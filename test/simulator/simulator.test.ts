import { once } from 'node:events';
import { connect } from 'node:net';
import { Codec } from '../../src/cti/codec/codec.js';
import { Framer } from '../../src/cti/codec/framer.js';
import { enums, nameOf } from '../../src/cti/values/index.js';
import { rawFrame } from '../support/fake-server.js';
import { simulatorFor } from '../support/gateway.js';
import { afterTest, found } from '../support/wait.js';

const IVR = 5004;
const OPEN = {
  idleTimeout: 20,
  servicesRequested: 0x16,
  callMsgMask: 0x7fffff,
  agentStateMask: 0x3ff,
  clientId: 'test',
  clientPassword: '',
};

/** A client with no pool, which will send anything. */
async function clientOf(simulator, version = 24) {
  const codec = new Codec({ version });
  const socket = connect(Number(simulator.address.split(':')[1]), '127.0.0.1');
  const [framer, heard] = [new Framer(), []];
  socket.on('data', (chunk) => framer.push(chunk, (frame) => heard.push(codec.decode(frame))));
  afterTest(() => socket.destroy());
  await once(socket, 'connect');

  let invokeId = 0;
  const frame = (type, fields) => codec.encodeLoose(type, { peripheralId: 5000, ...fields });
  const sendFrame = async (bytes) => {
    bytes.writeUInt32BE(++invokeId, 8);
    socket.write(bytes);
    const { type, fields } = await found(() => heard.find((message) => message.fields?.invokeId === invokeId));
    return type === 'FAILURE_CONF'
      ? nameOf(enums.StatusCode, fields.status)
      : type === 'CONTROL_FAILURE_CONF'
        ? fields.peripheralErrorCode
        : fields;
  };
  const send = (type, fields = {}) => sendFrame(frame(type, fields));
  const open = (fields = {}) => send('OPEN_REQ', { ...OPEN, versionNumber: version, ...fields });
  const setState = (agentState, more = {}) =>
    send('SET_AGENT_STATE_REQ', {
      agentId: '1001',
      agentInstrument: '2001',
      agentPassword: '',
      agentState: enums.AgentState[`AGENT_STATE_${agentState}`],
      ...more,
    });
  /** The events since the last call, with an agent's as its state. */
  const events = async () => {
    await send('HEARTBEAT_REQ');
    const events = heard
      .splice(0)
      .filter(({ type, fields }) => !/_CONF$|SYSTEM/.test(type) && fields.peripheralId !== IVR);
    return events.map(({ type, fields }) =>
      type === 'AGENT_STATE_EVENT'
        ? nameOf(enums.AgentState, fields.agentState).slice(12)
        : type.replace(/^CALL_|_EVENT$/g, ''),
    );
  };
  return { frame, sendFrame, send, open, setState, events, heard };
}

async function opened(options = {}, fields = {}) {
  const simulator = await simulatorFor(options);
  const client = await clientOf(simulator);
  await client.open(fields);
  return { simulator, ...client };
}

describe('it does what Unified CCE does', () => {
  test('for a routed call, and the wrap-up after it', async () => {
    const { simulator, send, events } = await opened({ wrapUpSeconds: 5 });
    simulator.makeAvailable('1001');
    expect(await events()).toEqual(['NOT_READY', 'AVAILABLE']);
    const ringing = simulator.inboundCall({ agentId: '1001' });
    await send('ANSWER_CALL_REQ', ringing);
    expect(await events()).toEqual(['AGENT_PRE_CALL', 'RESERVED', 'BEGIN_CALL', 'DELIVERED', 'ESTABLISHED', 'TALKING']);
    await send('CLEAR_CONNECTION_REQ', ringing);
    simulator.advance(5_000);
    expect(await events()).toEqual([
      'CONNECTION_CLEARED',
      'CONNECTION_CLEARED',
      'CLEARED',
      'END_CALL',
      'WORK_READY',
      'AVAILABLE',
    ]);
    expect(ringing.connectionCallId).toBeGreaterThan(2 ** 24);
  });

  test('for an outbound call, a consultation and a transfer', async () => {
    const { simulator, send, setState, events } = await opened({ wrapUpSeconds: 5 }, { agentStateMask: 0x64 });
    await setState('LOGIN');
    const first = await send('MAKE_CALL_REQ', { agentInstrument: '2001', dialedNumber: '2025550100' });
    simulator.advance(1_000);
    expect(await events()).toEqual([
      'NOT_READY',
      'BEGIN_CALL',
      'SERVICE_INITIATED',
      'ORIGINATED',
      'DELIVERED',
      'ESTABLISHED',
    ]);

    const as = (role, { newConnectionCallId, newConnectionDeviceId }) => ({
      [`${role}ConnectionCallId`]: newConnectionCallId,
      [`${role}ConnectionDeviceId`]: newConnectionDeviceId,
    });
    const second = await send('CONSULTATION_CALL_REQ', { ...as('active', first), dialedNumber: '2025550101' });
    const transfer = { ...as('held', first), ...as('active', second) };
    expect(await send('CONFERENCE_CALL_REQ', transfer)).toBe(13045);
    simulator.advance(1_000);
    await send('TRANSFER_CALL_REQ', transfer);
    simulator.advance(5_000);
    expect(await events()).toEqual([
      ...['HELD', 'BEGIN_CALL', 'SERVICE_INITIATED', 'ORIGINATED', 'DELIVERED', 'ESTABLISHED'],
      ...['TRANSFERRED', 'END_CALL', 'DATA_UPDATE', 'WORK_NOT_READY', 'NOT_READY'],
    ]);
  });

  test('with the confirmation first, or last as a quirk', async () => {
    for (const [quirks, first] of [
      [[], 'SET_AGENT_STATE_CONF'],
      [['events-before-confirmations'], 'AGENT_STATE_EVENT'],
    ]) {
      const { setState, events, heard } = await opened({ quirks });
      await events();
      await setState('LOGIN');
      expect(heard[0].type).toBe(first);
    }
  });
});

describe('it refuses', () => {
  test("an agent's wrong moves, with Unified CCE's codes", async () => {
    const { simulator, send, setState } = await opened();
    const dial = (dialedNumber = '2025550100') => send('MAKE_CALL_REQ', { agentInstrument: '2001', dialedNumber });
    expect([await setState('LOGOUT'), await setState('LOGIN', { agentInstrument: '9' })]).toEqual([10101, 10004]);
    await setState('LOGIN');
    expect([await setState('LOGIN'), await setState('WORK_READY'), await dial('9005550100')]).toEqual([
      10102, 10108, 10109,
    ]);
    await setState('AVAILABLE');
    expect(await setState('LOGOUT')).toBe(10112);
    const ringing = simulator.inboundCall({ agentId: '1001' });
    expect([
      await setState('NOT_READY'),
      await setState('AVAILABLE'),
      await dial(),
      await send('HOLD_CALL_REQ', ringing),
    ]).toEqual([10104, 10111, 10106, 13082]);
    expect(await send('CLEAR_CONNECTION_REQ', { ...ringing, connectionDeviceId: 'other' })).toBe(13044);
  });

  test.each([
    [24, { versionNumber: 26 }, 'E_CTI_INVALID_VERSION'],
    [24, { idleTimeout: 19 }, 'E_CTI_INVALID_TIMEOUT'],
    [24, { reserved2: 1 }, 'E_CTI_INVALID_RESERVED_FIELD'],
    [23, { servicesRequested: 0x2000010 }, 'E_CTI_INVALID_SERVICE_MASK'],
    [22, { callMsgMask: 0x10000000 }, 'E_CTI_INVALID_CALL_MSG_MASK'],
    [24, { agentStateMask: 0x4000 }, 'E_CTI_INVALID_AGENT_STATE_MASK'],
    [16, { configMsgMask: 0x20 }, 'E_INVALID_CONFIG_MSG_MASK'],
  ])('to open at protocol %i with %j', async (version, fields, status) => {
    expect(await (await clientOf(await simulatorFor(), version)).open(fields)).toBe(status);
  });

  test('what is badly formed, too new, too early or not granted', async () => {
    const { open, send, sendFrame, frame } = await clientOf(await simulatorFor({ services: 0x14 }), 22);
    expect(await send('HEARTBEAT_REQ')).toBe('E_CTI_SESSION_NOT_OPEN');
    expect((await open()).servicesGranted).toBe(0x14);
    const call = frame('MAKE_CALL_REQ', { agentInstrument: '2001', dialedNumber: '1' }).subarray(8);
    const plus = (hex) => sendFrame(rawFrame(56, Buffer.concat([call, Buffer.from(hex, 'hex')])));
    expect(await plus(`000d002a${'78'.repeat(41)}00`)).toBe('E_CTI_INVALID_FIELD_LENGTH');
    expect(await plus('0052000461006200')).toBe('E_CTI_INVALID_NUM_NAMED_VARIABLES');
    expect(await plus('2329000100')).toBe('E_CTI_INVALID_TAG_FOR_MSG_TYPE');
    expect(await sendFrame(rawFrame(56, call.subarray(0, 32)))).toBe('E_CTI_REQUIRED_DATA_MISSING');
    expect(await sendFrame(rawFrame(268, Buffer.alloc(14)))).toBe('E_CTI_INVALID_MSG_TYPE_FOR_VERSION');
    expect(await send('SET_CALL_DATA_REQ', { connectionDeviceId: '1' })).toBe('E_CTI_FUNCTION_NOT_AVAILABLE');
    expect(await send('QUERY_AGENT_STATE_REQ', { agentId: '1001', peripheralId: 1 })).toBe(
      'E_CTI_INVALID_PERIPHERAL_ID',
    );
    expect(await open()).toBe('E_CTI_SESSION_ALREADY_OPEN');
  });

  test('a wrong password and an ECC variable that is not configured, when told to', async () => {
    const { send, setState, heard } = await opened({ agentPassword: 'right', eccVariables: ['user.a'] });
    await setState('LOGIN', { agentPassword: 'wrong' });
    expect(heard.at(-1).fields.failureCode).toBe(enums.ControlFailureCode.CF_INVALID_PASSWORD_SPECIFIED);
    await setState('LOGIN', { agentPassword: 'right' });
    const call = { agentInstrument: '2001', dialedNumber: '2002', namedVariables: [{ name: 'user.b', value: '' }] };
    expect(await send('MAKE_CALL_REQ', call)).toBe('E_CTI_NAMED_VARIABLE_NOT_CONFIGURED');
  });

  test('wrap-up data two minutes after the end', async () => {
    const { simulator, send } = await opened();
    simulator.makeAvailable('1001');
    const call = simulator.inboundCall({ agentId: '1001' });
    simulator.callerHangsUp('1001');
    simulator.advance(119_000);
    expect(await send('SET_CALL_DATA_REQ', { ...call, callType: 2, callWrapupData: 'x' })).toHaveProperty('invokeId');
    simulator.advance(1_000);
    expect(await send('SET_CALL_DATA_REQ', { ...call, callType: 2, callWrapupData: 'x' })).toBe('E_CTI_INVALID_CALLID');
  });
});

test('a session gets only the events that its masks and services select', async () => {
  const { simulator, events } = await opened({}, { callMsgMask: 0x1, agentStateMask: 0x8 });
  simulator.makeAvailable('1001');
  simulator.inboundCall({ agentId: '1001' });
  simulator.inboundTask({ agentId: '1001' });
  expect(await events()).toEqual(['AVAILABLE', 'DELIVERED']);
});

test('statistics are counted from what happened, once wrap-up is over', async () => {
  const { simulator, send } = await opened({ wrapUpSeconds: 4, agents: 5 });
  const figures = () => send('QUERY_AGENT_STATISTICS_REQ', { agentId: '1001' });
  simulator.makeAvailable('1001');
  simulator.advance(7_000);
  const call = simulator.inboundCall({ agentId: '1001' });
  await send('ANSWER_CALL_REQ', call);
  simulator.advance(10_000);
  await send('HOLD_CALL_REQ', call);
  expect(await send('QUERY_SKILL_GROUP_STATISTICS_REQ', { skillGroupNumber: 100 })).toMatchObject({
    agentsLoggedOn: 1,
    agentsHold: 1,
    callsQNow: 0xffffffff,
  });
  simulator.advance(3_000);
  simulator.callerHangsUp('1001');
  expect((await figures()).handledCallsSession).toBe(0);
  simulator.advance(4_000);
  expect(await figures()).toMatchObject({
    loggedOnTimeSession: 24,
    availTimeSession: 7,
    handledCallsSession: 1,
    handledCallsTalkTimeSession: 13,
    handledCallsAfterCallTimeSession: 4,
    handledCallsTimeSession: 17,
    incomingCallsHeldSession: 1,
    incomingCallsHeldTimeSession: 3,
  });
  const handled = async (skillGroupNumber) =>
    (await send('QUERY_SKILL_GROUP_STATISTICS_REQ', { skillGroupNumber })).handledCallsToday;
  expect([await handled(100), await handled(101)]).toEqual([1, 0]);
});

test('the five-minute figures slide, and those of a TDM queue are unknown in every period', async () => {
  const { simulator, send } = await opened({ wrapUpSeconds: 0, agents: 5 });
  const figures = () => send('QUERY_SKILL_GROUP_STATISTICS_REQ', { skillGroupNumber: 100 });
  simulator.makeAvailable('1001');
  await send('ANSWER_CALL_REQ', simulator.inboundCall({ agentId: '1001' }));
  simulator.callerHangsUp('1001');
  const counts = [];
  for (const seconds of [0, 147, 147, 8]) {
    simulator.advance(seconds * 1000);
    counts.push((await figures()).handledCallsTo5);
  }
  expect(counts).toEqual([1, 1, 1, 0]);
  const tdm = Object.entries(await figures()).filter(([name]) => /^(callsQ|longestCallQ)/.test(name));
  expect(tdm.map(([, value]) => value)).toEqual(Array(12).fill(0xffffffff));
});

// A task is offered for the first tenth of its 100 s, paused from 40 s to 60 s, and wrapped up from 85 s.
test.each([
  ['NOT_ACTIVE', 'no task', []],
  ['RESERVED', 'two offers', [5, 1]],
  ['ACTIVE', 'an accepted task and an offer', [20, 1]],
  ['ACTIVE', 'a paused task and an active one', [50, 20]],
  ['PAUSED', 'two paused tasks', [55, 45]],
  ['WORK_READY', 'a wrap-up and a paused task', [90, 50]],
  ['ACTIVE', 'a wrap-up and an active task', [90, 70]],
])("an agent is %s with %s, as Finesse's guide defines it", async (state, _, ages) => {
  const { simulator, send } = await opened();
  simulator.makeAvailable('1001');
  for (const [index, age] of ages.entries()) {
    simulator.inboundTask({ agentId: '1001', mediaDomainId: '5000', course: 'paused', durationSeconds: 100 });
    simulator.advance((age - (ages[index + 1] ?? 0)) * 1000);
  }
  const { agentState, numTasks } = await send('QUERY_AGENT_STATE_REQ', { agentId: '1001', mrdId: 5000 });
  expect([nameOf(enums.AgentState, agentState), numTasks]).toEqual([`AGENT_STATE_${state}`, ages.length]);
});

test('a seed gives the same day, and the first five agents are left alone', async () => {
  const day = async (seed) => {
    const simulator = await simulatorFor({ seed, callsPerSecond: 1, agents: 50, wrapUpSeconds: 5 });
    simulator.advance(300_000);
    const { agents, calls, tasks } = simulator.truth();
    return { agents, calls, tasks: tasks.map(({ agentId, state }) => [agentId, state]) };
  };
  const [first, again, other] = [await day(1), await day(1), await day(2)];
  expect(again).toEqual(first);
  expect(other.calls).not.toEqual(first.calls);
  expect([first.calls.length > 5, first.tasks.length > 0]).toEqual([true, true]);
  expect(first.agents.slice(0, 5).map(({ state }) => state)).toEqual(Array(5).fill('LOGOUT'));
});

describe('it shows what published logs show', () => {
  async function routed(quirks) {
    const { simulator, send, heard } = await opened({ quirks });
    simulator.makeAvailable('1001');
    await send(
      'ANSWER_CALL_REQ',
      simulator.inboundCall({ agentId: '1001', skillGroupId: '5001', data: { ani: '555' } }),
    );
    simulator.callerHangsUp('1001');
    await send('HEARTBEAT_REQ');
    const all = (type) => heard.filter((message) => message.type === type).map(({ fields }) => fields);
    return {
      begins: all('BEGIN_CALL_EVENT').map((begin) => [
        begin.peripheralId,
        begin.connectionDeviceIdType,
        begin.connectionDeviceId,
      ]),
      reserved: all('AGENT_STATE_EVENT').find(({ agentState }) => agentState === 8).skillGroupState,
      delivered: all('CALL_DELIVERED_EVENT')[0],
      leavers: all('CALL_CONNECTION_CLEARED_EVENT').length,
      endedOn: all('END_CALL_EVENT').at(-1).connectionDeviceId,
    };
  }

  test('by default', async () => {
    expect(await routed([])).toMatchObject({
      begins: [
        [IVR, 0, ''],
        [IVR, 0, ''],
        [5000, 1, '555'],
      ],
      reserved: enums.AgentState.AGENT_STATE_BUSY_OTHER,
      delivered: { alertingDeviceType: 76, callingDeviceType: 0, eventCause: 22, connectionDeviceId: '2001' },
      leavers: 2,
      endedOn: '',
    });
  });

  test('and the other readings as quirks', async () => {
    const quirks = ['begin-on-agent', 'single-routed-call', 'external-device-types', 'no-causes'];
    expect(await routed([...quirks, 'delivered-on-caller', 'no-connection-cleared', 'named-ends'])).toMatchObject({
      begins: [[5000, 0, '2001']],
      delivered: {
        alertingDeviceType: 0,
        callingDeviceType: 75,
        eventCause: 0xffff,
        connectionDeviceId: '555',
        localConnectionState: 3,
      },
      leavers: 0,
      endedOn: '2001',
    });
  });
});
