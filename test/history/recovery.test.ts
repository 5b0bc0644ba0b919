// Records of calls that a gateway saw only some of, because it stopped, was killed, or lost its CTI Server.
import { sql } from 'kysely';
import { erase } from '../../src/history/database/deletes.js';
import { migrate } from '../../src/history/database/migrations.js';
import { callPage } from '../../src/history/database/reads.js';
import { store } from '../../src/history/database/writes.js';
import { stoppedClock } from '../support/clock.js';
import { callRecord, connectTo, newDatabase } from '../support/database.js';
import { gatewayFor, signIn, simulatorFor } from '../support/gateway.js';
import { Phones } from '../support/phones.js';
import { until } from '../support/wait.js';

const RECORDS = `{ callRecords { nodes {
  agentId customerNumber skillGroupId outcome partial talkSeconds wrapUpSeconds data { wrapUp } } } }`;

/** Time passes only when the test says so. */
async function site(more = {}, quirks = []) {
  const clock = stoppedClock();
  const simulator = await simulatorFor({ quirks });
  const options = { cti: simulator.address, history: await newDatabase(), ...more };
  const database = await connectTo(options.history);
  const openRows = () => database.main.selectFrom('ctiOpenCalls').selectAll().execute();
  const self = {
    ...{ clock, options, database, openRows },
    ...(await gatewayFor(options)),
    simulator,
    async pass(seconds) {
      for (let round = 0; round < 2; round++) await self.api.data('{ agentState(agentId: "1001") { state } }');
      clock.advance(seconds * 1000);
      simulator.advance(seconds * 1000);
    },
    async answer(agentId, ani) {
      simulator.inboundCall({ agentId, data: { ani, callVariable1: 'ACC-1' } });
      await until(() => self.api.command('answerCall', { agentId }));
    },
    finish: (agentId) => self.api.command('setAgentState', { agentId, state: 'NOT_READY' }),
    async restart(meanwhile = () => undefined) {
      await self.gateway.close();
      const before = await openRows();
      clock.advance(20_000);
      simulator.advance(20_000);
      await meanwhile();
      Object.assign(self, await gatewayFor(options), { simulator });
      await until(async () => !(await openRows()).some(({ writer }) => writer === before[0].writer));
    },
    /** Compares every record, once no open one is left. */
    expectRecords: (expected) =>
      until(async () => {
        expect(await openRows()).toEqual([]);
        const { nodes } = (await self.api.data(RECORDS)).callRecords;
        expect(nodes.sort((a, b) => a.agentId - b.agentId)).toMatchObject(expected);
      }),
  };
  await signIn(self.api, '1001', '1002', '1003');
  return self;
}

test('across a restart, a call and a wrap-up go on, and a call that has ended meanwhile is closed', async () => {
  const at = await site();
  for (const number of [1, 2, 3]) await at.answer(`100${number}`, `50${number}`);
  await at.pass(30);
  await at.api.command('hangUp', { agentId: '1001' });
  await at.api.command('setCallData', { agentId: '1001', data: { wrapUp: 'Sold' } });
  await at.pass(4);
  await at.restart(() => {
    at.simulator.callerHangsUp('1003');
    at.simulator.signOut('1003');
  });
  await at.pass(5);
  await at.api.command('hangUp', { agentId: '1002' });
  await at.pass(1);
  for (const agentId of ['1001', '1002']) await at.finish(agentId);
  const common = { partial: true, skillGroupId: '5000' };
  await at.expectRecords([
    {
      ...common,
      customerNumber: '501',
      outcome: 'HANDLED',
      talkSeconds: 30,
      wrapUpSeconds: 10,
      data: { wrapUp: 'Sold' },
    },
    { ...common, customerNumber: '502', outcome: 'HANDLED', talkSeconds: 39, wrapUpSeconds: 1 },
    { ...common, customerNumber: '503', outcome: 'UNKNOWN', talkSeconds: 34, wrapUpSeconds: 0 },
  ]);
});

test('across a restart, a wrap-up that the roster shows to be a later one is not added to the record', async () => {
  const at = await site();
  await at.answer('1001', '501');
  await at.api.command('hangUp', { agentId: '1001' });
  await at.pass(4);
  await at.restart(() => {
    at.simulator.makeAvailable('1001');
    at.simulator.inboundCall({ agentId: '1001' });
    new Phones(at.simulator).answer('1001');
    at.simulator.callerHangsUp('1001');
  });
  await at.pass(5);
  await at.finish('1001');
  await at.expectRecords([{ customerNumber: '501', wrapUpSeconds: 4 }]);
});

