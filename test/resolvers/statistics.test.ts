// Watched queue figures, through overload, deletions and outages.
import { stoppedClock } from '../support/clock.js';
import { FakeServer } from '../support/fake-server.js';
import { gatewayFor } from '../support/gateway.js';
import { until } from '../support/wait.js';

const UPDATES = `subscription ($ids: [ID!]!) {
  skillGroupStatisticsUpdates(skillGroupIds: $ids) { skillGroupId measuredAt problem now { routerCallsQNow } }
}`;
const E_CTI_INVALID_SKILL_GROUP = 72;
const E_CTI_SERVER_NOT_MASTER = 92;

const refuse =
  (status) =>
  ({ answer }) =>
    answer({ status }, 'FAILURE_CONF');
const waiting =
  (routerCallsQNow) =>
  ({ answer }) =>
    answer({ routerCallsQNow, longestRouterCallQNow: 45, agentsAvail: 0 });

/** A server with no configuration, which answers for each group as `groups` says at the time. */
async function site(groups, options = {}) {
  const server = await FakeServer.start({
    QUERY_SKILL_GROUP_STATISTICS_REQ: (request) => groups[request.fields.skillGroupId](request),
  });
  const polls = (id) =>
    server.all('QUERY_SKILL_GROUP_STATISTICS_REQ').filter(({ fields }) => fields.skillGroupId === id);
  const afterPolls = async (id, more) => {
    const before = polls(id).length;
    await until(() => polls(id).length > before + more);
  };
  const started = await gatewayFor({ cti: server.address, statisticsInterval: 0.05, ...options });
  return { server, polls, afterPolls, ...started };
}

const eventsOf = (stream, id) => stream.events.filter(({ skillGroupId }) => skillGroupId === id);
const seen = (stream, id) => eventsOf(stream, id).map(({ now, problem }) => [now.routerCallsQNow, problem]);

test('an overloaded server gives the last figures with a problem, once, and again when it has cleared', async () => {
  const groups = { 1: waiting(3), 2: waiting(7) };
  const { api, afterPolls, log } = await site(groups);
  const stream = api.subscribe(UPDATES, { ids: ['1', '2'] });
  await until(() => stream.events.length === 2);
  groups[1] = refuse(E_CTI_SERVER_NOT_MASTER);
  await afterPolls(1, 4);
  const refused = [3, expect.stringContaining('E_CTI_SERVER_NOT_MASTER')];
  const latecomer = api.subscribe(UPDATES, { ids: ['1'] });
  await until(() => expect(seen(latecomer, '1')).toEqual([refused]));
  const recoveredAt = Date.now();
  groups[1] = waiting(3);

  await until(() => expect(seen(stream, '1')).toEqual([[3, null], refused, [3, null]]));
  const [, old, current] = eventsOf(stream, '1').map(({ measuredAt }) => Date.parse(measuredAt));
  expect([old < recoveredAt, current >= recoveredAt]).toEqual([true, true]);
  expect(seen(stream, '2')).toEqual([[7, null]]);
  expect(log.filter(({ message }) => message.includes('statistics'))).toMatchObject([{ level: 'warn' }]);
});

test.each([E_CTI_INVALID_SKILL_GROUP, E_CTI_SERVER_NOT_MASTER])('one refusal with %d goes unseen', async (status) => {
  const groups = { 1: waiting(3) };
  const { api } = await site(groups);
  const stream = api.subscribe(UPDATES, { ids: ['1'] });
  await until(() => stream.events.length === 1);
  groups[1] = (request) => {
    refuse(status)(request);
    groups[1] = waiting(4);
  };
  await until(() => stream.events.length === 2);
  expect(seen(stream, '1').flat()).toEqual([3, null, 4, null]);
});

test('a group that has never had figures has none, and no time', async () => {
  const { api } = await site({ 1: refuse(E_CTI_SERVER_NOT_MASTER) });
  const stream = api.subscribe(UPDATES, { ids: ['1'] });
  await until(() =>
    expect(stream.events).toEqual([
      { skillGroupId: '1', measuredAt: null, problem: expect.any(String), now: { routerCallsQNow: null } },
    ]),
  );
});

test('groups whose polls get no answer are called old, and hold up no other', async () => {
  const clock = stoppedClock();
  const silentIds = ['1', '2', '3', '4', '5', '6', '7', '8'];
  const groups = { ...Object.fromEntries(silentIds.map((id) => [id, () => undefined])), 9: waiting(7) };
  const { api, polls } = await site(groups);
  const stream = api.subscribe(UPDATES, { ids: [...silentIds, '9'] });
  await until(() => polls(8).length === 1);
  clock.advance(1_000);
  await until(() => expect(seen(stream, '9')).toEqual([[7, null]]));
  expect(stream.events).toHaveLength(1);
  clock.advance(1_000);
  await until(() => stream.events.length === 9);
  expect(seen(stream, '1')).toEqual([[null, expect.stringContaining('has not answered')]]);
  await until(() => (clock.advance(50), polls(9).length > 2));
  expect(polls(1)).toHaveLength(1);
});

