import { jest } from '@jest/globals';
import { ClientError, createClient } from 'cti-graphql/client';
import { parse } from 'graphql';
import { FakeServer, freePort } from '../support/fake-server.js';
import { gatewayFor, signIn, simulatorFor } from '../support/gateway.js';
import { inSeconds, issuerFor } from '../support/issuer.js';
import { ReadyDocument } from '../support/operations.generated.js';
import { relayTo } from '../support/our-client.js';
import { afterTest, until } from '../support/wait.js';

const DIAL = 'mutation { makeCall(input: { agentId: "1001", to: "2025550100" }) { call { id } } }';
const note = (alias) => `${alias}: sendUserMessage(input: { to: ALL, text: "same" }) { settled }`;

const lose = async (forward, response) => (await forward(), response.destroy());
const badGateway = async (forward, response) => (await forward(), response.writeHead(502).end('<html>'));

test('a document is text, a syntax tree, or a generated one', async () => {
  const client = createClient({ url: (await gatewayFor()).gateway.url });
  for (const document of [String(ReadyDocument), parse(String(ReadyDocument)), ReadyDocument])
    expect(await client.request(document)).toMatchObject({ status: { ready: true } });
});

test('a mutation whose answers are lost runs once, and gives its result', async () => {
  const { gateway, api, sent } = await gatewayFor();
  await signIn(api, '1001');
  const relay = await relayTo(gateway.url, lose, badGateway);
  const { makeCall } = await createClient({ url: relay.address }).request(DIAL);
  expect([makeCall.call.id, relay.tries, sent('MAKE_CALL_REQ').length]).toEqual([expect.any(String), 3, 1]);
});

test('a lost answer is an unknown outcome once the gateway has restarted, or time has run out', async () => {
  const [simulator, requests] = [await simulatorFor(), []];
  simulator.on('request', ({ type }) => type === 'USER_MESSAGE_REQ' && requests.push(type));
  // The clock moves only for the restart, so the time that the retry spends on its way does not count.
  const clock = jest.spyOn(Date, 'now').mockReturnValue(Date.now());
  afterTest(() => clock.mockRestore());
  const { gateway } = await gatewayFor({ cti: simulator.address });
  const relay = await relayTo(gateway.url, async (forward, response) => {
    await forward();
    clock.mockReturnValue(Date.now() + 1_000);
    relay.url = (await gatewayFor({ cti: simulator.address })).gateway.url;
    response.destroy();
  });
  const unknown = { code: 'OUTCOME_UNKNOWN' };
  await expect(createClient({ url: relay.address }).request(`mutation { ${note('a')} }`)).rejects.toMatchObject(
    unknown,
  );
  expect([relay.tries, requests.length]).toEqual([2, 1]);

  const silent = await relayTo(gateway.url, () => undefined);
  await expect(createClient({ url: silent.address, timeoutMs: 200 }).request(DIAL)).rejects.toMatchObject(unknown);
});

describe('a try that is held up on its way while the gateway restarts', () => {
  async function restarting() {
    const [simulator, requests] = [await simulatorFor(), []];
    simulator.on('request', ({ type }) => type === 'USER_MESSAGE_REQ' && requests.push(type));
    const { gateway } = await gatewayFor({ cti: simulator.address });
    const restart = async (relay) => {
      await gateway.close();
      relay.url = (await gatewayFor({ cti: simulator.address })).gateway.url;
    };
    return { url: gateway.url, requests, restart };
  }

  test('is not run again, if it is the retry', async () => {
    const { url, requests, restart } = await restarting();
    const relay = await relayTo(url, lose, async (forward) => {
      await restart(relay);
      // The age that the retry states is now too small by the time that it was held.
      const readyAt = Date.now();
      await until(() => Date.now() > readyAt + 500);
      (await forward())();
    });
    await expect(createClient({ url: relay.address }).request(`mutation { ${note('a')} }`)).rejects.toMatchObject({
      code: 'OUTCOME_UNKNOWN',
    });
    expect(requests).toHaveLength(1);
  });

  test('is not run either, if it is the first and the retry has run', async () => {
    const { url, requests, restart } = await restarting();
    let forwardFirst;
    const relay = await relayTo(url, (forward, response) => ((forwardFirst = forward), response.destroy()));
    expect(await createClient({ url: relay.address }).request(`mutation { ${note('a')} }`)).toEqual({
      a: { settled: true },
    });
    await restart(relay);
    await forwardFirst();
    expect(requests).toHaveLength(1);
  });
});

