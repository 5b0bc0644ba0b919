import { FakeServer } from '../support/fake-server.js';
import { certificate } from '../support/files.js';
import { expectTruth, gatewayFor, signIn, simulatorFor } from '../support/gateway.js';
import { CallEventsDocument, ReadyDocument } from '../support/operations.generated.js';
import { signedIn } from '../support/model.js';
import { until } from '../support/wait.js';

const statusOf = async (api) => (await api.data(ReadyDocument)).status;
const roles = async (api) => (await statusOf(api)).sessions.map(({ role }) => role);

/** Agent 1001 is on a call, and a subscriber is watching. */
async function underWay(simulatorOptions = {}, options = {}) {
  const simulator = await simulatorFor({ standbyPort: 0, ...simulatorOptions });
  const { api, log } = await gatewayFor({ cti: simulator.address, ...options });
  const events = await api.watch(CallEventsDocument);
  simulator.makeAvailable('1001');
  simulator.inboundCall({ agentId: '1001', data: { callVariable1: 'kept' } });
  await events.event('DELIVERED');
  const call = await api.command('answerCall', { agentId: '1001' });
  await events.event('ESTABLISHED');
  events.events.length = 0;

  const expectRecovery = async () => {
    await events.event('SYNCED');
    await api.caughtUp();
    expect(events.kinds.filter((kind) => !kind.endsWith('_UPDATED'))).toEqual(['RESET', 'SNAPSHOT', 'SYNCED']);
    expect(events.fold('call')).toMatchObject([
      { id: call.id, state: 'CONNECTED', data: { variables: [{ value: 'kept' }] } },
    ]);
    expect(api.closeCodes).toEqual([]);
    expect((await api.command('holdCall', { callId: call.id })).state).toBe('HELD');
  };
  return { simulator, api, log, events, call, expectRecovery };
}

test.each(['standby', 'refuse', 'drop', 'silent', 15, 92, 107, 110])(
  'side B takes over when, while idle, it answers with: %s',
  async (idleBehaviour) => {
    const { simulator, api, expectRecovery } = await underWay({ idleBehaviour });
    await until(async () =>
      expect(await roles(api)).toEqual(['ACTIVE', idleBehaviour === 'standby' ? 'STANDBY' : 'CONNECTING']),
    );
    await simulator.failOver();
    await expectRecovery();
    expect((await statusOf(api)).activeServer).toBe(simulator.address.split(',')[1]);
  },
);

test('a silent side A does not keep the gateway from side B at the start', async () => {
  const simulator = await simulatorFor({ standbyPort: 0, idleBehaviour: 'silent' });
  await simulator.failOver();
  const { api } = await gatewayFor({ cti: simulator.address });
  expect(await roles(api)).toEqual(['CONNECTING', 'ACTIVE']);
});

test('the gateway votes for maintenance, takes its leave of the old side, and stands by there afterwards', async () => {
  const { simulator, api, expectRecovery } = await underWay();
  const requests = [];
  simulator.on('request', ({ type }) => requests.push(type));
  await until(async () => expect(await roles(api)).toEqual(['ACTIVE', 'STANDBY']));
  expect(await simulator.maintenance()).toBe(true);
  expect(requests).toEqual(
    expect.arrayContaining(['ACTIVE_MAINTENANCE_RESP_MSG', 'STOPPING_REQUESTS_TO_THIS_SIDE_IND']),
  );
  await expectRecovery();
  await until(async () => expect(await roles(api)).toEqual(['STANDBY', 'ACTIVE']));
});

test('maintenance that another client has refused changes nothing', async () => {
  const server = await FakeServer.start({ QUERY_AGENT_STATE_REQ: ({ answer }) => answer() });
  const { api } = await gatewayFor({ cti: server.address });
  server.send('ACTIVE_MAINTENANCE_REQ_MSG', { invokeId: 77 });
  expect((await server.next('ACTIVE_MAINTENANCE_RESP_MSG')).fields).toEqual({
    invokeId: 77,
    maintenanceModeAccepted: true,
  });
  server.send('ACTIVE_MAINTENANCE_EVENT_MSG', { maintenanceModeStatus: false });
  await api.data('{ agentState(agentId: "1") { state } }');
  expect(await statusOf(api)).toMatchObject({ ready: true, sessions: [{ role: 'ACTIVE' }] });
});