test('a lost link is a problem at once, and so is its end, whatever the interval', async () => {
  const { api, simulator } = await gatewayFor({ statisticsInterval: 600 });
  const stream = api.subscribe(UPDATES, { ids: ['5000'] });
  await until(() => stream.events.length === 1);
  simulator.setOpcDown(true);
  const down = [0, expect.stringContaining('PGS_OPC_DOWN')];
  await until(() => expect(seen(stream, '5000')).toEqual([[0, null], down]));
  const latecomer = api.subscribe(UPDATES, { ids: ['5000', '5001'] });
  await until(() => expect([seen(latecomer, '5000'), seen(latecomer, '5001')]).toEqual([[down], [[null, down[1]]]]));
  simulator.setOpcDown(false);
  await until(() => expect(seen(stream, '5000')).toEqual([[0, null], down, [0, null]]));
});

test.each(['while it is watched', 'during an outage'])('a group that is deleted %s ends no stream', async (when) => {
  const { api, simulator, sent } = await gatewayFor({ statisticsInterval: 0.05 });
  const stream = api.subscribe(UPDATES, { ids: ['5000', '5001'] });
  await until(() => stream.events.length === 2);
  if (when === 'during an outage') simulator.dropSessions();
  simulator.deleteSkillGroup('5001');
  await until(() => expect(seen(stream, '5001').at(-1)).toEqual([0, expect.stringContaining('deleted')]));
  await until(() => expect(seen(stream, '5000').at(-1)).toEqual([0, null]));

  const pollsOf = (number) =>
    sent('QUERY_SKILL_GROUP_STATISTICS_REQ').filter(({ fields }) => fields.skillGroupNumber === number).length;
  const [live, deleted] = [pollsOf(100), pollsOf(101)];
  const again = api.subscribe(UPDATES, { ids: ['5001', '5000', '9999'] });
  await until(() => eventsOf(again, '9999').length > 0 && pollsOf(100) > live + 2);
  expect([seen(again, '5000')[0], seen(again, '9999'), pollsOf(101)]).toEqual([
    [0, null],
    [[null, expect.stringContaining('deleted')]],
    deleted,
  ]);
  expect(await api.subscribe(UPDATES, { ids: ['5001', '9999'] }).failure()).toMatchObject({
    code: 'CTI_REJECTED',
    status: 'E_CTI_INVALID_SKILL_GROUP',
  });
});

test('without a configuration, a list is refused once the server has refused each of its groups', async () => {
  const unknown = refuse(E_CTI_INVALID_SKILL_GROUP);
  const { api } = await site({ 1: waiting(3), 2: unknown, 3: unknown });
  const mixed = api.subscribe(UPDATES, { ids: ['1', '2'] });
  await until(() => mixed.events.length === 2);
  for (const ids of [['2'], ['2', '3']])
    expect(await api.subscribe(UPDATES, { ids }).failure()).toMatchObject({ status: 'E_CTI_INVALID_SKILL_GROUP' });
  expect([seen(mixed, '1'), seen(mixed, '2')]).toEqual([[[3, null]], [[null, expect.any(String)]]]);
});

test('a query says when the server gave its figures', async () => {
  stoppedClock();
  const { api } = await gatewayFor();
  expect(await api.data('{ skillGroupStatistics(number: 100) { measuredAt problem } }')).toEqual({
    skillGroupStatistics: { measuredAt: new Date(Date.now()).toISOString(), problem: null },
  });
});

test('/metrics has the figures of the named groups, and leaves out those that are old', async () => {
  const groups = { 1: waiting(3), 2: waiting(0xffffffff) };
  const { gateway } = await site(groups, { metricsSkillGroups: '1,2' });
  const samples = async () =>
    (await (await fetch(new URL('/metrics', gateway.url))).text()).match(/(?<=^cti_graphql_skill_group).*/gm);
  await until(async () =>
    expect(await samples()).toEqual([
      '_calls_waiting{skill_group="1"} 3',
      '_longest_wait_seconds{skill_group="1"} 45',
      '_longest_wait_seconds{skill_group="2"} 45',
      '_agents_available{skill_group="1"} 0',
      '_agents_available{skill_group="2"} 0',
      's_without_figures 0',
    ]),
  );
  groups[1] = refuse(E_CTI_SERVER_NOT_MASTER);
  await until(async () =>
    expect(await samples()).toEqual([
      '_longest_wait_seconds{skill_group="2"} 45',
      '_agents_available{skill_group="2"} 0',
      's_without_figures 1',
    ]),
  );
});