test("the gateway's own unknown outcome comes before other errors, and is not tried again", async () => {
  const server = await FakeServer.start();
  const { gateway } = await gatewayFor({ cti: server.address, requestTimeout: 0.5 });
  const relay = await relayTo(gateway.url);
  const document = `mutation { hangUp(input: { callId: "none" }) { settled } ${note('a')} }`;
  const error = await createClient({ url: relay.address })
    .request(document)
    .catch((error) => error);
  expect([error instanceof ClientError, error.code, error.errors.length, relay.tries]).toEqual([
    true,
    'OUTCOME_UNKNOWN',
    2,
    1,
  ]);
});

test('what was never sent is tried again until the gateway is there', async () => {
  const port = await freePort();
  const client = createClient({ url: `http://127.0.0.1:${port}/graphql` });
  // A time-out that strikes in the middle of a try cannot know that it would have been refused.
  await until(() =>
    expect(client.request(DIAL, {}, { timeoutMs: 500 })).rejects.toMatchObject({ code: 'NETWORK_ERROR' }),
  );
  await expect(client.request(DIAL, {}, { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'ABORTED' });
  const result = client.request(`mutation { ${note('a')} }`);
  await gatewayFor({ port });
  expect(await result).toEqual({ a: { settled: true } });
});

test('a refusal is thrown at once, with its code and whatever did succeed', async () => {
  const relay = await relayTo((await gatewayFor({ maxCommandsPerSecond: 1 })).gateway.url);
  const client = createClient({ url: relay.address });
  await expect(client.request(`mutation { ${note('a')} ${note('b')} }`)).rejects.toMatchObject({
    code: 'RATE_LIMITED',
    data: { a: { settled: true } },
  });
  await expect(client.request('{ nothing }')).rejects.toMatchObject({ code: 'GRAPHQL_VALIDATION_FAILED' });
  expect(relay.tries).toBe(2);
  expect(await client.request(`mutation { ${note('a')} }`)).toEqual({ a: { settled: true } });
});

test('a token is asked for once, and again when it has expired', async () => {
  const issuer = await issuerFor();
  const { gateway } = await gatewayFor(issuer.options);
  const expired = await issuer.token({ exp: inSeconds(-60) });
  let asked = 0;
  const client = createClient({ url: gateway.url, token: () => (asked++ ? issuer.token() : expired) });
  await Promise.all([1, 2, 3].map(() => client.request(ReadyDocument)));
  expect(asked).toBe(2);
  for (const token of [expired, () => expired])
    await expect(createClient({ url: gateway.url, token }).request(ReadyDocument)).rejects.toMatchObject({
      code: 'UNAUTHENTICATED',
    });
});

describe('Idempotency-Key', () => {
  test('covers each mutation that has no key of its own', async () => {
    const { api, sent } = await gatewayFor();
    const document = `mutation { ${note('a')} ${note('b')} c: sendUserMessage(input: { to: ALL, text: "c", idempotencyKey: "k" }) { settled } }`;
    const counts = [];
    for (const key of ['k', '"k"', 'other']) {
      expect((await (await api.post(document, {}, { 'idempotency-key': key })).json()).errors).toBeUndefined();
      counts.push(sent('USER_MESSAGE_REQ').length);
    }
    expect(counts).toEqual([3, 3, 5]);
  });

  test.each([
    { 'idempotency-key': '' },
    { 'idempotency-key': 'k'.repeat(201) },
    { 'idempotency-age': 'old' },
    { 'idempotency-since': '-1' },
  ])('is refused when it is malformed, case %#', async (headers) => {
    const { api } = await gatewayFor();
    expect((await (await api.post(DIAL, {}, headers)).json()).errors).toMatchObject([
      { extensions: { code: 'BAD_USER_INPUT' } },
    ]);
  });
});
