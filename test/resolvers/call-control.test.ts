import { QUIRKS } from '../../src/simulator/quirks.js';
import { expectTruth, gatewayFor, partiesOf, signIn, takeCall } from '../support/gateway.js';
import { CallEventsDocument, CallsDocument } from '../support/operations.generated.js';
import { shortOrLong } from '../support/runs.js';
import { until } from '../support/wait.js';

const AWKWARD = QUIRKS.slice(0, QUIRKS.indexOf('old-masks'));
const SERVERS = [
  ['a plain server', {}],
  ['protocol 14', { protocolVersion: 14 }],
  ...shortOrLong([], AWKWARD.slice(0, 5)).map((quirk) => [quirk, { quirks: [quirk] }]),
  ['every quirk at once', { quirks: AWKWARD, sessions: 2 }],
];
const CALLER = '2025550100';

describe.each(SERVERS)('against %s', (_, options) => {
  async function onCall() {
    const started = await gatewayFor(options);
    await signIn(started.api, '1002', '1003', '1005');
    const call = await takeCall(started.api, '1001', { data: { variables: [{ number: 1, value: 'CASE' }] } });
    const run = async (name, agentId, more = {}) => {
      const result = await started.api.command(name, { agentId, ...more });
      await until(() => expectTruth(started.api, started.simulator));
      return result;
    };
    return { ...started, call, run };
  }

  test('a call is held, retrieved and ended under one ID, and then takes wrap-up data until it is released', async () => {
    const { api, call, run } = await onCall();
    expect(await run('holdCall', '1001')).toMatchObject({ id: call.id, state: 'HELD' });
    expect(await run('retrieveCall', undefined, { callId: call.id })).toMatchObject({
      id: call.id,
      state: 'CONNECTED',
    });
    await run('sendDtmf', '1001', { digits: '12#' });
    await run('reportBadCall', '1001');
    expect(await run('hangUp', undefined, { extension: '2001' })).toMatchObject({ id: call.id, state: 'ENDED' });
    expect(await run('setCallData', '1001', { data: { wrapUp: 'Sale' } })).toMatchObject({
      id: call.id,
      data: { wrapUp: 'Sale', variables: [{ value: 'CASE' }] },
    });
    await run('releaseCall', undefined, { callId: call.id });
    expect((await api.refusal('setCallData', { callId: call.id, data: { wrapUp: 'Late' } })).status).toBe(
      'E_CTI_INVALID_CALLID',
    );
  });

  test('a consultation is alternated and then completed as a transfer', async () => {
    const { api, call, run } = await onCall();
    const events = await api.watch(CallEventsDocument, { filter: { agentIds: ['1001'] } });
    const consult = await run('consultCall', '1001', { to: '2002' });
    expect(consult).toMatchObject({
      type: 'CONSULT',
      consultFor: { id: call.id },
      data: { variables: [{ value: 'CASE' }] },
    });
    await run('answerCall', '1002');
    expect((await run('alternateCall', '1001')).id).toBe(call.id);
    expect((await api.refusal('transferCall', { agentId: '1001' })).peripheralErrorCode).toBe(13125);
    expect((await run('alternateCall', '1001')).id).toBe(consult.id);

    const survivor = await run('transferCall', '1001');
    expect(partiesOf(survivor)).toEqual(['2002 CONNECT', `${CALLER} CONNECT`]);
    expect([survivor.id, (await events.event('TRANSFERRED')).mergedCall.id].sort()).toEqual([call.id, consult.id]);
    await run('hangUp', '1002');
    expect(await events.event('ENDED', 1)).toMatchObject({ matches: false, call: { id: survivor.id } });
    expect(events.fold('call')).toEqual([]);
  });

  test('a conference goes on when one leaves, and only its controller adds to it', async () => {
    const { api, call, run } = await onCall();
    await run('consultCall', '1001', { to: '2002' });
    await run('answerCall', '1002');
    const conference = await run('conferenceCall', undefined, { callId: call.id });
    expect(partiesOf(conference)).toEqual(['2001 CONNECT', '2002 CONNECT', `${CALLER} CONNECT`]);
    expect((await api.refusal('consultCall', { agentId: '1002', to: '2003' })).code).toBe('CTI_REJECTED');
    expect(partiesOf(await run('conferenceCall', '1001', { to: '2003' }))).toContain('2003 ALERTING');
    await run('answerCall', '1003');
    expect((await run('hangUp', '1001')).state).toBe('CONNECTED');
    expect((await run('clearCall', undefined, { callId: conference.id })).state).toBe('ENDED');
  });

  test('a consultation is given up, and the call is transferred blind and deflected', async () => {
    const { call, run } = await onCall();
    await run('consultCall', '1001', { to: '2002' });
    expect(await run('reconnectCall', '1001')).toMatchObject({ id: call.id, state: 'CONNECTED' });
    expect(partiesOf(await run('transferCall', '1001', { to: '2002' }))).toEqual([
      '2002 ALERTING',
      `${CALLER} CONNECT`,
    ]);
    await run('deflectCall', '1002', { to: '2003' });
    expect(await run('answerCall', undefined, { callId: call.id })).toMatchObject({
      id: call.id,
      state: 'CONNECTED',
      data: { variables: [{ value: 'CASE' }] },
    });
  });

  test('a supervisor monitors, barges in and intercepts', async () => {
    const { api, call, run } = await onCall();
    const supervise = (action) => run('superviseCall', '1001', { supervisorId: '1005', action });
    const supervisorsCalls = async () =>
      (await api.data(CallsDocument, { filter: { agentIds: ['1005'] } })).calls.nodes;
    await supervise('MONITOR');
    expect(await supervisorsCalls()).toMatchObject([
      {
        type: 'SUPERVISOR_MONITOR',
        parties: expect.arrayContaining([expect.objectContaining({ device: '2005', allowedActions: ['HANG_UP'] })]),
      },
    ]);
    expect((await api.data(CallsDocument, { filter: { agentIds: ['1001'] } })).calls.nodes).toMatchObject([
      { id: call.id },
    ]);
    await supervise('CLEAR');
    expect(await supervisorsCalls()).toEqual([]);
    await supervise('WHISPER');
    expect(partiesOf(await supervise('BARGE_IN'))).toHaveLength(3);
    expect(partiesOf(await supervise('INTERCEPT'))).toEqual(['2005 CONNECT', `${CALLER} CONNECT`]);
    expect(await supervisorsCalls()).toMatchObject([{ id: call.id }]);
  });
});

