// Ready means current.
import { FakeServer, rawFrame } from '../support/fake-server.js';
import { expectTruth, gatewayFor, simulatorFor, takeCall } from '../support/gateway.js';
import { ReadyDocument } from '../support/operations.generated.js';
import { until } from '../support/wait.js';

const DESK = '{ agent(id: "1001") { state calls { parties { state } } } }';

/** The caller hangs up unheard, and the server comes back too busy to say so. */
async function busyAfterAGap(options) {
  const started = await gatewayFor(options);
  const { api, simulator, requests } = started;
  await takeCall(api, '1001');
  const stream = await api.watch(
    'subscription { agentEvents(filter: { agentIds: ["1001"] }) { kind agent { state } } }',
  );
  simulator.setOpcDown(true);
  simulator.callerHangsUp('1001');
  await until(async () =>
    expect((await api.data(ReadyDocument)).status).toMatchObject({
      ready: false,
      problem: expect.stringContaining('PGS_OPC_DOWN'),
    }),
  );
  requests.length = 0;
  simulator.setBusy(true);
  simulator.setOpcDown(false);
  return { ...started, stream };
}

test('a busy server is asked again, and the gateway is not ready until it has answered', async () => {
  const { api, simulator, sent, stream } = await busyAfterAGap();
  await until(
    () =>
      sent('QUERY_AGENT_STATE_REQ').filter(({ fields }) => fields.agentId === '1001' && fields.mrdId === 1).length > 1,
  );
  expect([(await api.data(ReadyDocument)).status.ready, stream.kinds.includes('SYNCED')]).toEqual([false, false]);
  simulator.setBusy(false);
  expect(await stream.event('SNAPSHOT')).toMatchObject({ agent: { state: 'WORK_NOT_READY' } });
  await expectTruth(api, simulator);
});

test('when it stays busy, what is not known shows as UNKNOWN until it answers', async () => {
  const { api, simulator, stream } = await busyAfterAGap({ requestTimeout: 0.5 });
  expect(await stream.event('SNAPSHOT')).toMatchObject({ agent: { state: 'UNKNOWN' } });
  expect((await api.data(DESK)).agent.calls).toEqual([{ parties: [{ state: 'UNKNOWN' }, { state: 'UNKNOWN' }] }]);
  simulator.setBusy(false);
  await until(() => expectTruth(api, simulator));
});

test.each([
  [[], ['1001']],
  [['no-supervisor-service'], ['1001', '1002', '1003', '1004', '1005']],
])('with the quirks %j, a load asks only about %j', async (quirks, asked) => {
  const simulator = await simulatorFor({ agents: 5, quirks });
  const ids = new Set();
  simulator.on('request', ({ type, fields }) => type === 'QUERY_AGENT_STATE_REQ' && ids.add(fields.agentId));
  simulator.makeAvailable('1001');
  const { api } = await gatewayFor({ cti: simulator.address });
  expect([...ids]).toEqual(asked);
  expect((await api.data('{ agents { nodes { state } } }')).agents.nodes.map(({ state }) => state)).toEqual([
    'AVAILABLE',
    ...Array(4).fill('LOGOUT'),
  ]);
});

test('events that cannot be decoded cause a reload, and a burst of them only one', async () => {
  const server = await FakeServer.start();
  const { api } = await gatewayFor({ cti: server.address });
  const stream = await api.watch('subscription { agentEvents { kind } }');
  const [rtp, held] = [rawFrame(116, Buffer.of(1)), rawFrame(11, Buffer.of(1))];
  server.socket.write(Buffer.concat([rtp, ...Array(50).fill(held)]));
  await stream.event('SYNCED');
  expect(server.all('CONFIG_REQUEST_EVENT')).toHaveLength(2);
});

test('a --peripheral-id that the server does not list is a problem that names the right one', async () => {
  const { address: cti } = await simulatorFor({ peripheralId: 5007 });
  const { api } = await gatewayFor({ cti, peripheralId: 5000 }, { wait: false });
  await until(async () =>
    expect((await api.data(ReadyDocument)).status).toMatchObject({
      ready: false,
      problem: expect.stringContaining('--peripheral-id to 5007'),
    }),
  );
});

test('a download that an update has overtaken does not undo it', async () => {
  const block = (configType, records) => {
    server.send('CONFIG_BEGIN_EVENT', { configType });
    server.send('CONFIG_AGENT_EVENT', { records });
    server.send('CONFIG_END_EVENT');
  };
  const server = await FakeServer.start({
    QUERY_AGENT_STATE_REQ: ({ answer }) => answer({ agentState: 1 }),
    CONFIG_REQUEST_EVENT() {
      block(2, [{ loginId: '7', recordType: 2 }, { loginId: '8', recordType: 1, lastName: 'New' }, { loginId: '9' }]);
      block(1, [{ loginId: '7' }, { loginId: '8', lastName: 'Old' }]);
    },
  });
  const { api } = await gatewayFor({ cti: server.address });
  expect((await api.data('{ agents { nodes { id lastName } } }')).agents.nodes).toEqual([
    { id: '8', lastName: 'New' },
    { id: '9', lastName: null },
  ]);
});
