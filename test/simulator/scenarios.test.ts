import { Client } from '../support/client.js';
import { tempFile } from '../support/files.js';
import { gatewayFor, simulatorFor } from '../support/gateway.js';
import { SITE } from '../support/site.js';
import { until } from '../support/wait.js';

const STATUS = '{ ready activeServer peripheralOnline pgStatus }';
const FAULT = `mutation ($fault: SimulatedFault!) { simulateFault(input: { fault: $fault }) ${STATUS} }`;
const RESET = `mutation { simulateReset ${STATUS} }`;
const CENTRE = `{ calls { nodes { id } } tasks { nodes { id } } agents { nodes { state } }
  skillGroupStatistics(skillGroupId: "6001") { now { routerCallsQNow } today { handledCalls } } }`;

async function site(options = {}) {
  const context = await gatewayFor({ simulatorSite: tempFile(SITE), wrapUpSeconds: 0, ...options });
  const { api } = context;
  const play = async (fault) => (await api.data(FAULT, { fault })).simulateFault;
  const waiting = async () => (await api.data(CENTRE)).skillGroupStatistics.now.routerCallsQNow;
  return { ...context, play, waiting };
}

test('callers wait in the queue for as long as it takes, and go to the next free agent, oldest first', async () => {
  const { api, simulator, waiting } = await site();
  for (const caller of [1, 2, 3, 4, 5]) {
    const input = { ani: `202555010${caller}`, callerEnteredDigits: `${caller}#` };
    expect(await api.command('simulateInboundCall', input)).toBeUndefined();
    expect(await waiting()).toBe(caller);
  }
  simulator.advance(3_600_000);
  const ringing = (agentId) =>
    until(async () => {
      const query = `{ calls(filter: { agentIds: ["${agentId}"] }) { nodes { ani data { callerEnteredDigits } } } }`;
      return (await api.data(query)).calls.nodes[0] ?? false;
    });
  simulator.makeAvailable('70013');
  simulator.makeAvailable('70012');
  expect(await ringing('70012')).toEqual({ ani: '2025550101', data: { callerEnteredDigits: '1#' } });
  simulator.makeAvailable('00417');
  expect(await ringing('00417')).toMatchObject({ ani: '2025550102' });
  await api.command('answerCall', { agentId: '70012' });
  await api.command('simulateCallerHangUp', { agentId: '70012' });
  expect(await ringing('70012')).toMatchObject({ ani: '2025550103' });
  expect(await waiting()).toBe(2);
});

test('a caller rings at once at the agent who has been free for longest', async () => {
  const { api, simulator } = await site();
  simulator.makeAvailable('00417');
  simulator.advance(1_000);
  simulator.makeAvailable('70012');
  expect((await api.command('simulateInboundCall', { ani: '' })).parties).toContainEqual(
    expect.objectContaining({ device: '0099', state: 'ALERTING' }),
  );
});

test.each([
  ['OFFLINE', 'ONLINE', { ready: false, peripheralOnline: false }],
  ['OPC_DOWN', 'OPC_UP', { ready: false, pgStatus: ['PGS_OPC_DOWN'] }],
])('%s shows in its answer, and %s ends it while the gateway is not ready', async (fault, end, status) => {
  const { play } = await site();
  expect(await play(fault)).toMatchObject(status);
  expect(await play(end)).toMatchObject({ ready: true, peripheralOnline: true, pgStatus: [] });
});

test('after FAILOVER, MAINTENANCE and DROP the next command works, on the side that is then active', async () => {
  const { api, simulator, play } = await site();
  const [sideA, sideB] = simulator.address.split(',');
  simulator.makeAvailable('70012');
  await api.command('simulateInboundCall', { agentId: '70012' });
  await api.command('answerCall', { agentId: '70012' });
  for (const [fault, activeServer] of [
    ['FAILOVER', sideB],
    ['MAINTENANCE', sideA],
    ['DROP', sideA],
    ['FAILOVER', sideB],
  ]) {
    expect(await play(fault)).toMatchObject({ ready: true, activeServer });
    await api.command('setCallData', { agentId: '70012', data: { variables: [{ number: 1, value: fault }] } });
  }
});

