// What goes wrong for a while, and must not stop the client for good. And what is wrong for good, and must be named.
import { gatewayFor } from '../support/gateway.js';
import { certificate } from '../support/files.js';
import { inSeconds, issuerFor } from '../support/issuer.js';
import { AGENTS, clientOf, relayTo, watched } from '../support/our-client.js';
import { until } from '../support/wait.js';

const READY = '{ status { ready } }';
const SIGN_IN = 'mutation { setAgentState(input: { agentId: "1001", state: LOGIN, extension: "2001" }) { settled } }';
const PAGE = '<html>\r\n<head><title>502 Bad Gateway</title></head>\r\n</html>\r\n';

test.each([
  ['an error page', PAGE],
  ['a long page on one line', `<html>${'x'.repeat(50_000)}</html>`],
  ['plain text', 'Bad Gateway'],
  ['text that no header can carry', 'Ошибка\nшлюза'],
  ['text that is too long for the server', 'x'.repeat(40_000)],
  ['an object', { error: 'busy' }],
])('a token function that once gives %s is asked again', async (_, junk) => {
  const issuer = await issuerFor();
  const { gateway } = await gatewayFor(issuer.options);
  const script = [junk];
  const client = clientOf(gateway.url, { token: () => script.shift() ?? issuer.token(), timeoutMs: 5_000 });
  expect(await client.request(SIGN_IN)).toEqual({ setAgentState: { settled: true } });
});

test('a list outlasts a token function that gives expired tokens for long', async () => {
  const issuer = await issuerFor();
  const { gateway } = await gatewayFor(issuer.options);
  let asked = 0;
  const token = () => issuer.token(++asked < 6 ? { exp: inSeconds(-60) } : {});
  expect((await watched(clientOf(gateway.url, { token, silenceMs: 300 }).watch(AGENTS)).synced()).items).toHaveLength(
    20,
  );
});

test('a list waits out a limit that is about the moment, and ends on one that is about its document', async () => {
  const { gateway } = await gatewayFor({ maxSubscriptions: 1, maxDepth: 3 });
  const client = clientOf(gateway.url);
  const first = watched(client.watch(AGENTS));
  await first.synced();
  const second = watched(client.watch(AGENTS));
  await until(() => second.now().error?.code === 'LIMIT_EXCEEDED');
  first.stop();
  expect((await second.synced()).items).toHaveLength(20);
  second.stop();
  await expect(client.events(AGENTS.replace('state', 'team { agents { id } }')).next()).rejects.toThrow('--max-depth');
});

test('a token that has expired is renewed, though a stall has sent it on two tries', async () => {
  const issuer = await issuerFor();
  const { gateway } = await gatewayFor(issuer.options);
  const stall = {};
  stall.promise = new Promise((resolve) => (stall.resolve = resolve));
  const held = async (forward) => (await stall.promise, (await forward())());
  const relay = await relayTo(gateway.url, held, (forward) => (stall.resolve(), held(forward)));
  let asked = 0;
  const token = () => issuer.token(asked++ ? {} : { exp: inSeconds(-60) });
  expect(await clientOf(relay.address, { token, silenceMs: 3_000 }).request(READY)).toEqual({
    status: { ready: true },
  });
});

test('a certificate that is not trusted is named, and the mutation is known not to have run', async () => {
  const { certFile, keyFile } = await certificate('gateway');
  const { gateway } = await gatewayFor({ tlsCert: certFile, tlsKey: keyFile });
  await expect(clientOf(gateway.url, { timeoutMs: 3_000 }).request(SIGN_IN)).rejects.toMatchObject({
    code: 'NETWORK_ERROR',
    message: expect.stringMatching(/self.signed certificate.*NODE_EXTRA_CA_CERTS/),
  });
});

test('a token that is too long for a proxy is named as the cause', async () => {
  const relay = await relayTo('', (_, response) =>
    response.writeHead(400).end('<html>Request Header Too Large</html>'),
  );
  await expect(clientOf(relay.address, { token: 'x'.repeat(9_000) }).request(READY)).rejects.toThrow(
    /9007 bytes.*too long/,
  );
});

test('a name may begin with a keyword', async () => {
  const { gateway } = await gatewayFor();
  const document = `subscription ($after: String, $online: [AgentState!]) { # ...on "
      agentEvents(after: $after, filter: { states: $online }) { ...ongoingCall ... on AgentEvent { cursor } } }
    fragment ongoingCall on AgentEvent { kind matches one: agent { ...on_id } }
    fragment on_id on Agent { id }`;
  const client = clientOf(gateway.url);
  expect((await watched(client.watch(document, { online: ['AVAILABLE'] })).synced()).items).toHaveLength(14);
  expect(await client.request('{ agent(id: "\\u{31}001") { id } }')).toEqual({ agent: { id: '1001' } });
});
