// What must hold for a customer's contact when the gateway, the network or the clock is disturbed.
import { stoppedClock } from '../support/clock.js';
import { newDatabase } from '../support/database.js';
import { gatewayFor, signIn, simulatorFor } from '../support/gateway.js';
import { Phones } from '../support/phones.js';
import { until } from '../support/wait.js';

const CUSTOMER = '2025550100';
const FIELDS = 'agentId contactId customerNumber outcome talkSeconds wrapUpSeconds startedAt endedAt data { wrapUp }';

const recordsOf = (api, count, filter = {}) =>
  until(async () => {
    const query = `query ($filter: CallRecordFilter) { callRecords(filter: $filter) { nodes { ${FIELDS} } } }`;
    const { nodes } = (await api.data(query, { filter })).callRecords;
    expect(nodes).toHaveLength(count);
    return nodes.reverse();
  });

const popOf = (api, agentId) =>
  until(async () => {
    const { calls } = (await api.data(`{ agent(id: "${agentId}") { calls { screenPop(agentId: "${agentId}") } } }`))
      .agent;
    return calls[0]?.screenPop ?? false;
  });

async function centre(quirks = []) {
  const simulator = await simulatorFor({ quirks });
  const options = { cti: simulator.address, history: await newDatabase() };
  const { gateway, api } = await gatewayFor(options);
  await signIn(api, '1001', '1002');
  const answer = async (agentId) => {
    await popOf(api, agentId);
    return api.command('answerCall', { agentId });
  };
  const takeCall = () => {
    simulator.inboundCall({ agentId: '1001', data: { ani: CUSTOMER } });
    return answer('1001');
  };
  const inOutage = async (happen) => {
    simulator.setOpcDown(true);
    await until(async () => !(await api.data('{ status { ready } }')).status.ready);
    happen();
    simulator.setOpcDown(false);
    await gateway.ready();
  };
  return { simulator, phones: new Phones(simulator), options, gateway, api, answer, takeCall, inOutage };
}

test.each([
  ['a routed call', '1001', ({ takeCall }) => takeCall()],
  ['a direct call', '1001', ({ phones, answer }) => phones.directCall('1001', CUSTOMER, 'first') && answer('1001')],
  [
    'a call that was transferred on a new call ID',
    '1002',
    async ({ api, simulator, takeCall, answer }) => {
      await takeCall();
      simulator.makeAvailable('1002');
      await api.command('transferCall', { agentId: '1001', to: '8005550100' });
      await answer('1002');
    },
  ],
])('the screen pop and contact of %s are the same after a restart', async (_, agentId, arrange) => {
  const first = await centre();
  await arrange(first);
  const pop = await popOf(first.api, agentId);
  await first.gateway.close();

  const { api } = await gatewayFor(first.options);
  expect(await popOf(api, agentId)).toBe(pop);
  await api.command('hangUp', { agentId });
  await api.command('setAgentState', { agentId, state: 'NOT_READY' });
  expect(await recordsOf(api, 1, { agentIds: [agentId] })).toMatchObject([
    { contactId: pop, customerNumber: CUSTOMER },
  ]);
});

test("the ID of a customer's first call finds the records of the calls that followed it", async () => {
  const { api, simulator, takeCall, answer } = await centre();
  const { id } = await takeCall();
  simulator.makeAvailable('1002');
  await api.command('transferCall', { agentId: '1001', to: '8005550100' });
  expect((await answer('1002')).id).not.toBe(id);
  await api.command('hangUp', { agentId: '1002' });
  for (const agentId of ['1001', '1002']) await api.command('setAgentState', { agentId, state: 'NOT_READY' });
  expect(await recordsOf(api, 2, { callId: id })).toMatchObject([{ outcome: 'TRANSFERRED' }, { outcome: 'HANDLED' }]);
});

test.each([[[]], [['consult-call-survives']]])(
  "with %j, a note goes to the customer's record after a transfer that happened in an outage",
  async (quirks) => {
    const { api, phones, takeCall, inOutage } = await centre(quirks);
    await takeCall();
    await api.command('consultCall', { agentId: '1001', to: '2002' });
    await api.command('answerCall', { agentId: '1002' });
    await inOutage(() => phones.completeConsultation('1001'));
    expect((await api.data('{ agent(id: "1001") { wrapUpCall { customerNumber } } }')).agent.wrapUpCall).toEqual({
      customerNumber: CUSTOMER,
    });
    await api.command('setCallData', { agentId: '1001', data: { wrapUp: 'Passed on' } });
    await api.command('setAgentState', { agentId: '1001', state: 'NOT_READY' });
    await api.command('hangUp', { agentId: '1002' });
    await api.command('setAgentState', { agentId: '1002', state: 'NOT_READY' });
    expect(await recordsOf(api, 2, { customerNumber: CUSTOMER })).toMatchObject([
      { agentId: '1001', customerNumber: CUSTOMER, data: { wrapUp: 'Passed on' } },
      { agentId: '1002', customerNumber: CUSTOMER, data: { wrapUp: null } },
    ]);
  },
);