test('HANG and BUSY last until RECOVER and CALM', async () => {
  const { api, play } = await site({ heartbeatInterval: 0.2 });
  const state = '{ agentState(agentId: "70012") { state } }';
  await play('BUSY');
  expect(await api.error(state)).toMatchObject({ code: 'CTI_REJECTED' });
  await play('CALM');
  expect(await api.data(state)).toEqual({ agentState: { state: 'LOGOUT' } });
  await play('HANG');
  await until(async () => !(await api.data('{ status { ready } }')).status.ready);
  expect(await play('RECOVER')).toMatchObject({ ready: true });
});

test.each([[[]], [['OFFLINE']], [['OPC_DOWN', 'BUSY']], [['FAILOVER', 'HANG']]])(
  'simulateReset makes the next test begin as the first did, after the faults %j',
  async (faults) => {
    const { api, simulator, play } = await site({ wrapUpSeconds: 600 });
    const [start, { status }] = [await api.data(CENTRE), await api.data(`{ status ${STATUS} }`)];
    for (const agentId of ['70012', '00417']) simulator.makeAvailable(agentId);
    await api.command('simulateTask', { agentId: '70012' });
    for (let caller = 0; caller < 4; caller++) await api.command('simulateInboundCall', {});
    for (const agentId of ['70012', '00417']) await api.command('answerCall', { agentId });
    await api.command('hangUp', { agentId: '00417' });
    await api.command('setAgentState', { agentId: '00417', state: 'NOT_READY' });
    expect((await api.data(CENTRE)).skillGroupStatistics).toEqual({
      now: { routerCallsQNow: 2 },
      today: { handledCalls: 1 },
    });
    for (const fault of faults) await play(fault);

    expect(await api.data(RESET)).toEqual({ simulateReset: status });
    expect(await api.data(CENTRE)).toEqual(start);
    simulator.makeAvailable('70012');
    simulator.advance(600_000);
    expect(simulator.truth()).toMatchObject({ calls: [], tasks: [] });
    expect(await api.command('simulateInboundCall', { ani: '2025550199' })).toMatchObject({ ani: '2025550199' });
  },
);

test('simulateReset brings the made-up centre to rest too', async () => {
  const { api, simulator } = await gatewayFor({ callsPerSecond: 5, agents: 50, wrapUpSeconds: 2 });
  await api.data(RESET);
  simulator.advance(120_000);
  const { calls, tasks, agents } = await api.data(
    '{ calls { nodes { id } } tasks { nodes { id } } agents { nodes { state } } }',
  );
  expect([calls.nodes, tasks.nodes, simulator.truth().calls]).toEqual([[], [], []]);
  expect(new Set(agents.nodes.map(({ state }) => state))).toEqual(new Set(['LOGOUT']));
});

test('what concerns the whole centre needs an unbound credential with `control`', async () => {
  const apiKeys = [
    { name: 'reader', key: 'a-key-that-only-reads', scopes: ['read'] },
    { name: 'agent', key: 'a-key-of-one-agent', scopes: ['read', 'control'], agentId: '70012' },
    { name: 'team', key: 'a-key-of-one-whole-team', scopes: ['read', 'control'], teamIds: ['7001'] },
  ];
  const { gateway, simulator } = await site({ apiKeys });
  const queue = 'mutation { simulateInboundCall(input: {}) { settled } }';
  for (const { key } of apiKeys)
    for (const mutation of [FAULT, RESET, queue])
      expect(await new Client(gateway.url, key).error(mutation, { fault: 'OFFLINE' })).toMatchObject({
        code: 'FORBIDDEN',
      });
  expect(simulator.condition).toBe('well');
});

test('with a separate simulator, the refusal does not call the server real', async () => {
  const { api } = await gatewayFor({ cti: (await simulatorFor()).address });
  const { code, message } = await api.error(RESET);
  expect([code, message]).toEqual(['NOT_SIMULATED', expect.stringContaining('separate `cti-graphql simulate`')]);
  expect(message).not.toMatch(/real/);
});
