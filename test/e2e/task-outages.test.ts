// Tasks through outages, and beside a site's own layouts.
import { readFileSync } from 'node:fs';
import { Client } from '../support/client.js';
import { tempFile } from '../support/files.js';
import { gatewayFor, simulatorFor } from '../support/gateway.js';
import { until } from '../support/wait.js';

const LIST = '{ tasks { nodes { id state certainty } } }';
const EVENTS = 'subscription { taskEvents(snapshot: true) { kind inferred rawBody task { id certainty } } }';
const CHAT = { agentId: '1001', mediaDomainId: '5000' };

async function site(options = {}, simulatorOptions = {}) {
  const simulator = await simulatorFor({ taskLimit: 3, ...simulatorOptions });
  simulator.makeAvailable('1001');
  const started = await gatewayFor({ cti: simulator.address, ...options });
  const listed = async () => (await started.api.data(LIST)).tasks.nodes;
  const isReady = async () => (await started.api.data('{ status { ready } }')).status.ready;
  return { ...started, simulator, listed, isReady };
}

const stepsIn = ({ events }) =>
  events.filter(({ task, kind }) => task && kind !== 'DATA_UPDATED').map(({ kind, inferred }) => [kind, inferred]);

test('a reload keeps as many tasks as the count allows, and calls them uncertain', async () => {
  const { simulator, listed } = await site();
  const ids = [10, 600].map((durationSeconds) => simulator.inboundTask({ ...CHAT, durationSeconds }));
  await until(async () => expect(await listed()).toHaveLength(2));
  simulator.dropSessions();
  simulator.advance(100_000);
  await until(async () => expect(await listed()).toEqual([{ id: ids[1], state: 'ACTIVE', certainty: 'UNCERTAIN' }]));
  simulator.advance(600_000);
  await until(async () => expect(await listed()).toEqual([]));
});

test('chats go on while only the voice peripheral is offline', async () => {
  const { simulator, api, listed, isReady } = await site();
  const id = simulator.inboundTask({ ...CHAT, durationSeconds: 100 });
  simulator.setPeripheralOnline(false);
  await until(async () => !(await isReady()));
  const stream = api.subscribe(EVENTS);
  await stream.event('SYNCED');
  simulator.advance(20_000);
  await stream.event('STARTED');
  const active = [{ id, state: 'ACTIVE', certainty: 'INFERRED' }];
  expect([await listed(), (await api.data(`{ task(id: "${id}") { id } }`)).task]).toEqual([active, { id }]);
  expect(await api.error('{ calls { totalCount } }')).toMatchObject({ code: 'CTI_UNAVAILABLE' });

  simulator.setPeripheralOnline(true);
  await until(isReady);
  expect(await listed()).toEqual(active);
});

test('so they do for a gateway that starts then', async () => {
  const simulator = await simulatorFor();
  simulator.makeAvailable('1001');
  simulator.setPeripheralOnline(false);
  const { gateway } = await gatewayFor({ cti: simulator.address }, { wait: false });
  const api = new Client(gateway.url);
  await until(async () =>
    expect((await api.data('{ status { peripheralOnline } }')).status.peripheralOnline).toBe(false),
  );
  const stream = api.subscribe(EVENTS);
  await stream.event('SYNCED');
  simulator.inboundTask(CHAT);
  await until(() =>
    expect(stepsIn(stream)).toEqual([
      ['ROUTED', false],
      ['OFFERED', true],
    ]),
  );
});

test('no task is listed or certain while the peripheral gateway is down', async () => {
  const { simulator, api } = await site();
  const stream = await api.watch(EVENTS);
  simulator.inboundTask(CHAT);
  simulator.setOpcDown(true);
  expect((await stream.event('DATA_UPDATED')).task.certainty).toBe('UNCERTAIN');
  expect(await api.error(LIST)).toMatchObject({ code: 'CTI_UNAVAILABLE' });
});

test('a server that refuses the masks of ACTIVE and PAUSED leaves every task uncertain', async () => {
  const { simulator, listed } = await site({}, { quirks: ['old-masks'] });
  simulator.inboundTask({ ...CHAT, durationSeconds: 100 });
  simulator.advance(20_000);
  await until(async () => expect(await listed()).toMatchObject([{ state: 'OFFERED', certainty: 'UNCERTAIN' }]));
});

test.each([[[]], [['agent-state-before-task-event']]])(
  'layouts for some messages win, the rest is inferred, and raw events still come, with %j',
  async (quirks) => {
    const { messages } = JSON.parse(readFileSync('layouts/simulator-tasks.json', 'utf8'));
    const some = messages.filter(({ name }) => ['START_TASK_EVENT', 'END_TASK_EVENT'].includes(name));
    const { simulator, api } = await site({ layouts: tempFile(JSON.stringify(some)) }, { quirks });
    const stream = await api.watch(EVENTS);
    simulator.inboundTask({ ...CHAT, course: 'paused', durationSeconds: 100 });
    simulator.advance(100_000);
    await stream.event('ENDED');
    await api.caughtUp();
    expect(stepsIn(stream)).toEqual([
      ['ROUTED', false],
      ['OFFERED', true],
      ['STARTED', false],
      ['PAUSED', true],
      ['RESUMED', true],
      ['WRAPPED_UP', true],
      ['ENDED', false],
    ]);
    expect(stream.events.filter(({ rawBody }) => rawBody).map(({ kind }) => kind)).toEqual(
      'BEGAN QUEUED DEQUEUED OFFERED PAUSED RESUMED WRAPPED_UP DATA_UPDATED'.split(' '),
    );
  },
);

test.each([
  [true, 'REPORTED'],
  [false, 'INFERRED'],
])('the embedded simulator with simulatorLayouts %s gives a task that is %s', async (simulatorLayouts, certainty) => {
  const { api, simulator, log } = await gatewayFor({ simulatorLayouts });
  simulator.makeAvailable('1001');
  await api.data('mutation { simulateTask(input: { agentId: "1001", durationSeconds: 600 }) { settled } }');
  await until(async () => expect((await api.data(LIST)).tasks.nodes).toMatchObject([{ state: 'OFFERED', certainty }]));
  expect(log.filter(({ level }) => level === 'warn')).toEqual([]);
});
