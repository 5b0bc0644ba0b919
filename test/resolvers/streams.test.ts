import { Client } from '../support/client.js';
import { FakeServer, rawFrame } from '../support/fake-server.js';
import { tempFile } from '../support/files.js';
import { gatewayFor, signIn, simulatorFor } from '../support/gateway.js';
import { TaskEventsDocument } from '../support/operations.generated.js';
import { until } from '../support/wait.js';

describe('tasks', () => {
  test('are followed in full with the embedded simulator', async () => {
    const { api, simulator } = await gatewayFor();
    await signIn(api, '1001');
    const events = await api.watch(TaskEventsDocument, { filter: { mediaDomainIds: ['5001'] } });
    await api.command('simulateTask', { agentId: '1001' });
    const task = await api.command('simulateTask', {
      agentId: '1001',
      mediaDomainId: '5001',
      data: { variables: [{ number: 1, value: 'Mail' }] },
    });
    expect(task).toMatchObject({
      id: expect.stringMatching(/^\d+_\d+_0$/),
      agent: { id: '1001' },
      data: { variable: 'Mail' },
    });
    simulator.advance(30_000);
    await events.event('ENDED');
    expect(events.kinds).toEqual([
      'BEGAN',
      'QUEUED',
      'DEQUEUED',
      'ROUTED',
      'OFFERED',
      'STARTED',
      'WRAPPED_UP',
      'DATA_UPDATED',
      'ENDED',
    ]);
    expect(await api.data(`{ task(id: "${task.id}") { disposition } tasks { totalCount } }`)).toEqual({
      task: { disposition: 'NORMAL_END_TASK' },
      tasks: { totalCount: 0 },
    });
  });

  test('on any other server come from the published announcement, and otherwise as raw bodies for unfiltered streams', async () => {
    const simulator = await simulatorFor();
    const { api } = await gatewayFor({ cti: simulator.address });
    const [all, own] = [
      await api.watch(TaskEventsDocument),
      await api.watch(TaskEventsDocument, { filter: { agentIds: ['1001'] } }),
    ];
    simulator.makeAvailable('1001');
    const id = simulator.inboundTask({ agentId: '1001' });
    expect(await all.event('OFFERED')).toMatchObject({
      task: null,
      matches: false,
      rawBody: expect.stringMatching(/^[\w+/]{20,}=*$/),
    });
    await api.caughtUp();
    expect(own.events).toMatchObject([
      { kind: 'ROUTED', matches: true, rawBody: null, task: { id, mediaDomainId: '5000' } },
      { kind: 'OFFERED', matches: true, rawBody: null, task: { id, state: 'OFFERED' } },
    ]);
  });

  test("are decoded with a site's own layout", async () => {
    const server = await FakeServer.start();
    const layouts = tempFile(
      JSON.stringify([
        {
          type: 195,
          name: 'START_TASK_EVENT',
          fixed: [
            { name: 'MRDID', type: 'INT' },
            { name: 'TaskID', type: 'TASKID' },
          ],
        },
      ]),
    );
    const { api } = await gatewayFor({ cti: server.address, layouts });
    const events = await api.watch(TaskEventsDocument);
    server.socket.write(
      Buffer.concat([
        rawFrame(195, Buffer.from('00001388000000010000000200000003', 'hex')),
        rawFrame(207, Buffer.from('hi')),
      ]),
    );
    await events.event('EXPIRED');
    expect(events.events).toMatchObject([
      { kind: 'STARTED', task: { id: '1_2_3', state: 'ACTIVE', mediaDomainId: '5000' } },
      { task: null, rawBody: 'aGk=' },
    ]);
  });
});

