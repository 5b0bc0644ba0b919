import { stoppedClock } from '../support/clock.js';
import { newDatabase } from '../support/database.js';
import { gatewayFor, handleCall, signIn, simulatorFor, takeCall } from '../support/gateway.js';
import { until } from '../support/wait.js';

const FIELDS = `id callId contactId agentId teamId skillGroupId direction customerNumber outcome startedAt endedAt partial holds
  ringSeconds talkSeconds holdSeconds wrapUpSeconds routerCallKey { callId } data { wrapUp variable(number: 1) }`;
const times = ({ ringSeconds, talkSeconds, holdSeconds, wrapUpSeconds }) => [
  ringSeconds,
  talkSeconds,
  holdSeconds,
  wrapUpSeconds,
];

/** Time passes only when the test says so. */
async function desk(quirks = [], options = {}) {
  const clock = stoppedClock();
  const simulator = await simulatorFor({ quirks });
  const started = await gatewayFor({ cti: simulator.address, history: await newDatabase(), ...options });
  const { api } = started;
  const wait = async (seconds) => {
    await api.data('{ agentState(agentId: "1001") { state } }');
    clock.advance(seconds * 1000);
  };
  const act = async (command, agentId, seconds, more) => {
    const result = await api.command(command, { agentId, ...more });
    await wait(seconds);
    return result;
  };
  const ring = async (agentId, seconds) => {
    simulator.inboundCall({ agentId, data: { ani: '2025550100', callVariable1: 'ACC-1' } });
    await wait(seconds);
  };
  const records = (count) =>
    until(async () => {
      const { nodes } = (await api.data(`{ callRecords { nodes { ${FIELDS} } } }`)).callRecords;
      expect(nodes).toHaveLength(count);
      return nodes.reverse();
    });
  await signIn(api, '1001', '1002', '1005');
  return {
    ...started,
    simulator,
    clock,
    wait,
    act,
    ring,
    records,
    finish: (id) => act('setAgentState', id, 1, { state: 'NOT_READY' }),
  };
}

test('a record has the times of a call, and its data as it stood after wrap-up and later', async () => {
  const { api, act, ring, records, finish } = await desk();
  await ring('1001', 3);
  const call = await act('answerCall', '1001', 10);
  await act('holdCall', '1001', 4);
  await act('retrieveCall', '1001', 20);
  await act('hangUp', '1001', 2);
  await act('setCallData', '1001', 5, { data: { wrapUp: 'Sold' } });
  await records(0);
  await finish('1001');
  const [record] = await records(1);
  expect([times(record), Date.parse(record.endedAt) - Date.parse(record.startedAt)]).toEqual([[3, 30, 4, 7], 44_000]);
  expect(record).toMatchObject({
    ...{ callId: call.id, agentId: '1001', teamId: '5000', skillGroupId: '5000', direction: 'INBOUND', holds: 1 },
    ...{
      customerNumber: '2025550100',
      outcome: 'HANDLED',
      partial: false,
      data: { wrapUp: 'Sold', variable: 'ACC-1' },
    },
    routerCallKey: { callId: expect.any(Number) },
  });
  await api.command('setCallData', { callId: call.id, data: { wrapUp: 'Returned' } });
  await until(async () =>
    expect(await records(1)).toEqual([{ ...record, data: { wrapUp: 'Returned', variable: 'ACC-1' } }]),
  );
});

test.each([[[]], [['consult-call-survives', 'shared-call-ids']]])(
  'with %j, a consultation is hold time, and a transfer gives each agent one record of the customer',
  async (quirks) => {
    const { api, act, ring, records, finish } = await desk(quirks);
    await ring('1001', 1);
    await act('answerCall', '1001', 10);
    const [{ screenPop }] = (await api.data('{ agent(id: "1001") { calls { screenPop(agentId: "1001") } } }')).agent
      .calls;
    await act('consultCall', '1001', 2, { to: '2002' });
    await act('answerCall', '1002', 6);
    await act('transferCall', '1001', 3);
    await act('setCallData', '1001', 0, { data: { wrapUp: 'Passed on' } });
    await finish('1001');
    await act('hangUp', '1002', 5);
    await act('setCallData', '1002', 0, { data: { wrapUp: 'Solved' } });
    await finish('1002');
    const both = await records(2);
    expect(both.map(times)).toEqual([
      [1, 10, 8, 3],
      [2, 10, 0, expect.any(Number)],
    ]);
    const common = {
      callId: both[0].callId,
      contactId: screenPop,
      customerNumber: '2025550100',
      direction: 'INBOUND',
      partial: false,
    };
    expect(both).toMatchObject([
      { ...common, agentId: '1001', outcome: 'TRANSFERRED', data: { wrapUp: 'Passed on' } },
      { ...common, agentId: '1002', outcome: 'HANDLED' },
    ]);
  },
);

test('a colleague who is only consulted has no customer, and monitor and greeting calls have no record', async () => {
  const { act, ring, records, finish } = await desk(['greeting-calls']);
  await ring('1001', 1);
  await act('answerCall', '1001', 5);
  await act('superviseCall', '1001', 5, { supervisorId: '1005', action: 'MONITOR' });
  await act('hangUp', '1005', 0);
  await act('consultCall', '1001', 1, { to: '2002' });
  await act('answerCall', '1002', 4);
  await act('hangUp', '1002', 1);
  await act('retrieveCall', '1001', 1);
  await act('hangUp', '1001', 1);
  await finish('1001');
  expect(await records(2)).toMatchObject([
    { agentId: '1002', direction: 'INTERNAL', customerNumber: null, talkSeconds: 4 },
    { agentId: '1001', direction: 'INBOUND', talkSeconds: 11, holdSeconds: 6, holds: 1 },
  ]);
});

