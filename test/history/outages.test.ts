// What the gateway shows and records of one agent through an outage, with both clocks under the test's control.
import { migrate } from '../../src/history/database/migrations.js';
import { store } from '../../src/history/database/writes.js';
import { stoppedClock } from '../support/clock.js';
import { connectTo, newDatabase } from '../support/database.js';
import { gatewayFor, signIn, simulatorFor } from '../support/gateway.js';
import { Phones } from '../support/phones.js';
import { FaultyProxy } from '../support/proxy.js';
import { until } from '../support/wait.js';

const agentId = '1001';
const LUNCH = 2;
const WITHOUT_ROSTERS = ['no-supervisor-service'];

async function desk(quirks = [], options = {}) {
  const clock = stoppedClock();
  const simulator = await simulatorFor({ quirks });
  const proxy = await FaultyProxy.to(simulator.address);
  const { gateway, api } = await gatewayFor({ cti: proxy.address, history: await newDatabase(), ...options });
  const startedAt = Date.now();
  const pass = (seconds) => (clock.advance(seconds * 1000), simulator.advance(seconds * 1000));
  const unready = () => until(async () => !(await api.data('{ status { ready } }')).status.ready);
  async function outage(meanwhile) {
    proxy.target = '127.0.0.1:1';
    proxy.reset();
    await unready();
    meanwhile();
    proxy.target = simulator.address;
    await gateway.ready();
  }
  const setState = (state, reasonCode?) => api.command('setAgentState', { agentId, state, reasonCode });
  const agent = async () =>
    (await api.data('{ agent(id: "1001") { state reasonCode stateSince wrapUpCall { customerNumber } } }')).agent;
  /** The agent's records since signing in, as "state reason from to" in seconds. */
  async function states() {
    await until(async () => !(await api.data('{ status { history { queued } } }')).status.history.queued);
    const query =
      '{ agentStateRecords(filter: { agentIds: ["1001"] }) { nodes { state reasonCode startedAt endedAt } } }';
    const second = (time) => (Date.parse(time) - startedAt) / 1000;
    return (await api.data(query)).agentStateRecords.nodes
      .filter((record) => record.state !== 'LOGOUT' && record.startedAt !== record.endedAt)
      .map(
        (record) => `${record.state} ${record.reasonCode || '-'} ${second(record.startedAt)} ${second(record.endedAt)}`,
      )
      .reverse();
  }
  return { api, gateway, simulator, proxy, pass, outage, unready, setState, agent, states };
}

test('a call that ends in a long outage has only the second of talk that was seen', async () => {
  const { api, simulator, pass, outage, setState, states } = await desk();
  await signIn(api, agentId);
  pass(20);
  simulator.inboundCall({ agentId });
  await until(() => api.command('answerCall', { agentId }));
  pass(1);
  await outage(() => (pass(10), simulator.callerHangsUp(agentId), pass(23)));
  pass(2);
  await setState('AVAILABLE');
  expect(await states()).toEqual(['NOT_READY - 0 20', 'TALKING - 20 21', 'WORK_NOT_READY - 31 56']);
});

test.each([
  [35, [], ['NOT_READY 2 0 57'], LUNCH],
  [35, WITHOUT_ROSTERS, ['NOT_READY 2 0 20', 'NOT_READY - 55 57'], null],
  [10, WITHOUT_ROSTERS, ['NOT_READY 2 0 20', 'NOT_READY - 30 32'], LUNCH],
])(
  'lunch through an outage of %i s with %j is recorded as far as it is known',
  async (seconds, quirks, records, shown) => {
    const { api, pass, outage, setState, agent, states } = await desk(quirks);
    await signIn(api, agentId);
    await setState('NOT_READY', LUNCH);
    pass(20);
    await outage(() => pass(seconds));
    expect(await agent()).toMatchObject({ reasonCode: shown, stateSince: shown && expect.any(String) });
    pass(2);
    await setState('AVAILABLE');
    expect(await states()).toEqual(records);
  },
);

