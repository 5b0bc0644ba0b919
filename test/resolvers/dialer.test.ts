import { outboundOf } from '../../src/live/model/dialer.js';
import { Client } from '../support/client.js';
import { gatewayFor, simulatorFor } from '../support/gateway.js';
import { modelAt, on, signedIn } from '../support/model.js';
import { until } from '../support/wait.js';

const agentId = '1001';
const OWN = `{ agent(id: "1001") { calls { direction customerNumber screenPop(agentId: "1001")
  outbound { mode isReservation campaign utcOffsetMinutes } parties { allowedActions agent { id } } } } }`;

async function desk(quirks = [], more = {}) {
  const [simulator, responses] = [await simulatorFor({ quirks, ...more }), []];
  simulator.on(
    'request',
    ({ type, fields }) =>
      type === 'SET_CALL_DATA_REQ' &&
      responses.push(...fields.namedVariables.map(({ name, value }) => `${name}=${value}`)),
  );
  const { api } = await gatewayFor({ cti: simulator.address, dialPrefixes: ['+1=91'] });
  await api.command('setAgentState', { agentId, extension: '2001', state: 'LOGIN', outbound: true });
  async function own() {
    await api.data('{ agentState(agentId: "1001") { state } }');
    const { calls } = (await api.data(OWN)).agent;
    return calls.map(({ parties, ...call }) => ({
      ...call,
      actions: parties.find(({ agent }) => agent).allowedActions,
    }));
  }
  const reserve = async (mode, details) => (
    simulator.outboundCall({ agentId, mode, number: '3035550142', ...details }),
    (await own())[0]
  );
  async function reachCustomer(mode, details) {
    if ((await reserve(mode, details)).actions.includes('ACCEPT'))
      await api.command('respondToPreview', { agentId, response: 'ACCEPT' });
    simulator.advance(2_500);
    await own();
  }
  return { api, simulator, responses, own, reserve, reachCustomer };
}

describe.each([[[]], [['ringing-reservations', 'reservation-ends-first', 'delivered-on-caller']]])(
  'with %j',
  (quirks) => {
    test.each([
      ['PREDICTIVE', ['HANG_UP']],
      ['PROGRESSIVE', ['HANG_UP']],
      ['PREVIEW', ['ACCEPT', 'REJECT', 'CLOSE']],
      ['DIRECT_PREVIEW', ['ACCEPT', 'REJECT', 'CLOSE']],
      ['CALLBACK', ['ACCEPT', 'REJECT', 'CLOSE']],
      ['PERSONAL_CALLBACK', ['ACCEPT', 'REJECT']],
    ])('a %s call offers %j, and then brings its customer, who pops once', async (mode, actions) => {
      const { api, simulator, own, reserve } = await desk(quirks);
      const isPreview = actions.includes('ACCEPT');
      const reservation = await reserve(mode);
      expect(reservation).toMatchObject({ actions, direction: 'OUTBOUND', outbound: { mode, isReservation: true } });
      if (isPreview) await api.command('respondToPreview', { agentId, response: 'ACCEPT' });
      simulator.advance(2_500);
      const [call, ...others] = await own();
      expect([call, others]).toMatchObject([
        {
          direction: 'OUTBOUND',
          customerNumber: '3035550142',
          screenPop: expect.any(String),
          outbound: { mode, isReservation: false, campaign: 'Renewals', utcOffsetMinutes: -300 },
        },
        [],
      ]);
      expect([reservation.screenPop, call.actions.includes('RECLASSIFY')]).toEqual([
        isPreview ? call.screenPop : null,
        mode === 'DIRECT_PREVIEW',
      ]);
    });
  },
);

test('a preview is rejected or closed once, and a personal callback is never closed', async () => {
  const { api, responses, reserve } = await desk();
  for (const response of ['REJECT', 'CLOSE']) {
    await reserve('PREVIEW');
    await api.command('respondToPreview', { agentId, response });
  }
  await reserve('PERSONAL_CALLBACK');
  expect((await api.refusal('respondToPreview', { agentId, response: 'CLOSE' })).field).toBe('response');
  await api.command('respondToPreview', { agentId, response: 'ACCEPT' });
  expect((await api.refusal('respondToPreview', { agentId, response: 'REJECT' })).message).toContain(
    'no preview that awaits',
  );
  expect(responses).toEqual(['BAResponse=Reject', 'BAResponse=Reject-Close', 'BAResponse=Accept']);
});