test.each([[[]], [['no-connection-cleared']]])('with %j, each outcome is told from the others', async (quirks) => {
  const { simulator, wait, act, ring, records, finish } = await desk(quirks);
  await ring('1001', 2);
  simulator.callerHangsUp('1001');
  await ring('1001', 3);
  await act('deflectCall', '1001', 1, { to: '2002' });
  await act('answerCall', '1002', 1);
  await act('holdCall', '1002', 1);
  simulator.callerHangsUp('1002');
  await wait(1);
  await finish('1002');
  for (const to of ['2025550186', '2025550111']) {
    await act('makeCall', '1001', 2, { to });
    await act('hangUp', '1001', 1);
  }
  expect((await records(5)).map(({ outcome, direction }) => `${direction} ${outcome}`)).toEqual([
    ...['INBOUND ABANDONED_RINGING', 'INBOUND NOT_ANSWERED', 'INBOUND ABANDONED_ON_HOLD'],
    ...['OUTBOUND FAILED', 'OUTBOUND NOT_ANSWERED'],
  ]);
});

test('what happened in an outage is partial, and its time is not counted', async () => {
  const { gateway, api, simulator, clock, wait, act, ring, records, finish } = await desk();
  for (const agentId of ['1001', '1002']) {
    await ring(agentId, 0);
    await act('answerCall', agentId, 5);
  }
  simulator.setOpcDown(true);
  await until(async () => !(await api.data('{ status { ready } }')).status.ready);
  clock.advance(60_000);
  simulator.callerHangsUp('1001');
  simulator.setOpcDown(false);
  await gateway.ready();
  await wait(0);
  await act('hangUp', '1002', 0);
  for (const agentId of ['1001', '1002']) await finish(agentId);
  expect(await records(2)).toMatchObject([
    { agentId: '1001', outcome: 'UNKNOWN', partial: true, talkSeconds: 10 },
    { agentId: '1002', outcome: 'HANDLED', partial: true, talkSeconds: 5 },
  ]);
});

test("an agent's states are recorded with their reasons, and give the occupancy", async () => {
  const { api, act, ring, finish } = await desk([], { reasonCodes: [{ code: 2, name: 'Lunch' }] });
  await act('setAgentState', '1001', 600, { state: 'NOT_READY', reasonCode: 2 });
  await act('setAgentState', '1001', 28, { state: 'AVAILABLE' });
  await ring('1001', 2);
  await act('answerCall', '1001', 80);
  await act('hangUp', '1001', 10);
  await finish('1001');
  const ask = `{ agentStateRecords(filter: { agentIds: ["1001"] }, first: 5) { nodes { state seconds reason partial } }
    callSummary(by: AGENT, filter: { teamIds: ["5000"], agentIds: ["1001", "1002"] }) { agentId handled averageHandleSeconds occupancy } }`;
  await until(async () => {
    const { agentStateRecords, callSummary } = await api.data(ask);
    expect(agentStateRecords.nodes.map((node) => Object.values(node).join(' ')).reverse()).toEqual([
      ...[
        'NOT_READY 600 Lunch false',
        'AVAILABLE 28  false',
        'RESERVED 2  false',
        'TALKING 80  false',
        'WORK_READY 10  false',
      ],
    ]);
    expect(callSummary).toEqual([{ agentId: '1001', handled: 1, averageHandleSeconds: 90, occupancy: 0.75 }]);
  });
});

test('--no-history-data stores no call data', async () => {
  const { api } = await gatewayFor({ history: await newDatabase(), historyData: false });
  const stream = await api.watch(
    'subscription { callRecordAdded { record { customerNumber data { wrapUp variables { value } } } } }',
  );
  await signIn(api, '1001');
  const { id } = await handleCall(api, '1001', '555', { data: { variables: [{ number: 1, value: 'ACC-1' }] } });
  await api.command('setCallData', { callId: id, data: { wrapUp: 'late' } });
  await handleCall(api, '1001', '556');
  await until(() => stream.events.length === 2);
  const { nodes } = (await api.data('{ callRecords { nodes { data { wrapUp variables { value } } } } }')).callRecords;
  expect(nodes).toEqual(Array(2).fill({ data: { wrapUp: null, variables: [] } }));
});

test('the embedded simulator keeps a history, and a real server has none unless it is asked for', async () => {
  const embedded = await gatewayFor({ history: undefined, wrapUpSeconds: 0 });
  await takeCall(embedded.api, '1001');
  await embedded.api.command('hangUp', { agentId: '1001' });
  await until(async () => (await embedded.api.data('{ callSummary { calls } }')).callSummary[0].calls === 1);

  const { api } = await gatewayFor({ history: undefined, cti: (await simulatorFor()).address });
  const refusal = { code: 'HISTORY_DISABLED', message: expect.stringContaining('--history') };
  for (const field of ['callRecords', 'agentStateRecords', 'callSummary'])
    expect(await api.error(`{ ${field} { __typename } }`)).toMatchObject(refusal);
  expect(await api.subscribe('subscription { callRecordAdded { cursor } }').failure()).toMatchObject(refusal);
  expect((await api.data('{ status { history { lost } } }')).status.history).toBeNull();
});