test('a state that the roster shows to have begun again has lost its reason', async () => {
  const { api, simulator, pass, outage, setState, agent } = await desk();
  await signIn(api, agentId);
  await setState('NOT_READY', LUNCH);
  await outage(() => {
    pass(4);
    simulator.makeAvailable(agentId);
    simulator.inboundCall({ agentId });
    new Phones(simulator).ringOut(agentId);
    pass(6);
  });
  expect(await agent()).toMatchObject({ state: 'NOT_READY', reasonCode: null });
});

test('a link that goes silent has shown nothing since its last frame', async () => {
  const { api, gateway, simulator, proxy, pass, unready, setState, states } = await desk([], {
    heartbeatInterval: 0.2,
  });
  await signIn(api, agentId);
  pass(5);
  await api.data('{ agentState(agentId: "1001") { state } }');
  proxy.target = '127.0.0.1:1';
  proxy.stall();
  pass(3);
  simulator.makeAvailable(agentId);
  pass(12);
  await unready();
  proxy.heal();
  proxy.target = simulator.address;
  await gateway.ready();
  await setState('NOT_READY');
  expect(await states()).toEqual(['NOT_READY - 0 5', 'AVAILABLE - 8 20']);
});

describe('a wrap-up through an outage', () => {
  async function inWrapUp(quirks) {
    const context = await desk(quirks);
    await signIn(context.api, agentId);
    context.simulator.inboundCall({ agentId, data: { ani: '111' } });
    await until(() => context.api.command('answerCall', { agentId }));
    context.pass(10);
    await context.api.command('hangUp', { agentId });
    context.pass(4);
    return context;
  }
  const note = { agentId, data: { wrapUp: 'A note' } };
  const RECORDS = '{ callRecords { nodes { customerNumber wrapUpSeconds data { wrapUp } } } }';

  test.each([[[]], [WITHOUT_ROSTERS]])('is for no known call if the agent has had another (%j)', async (quirks) => {
    const { api, simulator, pass, outage, agent, setState } = await inWrapUp(quirks);
    await outage(() => {
      simulator.makeAvailable(agentId);
      simulator.inboundCall({ agentId, data: { ani: '222' } });
      new Phones(simulator).answer(agentId);
      pass(8);
      simulator.callerHangsUp(agentId);
    });
    expect(await agent()).toMatchObject({ state: expect.stringMatching(/^WORK/), wrapUpCall: null });
    expect(await api.refusal('setCallData', note)).toMatchObject({
      code: 'NOT_FOUND',
      message: expect.stringContaining('callId'),
    });
    pass(5);
    await setState('NOT_READY');
    await until(async () =>
      expect((await api.data(RECORDS)).callRecords.nodes).toEqual([
        { customerNumber: '111', wrapUpSeconds: 4, data: { wrapUp: null } },
      ]),
    );
  });

  test.each([
    [40, []],
    [2, WITHOUT_ROSTERS],
  ])('goes on after %i s with %j', async (seconds, quirks) => {
    const { api, pass, outage, agent } = await inWrapUp(quirks);
    await outage(() => pass(seconds));
    expect((await agent()).wrapUpCall).toEqual({ customerNumber: '111' });
    expect((await api.command('setCallData', note)).data.wrapUp).toBe('A note');
  });
});

test('the database stores only the part of a state that no other gateway has stored', async () => {
  const database = await connectTo(await newDatabase());
  await migrate(database);
  const state = (id, startedAt, endedAt, partial, agent = agentId) => ({
    kind: 'state',
    record: { id, agentId: agent, teamId: null, state: 'NOT_READY', reasonCode: null, startedAt, endedAt, partial },
  });
  await store(database, [state('a', 20, 30, true), state('other', 0, 100, true, '1002')]);
  await store(database, [state('b', 10, 50, false), state('c', 40, 60, true), state('d', 22, 28, true)]);
  await store(database, [state('b', 10, 50, false), state('e', 60, 70, false)]);
  const rows = await database.main
    .selectFrom('ctiAgentStates')
    .selectAll()
    .where('agentId', '=', agentId)
    .orderBy('startedAt')
    .execute();
  expect(rows.map(({ startedAt, endedAt, partial }) => [startedAt, endedAt, partial])).toEqual([
    [10, 20, 1],
    [20, 30, 1],
    [30, 50, 1],
    [50, 60, 1],
    [60, 70, 0],
  ]);
});
