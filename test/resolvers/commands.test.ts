import { jest } from '@jest/globals';
import { TooManyKeysError } from '../../src/live/idempotency.js';
import { MemoryIdempotencyStore } from '../../src/resolvers/commands/idempotency.js';
import { RateLimiter } from '../../src/resolvers/commands/rate-limiter.js';
import { Client, commandOperation } from '../support/client.js';
import { FakeServer } from '../support/fake-server.js';
import { gatewayFor, simulatorFor, signIn, takeCall } from '../support/gateway.js';
import { on, signedIn } from '../support/model.js';

const variable = (value, number = 1) => ({ variables: [{ number, value }] });
const dial = { agentId: '1001', to: '2002' };

test('what cannot go on the wire is refused before anything is sent, with the field and the limit', async () => {
  const { api, requests } = await gatewayFor();
  await signIn(api, '1001');
  requests.length = 0;
  const ecc = Array.from({ length: 10 }, (_, index) => ({ name: `user.${index}`, value: 'x'.repeat(200) }));
  for (const [name, input, message] of [
    [
      'makeCall',
      { ...dial, data: variable('x'.repeat(41), 7) },
      'data.variables (call variable 7) is 41 bytes long, and the limit is 40 bytes.',
    ],
    [
      'makeCall',
      { ...dial, data: { namedVariables: ecc } },
      'data.namedVariables (the ECC payload) would take 2080 bytes, and the limit is 2000 bytes.',
    ],
    [
      'makeCall',
      { ...dial, data: { namedVariables: [{ name: 'a', value: 'x'.repeat(211) }] } },
      'data.namedVariables.value is 211 bytes long, and the limit is 210 bytes.',
    ],
    ['makeCall', { ...dial, data: { wrapUp: 'a\0b' } }, 'data.wrapUp must not contain a NUL character.'],
    [
      'makeCall',
      { ...dial, data: variable('Да') },
      'data.variables (call variable 1) has a character outside the charset latin1: "Д", U+0414. If the server uses another, give it with --charset.',
    ],
    ['makeCall', { ...dial, data: variable('x', 11) }, 'data.variables.number must be from 1 to 10.'],
    [
      'makeCall',
      { ...dial, data: { variables: [1, 1].map((number) => ({ number, value: '' })) } },
      'data.variables has call variable 1 twice.',
    ],
    ['makeCall', { ...dial, to: '1'.repeat(40) }, 'to is 40 bytes long, and the limit is 39 bytes.'],
    [
      'setAgentState',
      { agentId: '1001', state: 'NOT_READY', reasonCode: 65536 },
      'reasonCode must be a whole number from 0 to 65535.',
    ],
    ['setAgentState', { agentId: '1002', state: 'LOGIN' }, 'extension is needed for LOGIN.'],
    [
      'simulateInboundCall',
      { agentId: '1001', ani: '1'.repeat(40) },
      'ani is 40 bytes long, and the limit is 39 bytes.',
    ],
  ]) {
    expect(await api.refusal(name, input)).toMatchObject({ code: 'BAD_USER_INPUT', message });
  }
  expect(requests.filter(({ type }) => !/^(HEARTBEAT|SNAPSHOT)/.test(type))).toEqual([]);
});

test('text in another charset goes there and back, and an empty value clears a variable', async () => {
  const { api } = await gatewayFor({ charset: 'windows-1251' });
  await takeCall(api, '1001');
  expect((await api.command('setCallData', { agentId: '1001', data: variable('Да') })).data.variables).toEqual([
    { number: 1, value: 'Да' },
  ]);
  expect((await api.command('setCallData', { agentId: '1001', data: variable('') })).data.variables).toEqual([]);
});

test("a server's refusal carries Cisco's name and a plain explanation, and leaves an earlier result alone", async () => {
  const { api } = await gatewayFor({ cti: (await simulatorFor({ maxVersion: 22 })).address });
  await signIn(api, '1001');
  const { data, errors } = await api.send(`mutation {
    setAgentState(input: { agentId: "1001", state: AVAILABLE }) { agent { state } }
    makeCall(input: { agentId: "1001", to: "2002" }) { settled }
  }`);
  expect(data).toEqual({ setAgentState: { agent: { state: 'AVAILABLE' } }, makeCall: null });
  expect(errors[0].extensions).toEqual({
    code: 'CTI_REJECTED',
    status: 'CF_INVALID_OBJECT_STATE',
    statusCode: 22,
    peripheralErrorCode: 10103,
    explanation: expect.stringContaining('Set NOT_READY first'),
  });
});