test('after a kill, a call has the time until the last heartbeat', async () => {
  const at = await site();
  await at.answer('1001', '501');
  await at.pass(60);
  const { main } = at.database;
  const writers = () => main.selectFrom('ctiWriters').selectAll().execute();
  await until(async () => (await writers())[0].seenAt === Date.now());
  const [rows, [writer]] = [await at.openRows(), await writers()];
  // The tables are put back as a kill would have left them.
  await at.restart(async () => {
    await main.deleteFrom('ctiOpenCalls').execute();
    await main.insertInto('ctiOpenCalls').values(rows).execute();
    await main.updateTable('ctiWriters').set(writer).execute();
  });
  await at.pass(5);
  await at.api.command('hangUp', { agentId: '1001' });
  await at.finish('1001');
  await at.expectRecords([{ talkSeconds: 65, partial: true }]);
});

const outage = async (at, meanwhile) => {
  at.simulator.setOpcDown(true);
  await until(async () => !(await at.api.data('{ status { ready } }')).status.ready);
  at.clock.advance(20_000);
  meanwhile();
  at.simulator.setOpcDown(false);
  await at.gateway.ready();
};

describe.each([
  ['an outage', outage],
  ['a restart', (at, meanwhile) => at.restart(meanwhile)],
])('in %s', (_, gap) => {
  test.each([
    [[], 'during'],
    [['consult-call-survives'], 'during'],
    [['shared-call-ids', 'opaque-connection-ids'], 'during'],
    [[], 'after'],
    [['shared-call-ids', 'opaque-connection-ids'], 'after'],
  ])('with %j, a transfer %s it gives each agent one record', async (quirks, when) => {
    const at = await site({}, quirks);
    await at.answer('1001', '501');
    await at.pass(10);
    await at.api.command('consultCall', { agentId: '1001', to: '2002' });
    await at.api.command('answerCall', { agentId: '1002' });
    await at.pass(6);
    const transfer = () => expect(new Phones(at.simulator).completeConsultation('1001')).toBe(true);
    await gap(at, () => when === 'during' && transfer());
    if (when === 'after') transfer();
    await at.pass(3);
    await at.api.command('hangUp', { agentId: '1002' });
    for (const agentId of ['1001', '1002']) await at.finish(agentId);
    await at.expectRecords([
      { agentId: '1001', customerNumber: '501', talkSeconds: 10, partial: true },
      { agentId: '1002', customerNumber: '501', talkSeconds: 9, partial: true, outcome: 'HANDLED' },
    ]);
  });

  test('a colleague who was dialled with a plain call, and then joined to the customer, has one record', async () => {
    const at = await site();
    const phones = new Phones(at.simulator);
    await at.answer('1001', '501');
    expect(phones.dialWhileHolding('1001', '2002')).toBe(true);
    await until(() => at.api.command('answerCall', { agentId: '1002' }));
    await at.pass(6);
    await gap(at, () => expect(phones.joinPlainCall('1001', 'transfer')).toBe(true));
    await at.pass(3);
    await at.api.command('hangUp', { agentId: '1002' });
    for (const agentId of ['1001', '1002']) await at.finish(agentId);
    await at.expectRecords([
      { agentId: '1001' },
      { agentId: '1001' },
      { agentId: '1002', customerNumber: '501', talkSeconds: 9 },
    ]);
  });
});

test("an open record's row obeys --no-history-data and `erase`", async () => {
  const at = await site({ historyData: false });
  await at.answer('1001', '501');
  await at.api.command('setCallData', { agentId: '1001', data: { wrapUp: 'Sold' } });
  await at.gateway.close();
  expect(JSON.stringify(await at.openRows())).toMatch(/^(?!.*(ACC-1|Sold)).*"501"/);
  expect([await erase(at.database, ['502']), await erase(at.database, ['501']), await at.openRows()]).toEqual([
    0,
    1,
    [],
  ]);
});

