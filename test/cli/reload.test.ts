import { createPublicKey, generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:tls';
import { SignJWT } from 'jose';
import { Client } from '../support/client.js';
import { certificate, tempFile } from '../support/files.js';
import { gatewayFor, signIn, simulatorFor } from '../support/gateway.js';
import { issuerFor } from '../support/issuer.js';
import { posixTest } from '../support/platform.js';
import { startServe } from '../support/process.js';
import { until } from '../support/wait.js';

const AGENTS = 'subscription { agentEvents { kind } }';
const keyOf = (name) => name.padEnd(16, '-');
const entries = (scopes) =>
  JSON.stringify(Object.entries(scopes).map(([name, scopes]) => ({ name, key: keyOf(name), scopes })));
const isAdmitted = async (url, token) => (await new Client(url, token).post('{ __typename }')).ok;

posixTest('SIGHUP takes new keys, ends the sockets of revoked ones alone, and outlasts a bad file', async () => {
  const config = tempFile(`api-keys: ${entries({ kept: 'read control', revoked: 'read', narrowed: 'read control' })}`);
  const { url, child, printed } = await startServe(['--config', config, '--calls-per-second', '0']);
  const clients = ['kept', 'revoked', 'narrowed'].map((name) => new Client(url, keyOf(name)));
  const sockets = await Promise.all(clients.map((client) => client.watch(AGENTS)));
  const streams = await Promise.all(clients.map((client) => client.sse(AGENTS)));

  writeFileSync(config, `max-lag: 5\napi-keys: ${entries({ kept: 'read control', added: 'read', narrowed: 'read' })}`);
  child.kill('SIGHUP');
  expect(await printed(/A change of (.*) takes a restart/)).toBe('--max-lag');
  const endings = [...sockets.slice(1), ...streams.slice(1)].map(async (watcher) => (await watcher.failure()).code);
  expect(await Promise.all(endings)).toEqual([4403, 4403, 'UNAUTHENTICATED', 'UNAUTHENTICATED']);

  for (const [text, reason] of [
    ['api-keys: *Hunter2', /Nothing was reloaded.* line 1/],
    ['graphiql: true', /Nothing was reloaded.* turn authentication off/],
  ]) {
    writeFileSync(config, text);
    child.kill('SIGHUP');
    await printed(reason);
  }
  const names = ['kept', 'added', 'narrowed', 'revoked'];
  expect(await Promise.all(names.map((name) => isAdmitted(url, keyOf(name))))).toEqual([true, true, true, false]);
  await signIn(clients[0], '1001');
  await until(() => sockets[0].events.length > 0 && streams[0].events.length > 0);
  expect(clients[0].closeCodes).toEqual([]);
});

test('a token whose key has left the file stops counting at once', async () => {
  const [old, kept] = [1, 2].map(() => generateKeyPairSync('ed25519').privateKey);
  const set = (...keys) =>
    JSON.stringify({
      keys: keys.map((key) => ({ ...createPublicKey(key).export({ format: 'jwk' }), kid: String(key === old) })),
    });
  const jwks = tempFile(set(old, kept));
  const { gateway } = await gatewayFor({ jwks, jwtIssuer: 'a', jwtAudience: 'b' }, { mayLogErrors: true });
  const tokens = await Promise.all(
    [old, kept].map((key) =>
      new SignJWT({ iss: 'a', aud: 'b', scope: 'read' })
        .setExpirationTime('1h')
        .setProtectedHeader({ alg: 'EdDSA', kid: String(key === old) })
        .sign(key),
    ),
  );
  const clients = tokens.map((token) => new Client(gateway.url, token));
  const [ended] = await Promise.all(clients.map((client) => client.watch(AGENTS)));

  writeFileSync(jwks, '{ "keys": [1] }');
  await expect(gateway.reload()).rejects.toThrow('a list of "keys"');
  writeFileSync(jwks, set(kept));
  await gateway.reload();
  expect([
    (await ended.failure()).code,
    ...(await Promise.all(tokens.map((token) => isAdmitted(gateway.url, token)))),
  ]).toEqual([4403, false, true]);
  await clients[1].caughtUp();
  expect(clients[1].closeCodes).toEqual([]);
});

test("a reload during the issuer's outage locks nobody out", async () => {
  const issuer = await issuerFor();
  const { gateway } = await gatewayFor(issuer.options);
  const client = new Client(gateway.url, await issuer.token());
  await client.watch(AGENTS);
  issuer.fault = 'error';
  await gateway.reload();
  await client.caughtUp();
  expect([issuer.fetches, client.closeCodes, await isAdmitted(gateway.url, await issuer.token())]).toEqual([
    2,
    [],
    true,
  ]);
});

test('new connections get the new certificates, and open ones stay', async () => {
  const [first, second, server] = await Promise.all(['first', 'second', 'server'].map(certificate));
  const simulator = await simulatorFor({ tls: { ...server, ca: second.cert } });
  const files = { tlsCert: first.certFile, tlsKey: first.keyFile, ctiCert: first.certFile, ctiKey: first.keyFile };
  const { gateway } = await gatewayFor(
    { cti: simulator.address, ctiCa: server.certFile, ...files },
    { wait: false, mayLogErrors: true },
  );
  const dial = async () => {
    const socket = connect({
      host: '127.0.0.1',
      port: Number(new URL(gateway.url).port),
      ca: [first.cert, second.cert],
    });
    await once(socket, 'secureConnect');
    return socket;
  };
  const before = await dial();

  writeFileSync(first.certFile, second.cert);
  await expect(gateway.reload()).rejects.toThrow("the key is not this certificate's");
  writeFileSync(first.keyFile, second.key);
  await gateway.reload();
  const after = await dial();
  expect([before, after].map((socket) => socket.getPeerCertificate().subject.CN)).toEqual(['first', 'second']);
  before.write('GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n');
  expect(String(await once(before, 'data'))).toContain('200 OK');
  for (const socket of [before, after]) socket.destroy();
  await gateway.ready();
});
