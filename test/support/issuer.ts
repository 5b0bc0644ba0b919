import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { afterTest } from './wait.js';

export const inSeconds = (seconds: number) => Math.floor(Date.now() / 1000) + seconds;

/** An identity provider on loopback, whose key server goes wrong when told to. */
export async function issuerFor() {
  const published: object[] = [];
  let signing: { kid: string; privateKey: CryptoKey };
  /** Publishes a new key, and signs with it from now on. */
  const rotate = async () => {
    const { publicKey, privateKey } = await generateKeyPair('ES256');
    const kid = `key-${published.length}`;
    published.push({ ...(await exportJWK(publicKey)), kid });
    signing = { kid, privateKey };
  };
  await rotate();
  const state = { fetches: 0, fault: undefined as 'error' | 'reset' | 'nonsense' | undefined };
  const server = createServer((_, response) => {
    state.fetches++;
    if (state.fault === 'reset') response.destroy();
    else
      response
        .writeHead(state.fault === 'error' ? 500 : 200, { connection: 'close' })
        .end(state.fault ? '<html>' : JSON.stringify({ keys: published }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => server.close());
  const jwks = `http://127.0.0.1:${(server.address() as AddressInfo).port}/keys`;
  const options = { jwks, jwtIssuer: 'https://id.example', jwtAudience: 'cti' };
  let serial = 0;
  const token = (claims: object = {}, kid = signing.kid) =>
    new SignJWT({
      iss: options.jwtIssuer,
      aud: 'cti',
      sub: 'crm',
      scope: 'read control',
      exp: inSeconds(7_200),
      jti: String(++serial),
      ...claims,
    })
      .setProtectedHeader({ alg: 'ES256', kid })
      .sign(signing.privateKey);
  return Object.assign(state, { options, token, rotate });
}