test('two lone gateways on one history say so, and make one record of a call', async () => {
  const options = { cti: (await simulatorFor()).address, history: await newDatabase() };
  const both = [await gatewayFor(options, { mayLogErrors: true }), await gatewayFor(options, { mayLogErrors: true })];
  await signIn(both[0].api, '1001');
  await both[0].api.command('makeCall', { agentId: '1001', to: '2025550123' });
  for (const { api, log } of both) {
    await until(async () =>
      expect((await api.data('{ status { history { problem } } }')).status.history.problem).toMatch(
        /^Another gateway .*--redis/,
      ),
    );
    expect(log.filter(({ level }) => level === 'error')).toMatchObject([
      { message: expect.stringMatching(/^Another gateway/) },
    ]);
  }
  await both[0].api.command('hangUp', { agentId: '1001' });
  await both[0].api.command('setAgentState', { agentId: '1001', state: 'NOT_READY' });
  await both[1].api.data('{ agentState(agentId: "1001") { state } }');
  for (const { gateway } of both) await gateway.close();
  const { nodes } = await callPage((await connectTo(options.history)).main, { filter: {}, first: 9 });
  expect(nodes).toMatchObject([{ customerNumber: '2025550123', partial: false }]);
});

describe('versions of one call, from gateways that saw different stretches of it', () => {
  const version = (id, startedAt, endedAt, more = {}) =>
    callRecord(id, {
      callId: 'c',
      contactId: 'k',
      startedAt,
      endedAt,
      leftAt: endedAt,
      talkMs: endedAt - startedAt,
      wrapUpMs: 0,
      ...more,
    });
  const unseenEnd = { partial: true, outcome: 'UNKNOWN', leftAt: 100 };
  const whole = version('run.7.1001', 10, 50);

  test.each([
    ['a stalled follower and the leader', [version('c-1001-10', 10, 20, unseenEnd), whole], ['HANDLED 40']],
    [
      'before and after a restart',
      [version('c-1001-10', 10, 20, unseenEnd), version('next.3.1001', 40, 45, { callId: 'd', partial: true })],
      ['HANDLED 15'],
    ],
    [
      'two that overlap',
      [version('c-1001-10', 10, 30, unseenEnd), version('next.3.1001', 20, 50, { partial: true })],
      ['HANDLED 30'],
    ],
    [
      'an agent who leaves and comes back',
      [whole, version('next.3.1001', 50, 70, { partial: true })],
      ['HANDLED 20', 'HANDLED 40'],
    ],
    [
      'a part that was lost from sight before the next began',
      [version('c-1001-1', 1, 5, unseenEnd), whole],
      ['HANDLED 40', 'UNKNOWN 4'],
    ],
    [
      'two that one log tells apart',
      [whole, version('run.9.1001', 20, 30, { callId: 'd', partial: true })],
      ['HANDLED 10', 'HANDLED 40'],
    ],
    ['two agents', [whole, version('next.3.1002', 10, 50, { agentId: '1002' })], ['HANDLED 40', 'HANDLED 40']],
  ])('%s, in any order and batches', async (_, versions, expected) => {
    const database = await connectTo(await newDatabase());
    await migrate(database);
    for (const order of [versions, versions.toReversed()])
      for (const batches of [[order, order], order.map((write) => [write])]) {
        await sql`delete from cti_calls`.execute(database.main);
        for (const batch of batches) await store(database, batch);
        const { nodes } = await callPage(database.main, { filter: {}, first: 9 });
        expect(nodes.map(({ outcome, talkMs }) => `${outcome} ${talkMs}`).sort()).toEqual(expected);
        expect(nodes.map(({ id }) => id)).toContain(order[0].record.id);
      }
  });
});

test('occupancy counts the states that are still going on, for those whom the caller asks about', async () => {
  const at = await site();
  for (const agentId of ['1001', '1002']) await at.api.command('setAgentState', { agentId, state: 'AVAILABLE' });
  await at.pass(1_000);
  await at.answer('1001', '501');
  await at.pass(1_000);
  const filter = '{ agentIds: ["1001", "1002"] }';
  const ask = `{ all: callSummary(filter: ${filter}) { occupancy } each: callSummary(by: AGENT, filter: ${filter}) { occupancy }
    team: callSummary(by: TEAM, filter: ${filter}) { teamId occupancy } hours: callSummary(by: HOUR, filter: { agentIds: ["1002"] }) { occupancy } }`;
  await until(async () => {
    const { hours, ...rest } = await at.api.data(ask);
    expect([rest, hours[0]]).toEqual([
      {
        all: [{ occupancy: 0.25 }],
        each: [{ occupancy: 0.5 }, { occupancy: 0 }],
        team: [{ teamId: '5000', occupancy: 0.25 }],
      },
      { occupancy: 0 },
    ]);
  });
});