test('assistance and an emergency call the supervisor, and an emergency is a notice', async () => {
  const { api } = await gatewayFor();
  const notices = await api.watch('subscription { notices { kind text sender agent { id } call { id } } }');
  const call = await takeCall(api, '1001');
  expect((await api.refusal('requestAssistance', { agentId: '1001' })).status).toBe('E_CTI_SUPERVISOR_NOT_FOUND');
  await signIn(api, '1002', '1005');
  expect(await api.command('requestAssistance', { agentId: '1002' })).toMatchObject({
    type: 'ASSIST',
    state: 'ALERTING',
  });
  await api.command('hangUp', { agentId: '1002' });
  expect(await api.command('declareEmergency', { agentId: '1001' })).toMatchObject({
    type: 'EMERGENCY',
    consultFor: { id: call.id },
  });
  await api.command('sendUserMessage', { to: 'TEAM', agentId: '1001', text: 'Help' });
  expect(await notices.event('EMERGENCY')).toMatchObject({ agent: { id: '1001' }, call: { id: call.id } });
  expect(await notices.event('USER_MESSAGE')).toMatchObject({ text: 'Help', sender: 'cti-graphql' });
});

test('recording, greetings and audio streams show as events', async () => {
  const { api } = await gatewayFor({ quirks: ['audio-events'] });
  const events = await api.watch(
    'subscription { callEvents(kinds: [MEDIA_STARTED, GREETING_STARTED, GREETING_ENDED, RECORDING_STARTED, RECORDING_ENDED]) { kind mediaStream { direction } } }',
  );
  await takeCall(api, '1001');
  await api.command('controlGreeting', { agentId: '1001', action: 'STOP' });
  expect((await api.command('startRecording', { agentId: '1001' })).recording).toBe(true);
  expect((await api.command('stopRecording', { agentId: '1001' })).recording).toBe(false);
  await events.event('RECORDING_ENDED');
  expect(events.events.map(({ kind, mediaStream }) => mediaStream?.direction ?? kind)).toEqual([
    'INPUT',
    'OUTPUT',
    'GREETING_STARTED',
    'GREETING_ENDED',
    'RECORDING_STARTED',
    'RECORDING_ENDED',
  ]);
});

test('a predictive call rings the agent once the customer has answered, and a call to a busy number fails', async () => {
  const { api, simulator } = await gatewayFor();
  await signIn(api, '1001', '1002');
  const { id } = await api.command('makePredictiveCall', { agentId: '1001', to: CALLER });
  simulator.advance(1_000);
  await until(() => expectTruth(api, simulator));
  expect(await api.command('answerCall', { agentId: '1001' })).toMatchObject({
    id,
    type: 'AUTO_OUT',
    state: 'CONNECTED',
  });
  expect(await api.command('makeCall', { agentId: '1002', to: '2025550186' })).toMatchObject({
    state: 'FAILED',
    parties: [{ allowedActions: ['HANG_UP'] }],
  });
});

test('a state that is asked for during a call is taken after it', async () => {
  const { api } = await gatewayFor({ wrapUpSeconds: 0 });
  await takeCall(api, '1001');
  expect(await api.command('setAgentState', { agentId: '1001', state: 'NOT_READY', reasonCode: 7 })).toMatchObject({
    state: 'TALKING',
    nextState: 'NOT_READY',
  });
  await api.command('simulateCallerHangUp', { agentId: '1001' });
  await until(async () =>
    expect((await api.data('{ agent(id: "1001") { state reasonCode nextState } }')).agent).toEqual({
      state: 'NOT_READY',
      reasonCode: 7,
      nextState: null,
    }),
  );
});

test('when more than one call or agent fits, the error lists them', async () => {
  const { api } = await gatewayFor();
  await signIn(api, '1002');
  const call = await takeCall(api, '1001');
  const consult = await api.command('consultCall', { agentId: '1001', to: '2002' });
  const twoCalls = await api.refusal('hangUp', { agentId: '1001' });
  expect(twoCalls).toMatchObject({
    code: 'BAD_USER_INPUT',
    candidates: [
      { callId: call.id, state: 'HOLD' },
      { callId: consult.id, state: 'CONNECT' },
    ],
  });
  expect(twoCalls.message).toContain(consult.id);
  expect((await api.refusal('hangUp', { callId: consult.id })).candidates).toMatchObject([
    { agentId: '1001' },
    { agentId: '1002' },
  ]);
  for (const input of [
    { agentId: '1003' },
    { agentId: '9' },
    { callId: 'none' },
    { callId: call.id, agentId: '1002' },
  ]) {
    expect((await api.refusal('hangUp', input)).code).toBe('NOT_FOUND');
  }
  expect((await api.refusal('hangUp', {})).message).toBe('Give callId, agentId or extension.');
});