describe('statistics', () => {
  const UPDATES =
    'subscription ($ids: [ID!]!) { skillGroupStatisticsUpdates(skillGroupIds: $ids) { skillGroupId now { agentsLoggedOn } } }';

  test('for many dashboards load the server like one', async () => {
    const { api, sent } = await gatewayFor({ statisticsInterval: 600 });
    const dashboards = Array.from({ length: 500 }, () => api.subscribe(UPDATES, { ids: ['5000', '5001'] }));
    await Promise.all(
      Array.from({ length: 20 }, () => api.data('{ skillGroupStatistics(number: 100) { skillGroupId } }')),
    );
    await until(() => dashboards.every(({ events }) => events.length === 2));
    expect(
      sent('QUERY_SKILL_GROUP_STATISTICS_REQ')
        .map(({ fields }) => fields.skillGroupNumber)
        .sort(),
    ).toEqual([100, 101]);
  });

  test('come again only when they change, and an unknown group is an error', async () => {
    let agentsLoggedOn = 1;
    const server = await FakeServer.start({
      QUERY_SKILL_GROUP_STATISTICS_REQ: ({ answer, fields }) =>
        fields.skillGroupId === 1 ? answer({ agentsLoggedOn }) : answer({ status: 72 }, 'FAILURE_CONF'),
    });
    const { api } = await gatewayFor({ cti: server.address, statisticsInterval: 0.05 });
    const updates = api.subscribe(UPDATES, { ids: ['1'] });
    await server.next('QUERY_SKILL_GROUP_STATISTICS_REQ', 3);
    agentsLoggedOn = 2;
    await until(() => expect(updates.events.map(({ now }) => now.agentsLoggedOn)).toEqual([1, 2]));
    expect(await api.subscribe(UPDATES, { ids: ['2'] }).failure()).toMatchObject({
      code: 'CTI_REJECTED',
      status: 'E_CTI_INVALID_SKILL_GROUP',
    });
  });

  test("under a subscription are read afresh for each event, not from the first one's loaders", async () => {
    const { api, simulator } = await gatewayFor();
    await signIn(api, '1001');
    const events = await api.watch(
      'subscription { agentEvents(filter: { agentIds: ["1001"] }) { kind agent { statistics { session { loggedOnTime } } } } }',
    );
    for (const [index, state] of ['AVAILABLE', 'NOT_READY'].entries()) {
      simulator.advance(100_000);
      await api.command('setAgentState', { agentId: '1001', state });
      expect(Math.floor((await events.event('CHANGED', index)).agent.statistics.session.loggedOnTime / 100)).toBe(
        index + 1,
      );
    }
  });
});

test('statusChanges gives the status at once, then each change, and a notice tells of the peripheral', async () => {
  const { api, simulator } = await gatewayFor();
  const changes = await api.watch('subscription { statusChanges { ready peripheralOnline } }');
  const notices = await api.watch('subscription { notices(kinds: [SYSTEM]) { kind systemEvent } }');
  simulator.setPeripheralOnline(false);
  simulator.setPeripheralOnline(true);
  await until(() =>
    expect(changes.events.map(({ ready, peripheralOnline }) => [ready, peripheralOnline])).toEqual([
      [true, true],
      [false, false],
      [false, true],
      [true, true],
    ]),
  );
  expect(notices.events.map(({ systemEvent }) => systemEvent)).toEqual(['PERIPHERAL_OFFLINE', 'PERIPHERAL_ONLINE']);
});

test("idle subscriptions are let go of when their clients leave, and no agent's state changes", async () => {
  const { api, gateway, simulator } = await gatewayFor();
  await signIn(api, '1001');
  const other = new Client(gateway.url);
  const watchers = [
    await api.watch(TaskEventsDocument),
    await api.sse(TaskEventsDocument),
    await other.watch(TaskEventsDocument),
  ];
  await until(async () => expect([await api.metric('subscriptions'), await api.metric('sockets')]).toEqual([3, 3]));
  watchers[0].stop();
  watchers[1].stop();
  other.ws.terminate();
  await until(async () => expect([await api.metric('subscriptions'), await api.metric('sockets')]).toEqual([0, 0]));
  expect(simulator.truth().agents[0].state).toBe('NOT_READY');
});