test.each([
  ['a private call', true],
  ['a missed call', false],
])("the wrap-up and its note stay with the customer's call when %s ends later", async (_, isAnswered) => {
  const clock = stoppedClock();
  const { api, phones, takeCall } = await centre();
  const { id } = await takeCall();
  phones.directCall('1001', '3035550100', 'second');
  await until(async () => (await api.data('{ calls { nodes { id } } }')).calls.nodes.length === 2);
  if (isAnswered) await api.command('answerCall', { agentId: '1001' });
  await api.command('hangUp', { agentId: '1001', callId: id });
  phones.callerHangsUp('1001');
  await until(async () => !(await api.data('{ calls { nodes { id } } }')).calls.nodes.length);
  expect((await api.command('setCallData', { agentId: '1001', data: { wrapUp: 'Sold' } })).id).toBe(id);
  clock.advance(7_000);
  await api.command('setAgentState', { agentId: '1001', state: 'NOT_READY' });
  expect(await recordsOf(api, 2)).toMatchObject([
    { customerNumber: '3035550100', wrapUpSeconds: 0, data: { wrapUp: null } },
    { customerNumber: CUSTOMER, wrapUpSeconds: 7, data: { wrapUp: 'Sold' } },
  ]);
});

test('a note is sent however long the wrap-up has lasted, and the call is forgotten afterwards', async () => {
  const clock = stoppedClock();
  const { api, takeCall } = await centre();
  const { id } = await takeCall();
  await api.command('hangUp', { agentId: '1001' });
  clock.advance(300_000);
  await api.command('setAgentState', { agentId: '1002', state: 'AVAILABLE' });
  await api.command('setCallData', { agentId: '1001', data: { wrapUp: 'Late' } });
  clock.advance(1_000);
  await api.command('setAgentState', { agentId: '1001', state: 'NOT_READY' });
  expect(await recordsOf(api, 1)).toMatchObject([{ wrapUpSeconds: 301, data: { wrapUp: 'Late' } }]);
  expect((await api.data(`{ call(id: "${id}") { id } }`)).call).toBeNull();
});

test.each([90_000, -90_000])('when the clock steps by %i ms, a call of 2 s is stored as 2 s', async (stepMs) => {
  const clock = stoppedClock();
  const { api, takeCall } = await centre();
  await takeCall();
  clock.advance(1_000);
  clock.step(stepMs);
  clock.advance(1_000);
  await api.command('hangUp', { agentId: '1001' });
  await api.command('setAgentState', { agentId: '1001', state: 'NOT_READY' });
  const [{ talkSeconds, startedAt, endedAt }] = await recordsOf(api, 1);
  expect([talkSeconds, Date.parse(startedAt), Date.parse(endedAt)]).toEqual([2, Date.now() - 2_000, Date.now()]);
  const { nodes } = (await api.data('{ agentStateRecords { nodes { state seconds } } }')).agentStateRecords;
  expect(nodes).toContainEqual({ state: 'TALKING', seconds: 2 });
});

test.each([
  [5, 'kept', 15],
  [3_600, 'forgotten', null],
])("after an outage of %i s, the start of an agent's unchanged state is %s", async (seconds, _, lasted) => {
  const clock = stoppedClock();
  const { api, inOutage } = await centre(['no-supervisor-service']);
  await api.command('setAgentState', { agentId: '1001', state: 'AVAILABLE' });
  clock.advance(10_000);
  await inOutage(() => clock.advance(seconds * 1000));
  const { stateSince } = (await api.data('{ agent(id: "1001") { stateSince } }')).agent;
  expect(stateSince && (Date.now() - Date.parse(stateSince)) / 1000).toBe(lasted);
  await api.command('setAgentState', { agentId: '1001', state: 'NOT_READY' });
  const query = '{ agentStateRecords(filter: { agentIds: ["1001"] }) { nodes { state seconds } } }';
  await until(async () => {
    const available = (await api.data(query)).agentStateRecords.nodes.filter(({ state }) => state === 'AVAILABLE');
    // This server has no rosters, so nothing vouches for the time of the outage.
    expect(available.reduce((sum, node) => sum + node.seconds, 0)).toBe(10);
  });
});