test("a callback is written in the customer's time, and the call is reclassified in its wrap-up", async () => {
  const { api, responses, reachCustomer } = await desk();
  await reachCustomer('DIRECT_PREVIEW', { utcOffsetMinutes: 330 });
  const callback = { agentId, at: '2099-12-31T13:45:30-05:00', number: '+1 (303) 555-0199', idempotencyKey: 'k' };
  for (const input of [callback, callback]) await api.command('scheduleCallback', input);
  await api.command('cancelCallback', { agentId });
  await api.command('hangUp', { agentId });
  await api.command('reclassifyCall', { agentId, classification: 'ANSWERING_MACHINE' });
  expect(responses.slice(1).map((text) => text.split('=')[1])).toEqual([
    'P#913035550199',
    'Callback 01012100 00:15',
    'Callback Cancel',
    'REX_ANS_MACHINE',
  ]);
});

test('a callback is refused when its time or number would be a guess', async () => {
  const { api, own, reachCustomer } = await desk();
  await reachCustomer('PREDICTIVE');
  const refusal = async (input) =>
    (await api.refusal('scheduleCallback', { agentId, at: '2099-01-01T00:00Z', ...input })).message;
  expect(await refusal({ at: '2099-01-01T09:00:00' })).toContain('with Z or an offset');
  expect(await refusal({ at: '2001-01-01T09:00:00Z' })).toContain('in the future');
  expect(await refusal({ number: '+44 20 7946 0000' })).toContain('--dial-prefixes');
  expect((await api.refusal('reclassifyCall', { agentId, classification: 'FAX' })).message).toContain('direct preview');
  await api.command('setCallData', { agentId, data: { namedVariables: [{ name: 'BATimeZone', value: '' }] } });
  expect([await refusal({}), (await own())[0].actions.includes('SCHEDULE_CALLBACK')]).toEqual([
    expect.stringContaining('BATimeZone'),
    false,
  ]);
});

test('the mode and the customer outlast a transfer', async () => {
  const { api, simulator, reachCustomer } = await desk();
  await reachCustomer('PROGRESSIVE');
  simulator.makeAvailable('1002');
  await api.command('transferCall', { agentId, to: '2002' });
  expect((await api.data('{ calls { nodes { type customerNumber outbound { mode } } } }')).calls.nodes).toEqual([
    { type: 'TRANSFER_IN', customerNumber: '3035550142', outbound: { mode: 'PROGRESSIVE' } },
  ]);
});

test('the simulator runs its campaigns for those who signed in for them, and for no others', async () => {
  const { api, simulator, own } = await desk([], { callsPerSecond: 0.01 });
  simulator.makeAvailable('1002');
  const modes = new Set();
  while (modes.size < 6) {
    await api.command('setAgentState', { agentId, state: 'AVAILABLE' }).catch(() => undefined);
    const [call] = await until(async () => (simulator.advance(500), (await own()).length > 0 && own()));
    modes.add(call.outbound.mode);
    await api.command('hangUp', { agentId });
  }
  expect((await api.data('{ agent(id: "1002") { state } }')).agent.state).toBe('AVAILABLE');
  expect(() => simulator.outboundCall({ agentId: '1002' })).toThrow('outbound');
});

test.each([
  [
    { BAStatus: 'CB', BABuddyName: 'Rivera, Sam', BATimeZone: '-00060' },
    { firstName: 'Sam', lastName: 'Rivera', utcOffsetMinutes: -60 },
  ],
  [
    { BAStatus: 'PO', BABuddyName: 'dialer-host', BATimeZone: '+00000' },
    { mode: 'PREVIEW', firstName: undefined, lastName: undefined, utcOffsetMinutes: 0 },
  ],
  [
    { BAStatus: 'CO', BATimeZone: 'EST' },
    { mode: undefined, utcOffsetMinutes: undefined },
  ],
])('the variables %j are read on a call of any type', (variables, expected) => {
  const { feed, store } = modelAt();
  feed('AGENT_STATE_EVENT', signedIn('7', '2001'));
  feed('BEGIN_CALL_EVENT', {
    ...on(1, '2001'),
    callType: 4,
    namedVariables: Object.entries(variables).map(([name, value]) => ({ name, value })),
  });
  expect(outboundOf(store.calls.all()[0])).toMatchObject(expected);
});

test("each new command needs its scope, and stays within its caller's reach", async () => {
  const key = (name, more) => ({ name, key: name.padEnd(16, '-'), scopes: ['read', 'control'], ...more });
  const { gateway, log } = await gatewayFor({
    apiKeys: [key('reader', { scopes: ['read'] }), key('other', { agentId: '1002' })],
  });
  const commands = {
    respondToPreview: { response: 'ACCEPT' },
    reclassifyCall: { classification: 'FAX' },
    scheduleCallback: { at: '2099-01-01T00:00Z' },
    cancelCallback: {},
    dropParty: { device: '1' },
    simulateOutboundCall: {},
  };
  for (const name of ['reader', 'other'])
    for (const [command, input] of Object.entries(commands))
      expect((await new Client(gateway.url, key(name).key).refusal(command, { agentId, ...input })).code).toBe(
        'FORBIDDEN',
      );
  expect(log.filter(({ audit }) => audit)).toHaveLength(12);
});