test('commands work as soon as the standby is promoted, without waiting for the reload', async () => {
  const active = await FakeServer.start();
  const standby = await FakeServer.start({
    OPEN_REQ: ({ answer, fields }) => answer({ servicesGranted: fields.servicesRequested, sessionType: 2 }),
    CONFIG_REQUEST_EVENT: () => undefined,
    SET_AGENT_STATE_REQ: ({ answer }) => (answer(), standby.send('AGENT_STATE_EVENT', signedIn('7', '2001', 3))),
  });
  const { api } = await gatewayFor({ cti: `${active.address},${standby.address}` });
  active.send('AGENT_STATE_EVENT', signedIn('7', '2001'));
  await until(async () =>
    expect([await roles(api), (await api.data('{ agent(id: "7") { id } }')).agent]).toEqual([
      ['ACTIVE', 'STANDBY'],
      { id: '7' },
    ]),
  );
  standby.send('STANDBY_ACTIVE_EVENT_MSG');
  await standby.next('CONFIG_REQUEST_EVENT');
  expect((await api.command('setAgentState', { agentId: '7', state: 'AVAILABLE' })).state).toBe('AVAILABLE');
  expect((await statusOf(api)).ready).toBe(false);
});

test('a peer that has gone silent is found by heartbeat', async () => {
  const { simulator, log, expectRecovery } = await underWay({ standbyPort: undefined }, { heartbeatInterval: 0.2 });
  simulator.setHung(true);
  await until(() => log.some(({ message }) => message.includes('3 heartbeats went unanswered')));
  simulator.setHung(false);
  await expectRecovery();
});

test('a call survives the peripheral going offline, though the server ends it and begins it again', async () => {
  const { simulator, api, expectRecovery } = await underWay();
  simulator.setPeripheralOnline(false);
  await until(async () =>
    expect(await statusOf(api)).toMatchObject({ ready: false, problem: 'Peripheral 5000 is offline.' }),
  );
  simulator.setPeripheralOnline(true);
  await expectRecovery();
});

test('what ended or began during an outage is found', async () => {
  const { simulator, api, events, call } = await underWay({ quirks: ['opaque-connection-ids'] });
  await signIn(api, '1002', '1003');
  const outbound = await api.command('makeCall', { agentId: '1002', to: '2025550111' });
  simulator.setPeripheralOnline(false);
  simulator.callerHangsUp('1002');
  simulator.inboundCall({ agentId: '1003' });
  simulator.setPeripheralOnline(true);
  await events.event('SYNCED');
  await expectTruth(api, simulator);
  expect(events.fold('call').map(({ id }) => id === call.id)).toEqual([true, false]);
  expect((await events.event('ENDED')).call.id).toBe(outbound.id);
});

test.each([
  [{ maxVersion: 22 }, 22],
  [{ maxVersion: 19 }, 16],
  [{ maxVersion: 15, quirks: ['old-masks'] }, 15],
])('against %j it settles on protocol %i, and fails over without a standby', async (options, protocolVersion) => {
  const { simulator, api, expectRecovery } = await underWay(options);
  expect(await statusOf(api)).toMatchObject({ protocolVersion, sessions: [{ role: 'ACTIVE' }, { role: 'IDLE' }] });
  await simulator.failOver();
  await expectRecovery();
});

test('the mask fallback asks for exactly the old bits', async () => {
  const server = await FakeServer.start({
    OPEN_REQ: ({ answer, fields }) =>
      fields.agentStateMask > 0x3ff ? answer({ status: 21 }, 'FAILURE_CONF') : answer(),
  });
  await gatewayFor({ cti: server.address });
  expect(server.all('OPEN_REQ')[1].fields).toMatchObject({
    servicesRequested: 0x40016,
    callMsgMask: 0xffffff,
    agentStateMask: 0x3ff,
    configMsgMask: 0x6,
  });
});

test('a pinned version is not stepped down from', async () => {
  const simulator = await simulatorFor({ maxVersion: 22 });
  const { api } = await gatewayFor({ cti: simulator.address, protocolVersion: 24 }, { wait: false });
  await until(async () => expect((await statusOf(api)).problem).toContain('E_CTI_INVALID_VERSION'));
});

test('mutual TLS works, and neither end takes a certificate that it does not trust', async () => {
  const [server, client, stranger] = await Promise.all(['server', 'client', 'stranger'].map(certificate));
  const simulator = await simulatorFor({ tls: { cert: server.cert, key: server.key, ca: client.cert } });
  const options = { cti: simulator.address, ctiCa: server.certFile, ctiCert: client.certFile, ctiKey: client.keyFile };
  for (const [wrong, problem] of [
    [{ ctiCa: undefined }, /self.signed/],
    [{ ctiCa: stranger.certFile }, /self.signed/],
    [{ ctiCert: stranger.certFile, ctiKey: stranger.keyFile }, /\(127.*\)/],
  ]) {
    const { api, gateway } = await gatewayFor({ ...options, ...wrong }, { wait: false });
    await until(async () => expect((await statusOf(api)).problem).toMatch(problem));
    await gateway.close();
  }
  expect(simulator.sessionCount).toBe(0);
  await gatewayFor(options);
  await gatewayFor({ ...options, ctiCa: undefined, ctiInsecure: true });
  expect(simulator.sessionCount).toBe(2);
});