describe('a payload', () => {
  const ready = commandOperation('setAgentState', { agentId: '7', extension: '2001', state: 'AVAILABLE' });

  test('is not settled when no event follows the confirmation', async () => {
    const server = await FakeServer.start({ SET_AGENT_STATE_REQ: ({ answer }) => answer() });
    const { api } = await gatewayFor({ cti: server.address });
    expect((await api.data(...ready)).result).toEqual({ settled: false, agent: null });
  });

  test('is settled by an effect that had passed again before the confirmation', async () => {
    const server = await FakeServer.start({
      SET_AGENT_STATE_REQ({ answer }) {
        for (const state of [3, 8]) server.send('AGENT_STATE_EVENT', signedIn('7', '2001', state));
        answer();
      },
    });
    const { api } = await gatewayFor({ cti: server.address });
    expect((await api.data(...ready)).result).toMatchObject({ settled: true, agent: { state: 'RESERVED' } });
  });

  test('finds the new call even if its events use another connection than the confirmation', async () => {
    const server = await FakeServer.start({
      MAKE_CALL_REQ({ answer }) {
        answer({ newConnectionCallId: 5, newConnectionDeviceId: 'one' });
        server.send('BEGIN_CALL_EVENT', on(5, 'another'));
        server.send('CALL_SERVICE_INITIATED_EVENT', { ...on(5, 'another'), callingDeviceId: '2001' });
      },
    });
    const { api } = await gatewayFor({ cti: server.address });
    expect(await api.command('makeCall', { extension: '2001', to: '1' })).toMatchObject({
      connectionCallId: 5,
      state: 'INITIATED',
    });
  });
});

describe('an idempotency key', () => {
  const apiKeys = ['a', 'b'].map((name) => ({ name, key: name.repeat(16), scopes: ['read', 'control'] }));
  const keyed = { ...dial, idempotencyKey: 'k' };

  test('sends once for concurrent and later repeats, is per caller, and refuses other input', async () => {
    const { gateway, sent, log } = await gatewayFor({ apiKeys });
    const [a, b] = apiKeys.map(({ key }) => new Client(gateway.url, key));
    await signIn(a, '1001');
    const calls = await Promise.all([1, 2, 3].map(() => a.command('makeCall', keyed)));
    await a.command('hangUp', { agentId: '1001' });
    calls.push(await a.command('makeCall', { idempotencyKey: 'k', to: '2002', extension: null, agentId: '1001' }));
    expect([new Set(calls.map((call) => JSON.stringify(call))).size, sent('MAKE_CALL_REQ').length]).toEqual([1, 1]);
    expect(log.filter(({ replayed }) => replayed)).toHaveLength(3);

    expect((await a.refusal('makeCall', { ...keyed, to: '2003' })).code).toBe('IDEMPOTENCY_CONFLICT');
    expect((await a.refusal('makePredictiveCall', keyed)).code).toBe('IDEMPOTENCY_CONFLICT');
    expect((await b.command('makeCall', keyed)).id).not.toBe(calls[0].id);
  });

  test('is not used up by a command that was refused before sending, and is by one that the server refused', async () => {
    const { api, sent } = await gatewayFor();
    expect((await api.refusal('makeCall', keyed)).message).toContain('signed out');
    await signIn(api, '1001');
    await api.command('simulateInboundCall', { agentId: '1001' });
    const refusal = await api.refusal('makeCall', keyed);
    await api.command('simulateCallerHangUp', { agentId: '1001' });
    expect([refusal.code, await api.refusal('makeCall', keyed), sent('MAKE_CALL_REQ').length]).toEqual([
      'CTI_REJECTED',
      refusal,
      1,
    ]);
  });

  test.each([
    ['times out', () => undefined],
    ['loses its session', ({ socket }) => socket.destroy()],
  ])('keeps OUTCOME_UNKNOWN for a command that %s', async (_, MAKE_CALL_REQ) => {
    const server = await FakeServer.start({ MAKE_CALL_REQ });
    const { api, gateway } = await gatewayFor({ cti: server.address, requestTimeout: 0.3 });
    const input = { extension: '2001', to: '1', idempotencyKey: 'k' };
    expect((await api.refusal('makeCall', input)).code).toBe('OUTCOME_UNKNOWN');
    await gateway.ready();
    expect([(await api.refusal('makeCall', input)).code, server.all('MAKE_CALL_REQ').length]).toEqual([
      'OUTCOME_UNKNOWN',
      1,
    ]);
  });

  test('is forgotten after its time, and never before to make room', async () => {
    jest.useFakeTimers();
    const idempotency = new MemoryIdempotencyStore(600_000, 1);
    const attempt = jest.fn(() => Promise.resolve({ sent: true }));
    await idempotency.once('a', '', attempt);
    jest.advanceTimersByTime(599_999);
    await expect(idempotency.once('b', '', attempt)).rejects.toThrow(TooManyKeysError);
    await idempotency.once('a', '', attempt);
    jest.advanceTimersByTime(1);
    await idempotency.once('a', '', attempt);
    expect(attempt).toHaveBeenCalledTimes(2);
    jest.useRealTimers();
  });
});

test('the rate limit is per caller, and says when to come back', () => {
  const limiter = new RateLimiter(2);
  limiter.take('a', 0);
  limiter.take('a', 0);
  limiter.take('b', 0);
  expect(() => limiter.take('a', 100)).toThrow('Try again in 400 ms');
  expect(() => limiter.take('a', 500)).not.toThrow();
});
