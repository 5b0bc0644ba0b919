import { Client } from './client.js';
import { gatewayFor } from './gateway.js';

const KEYS = {
  admin: { scopes: ['read', 'control', 'supervise', 'sensitive'] },
  reader: { scopes: ['read'] },
  otherReader: { scopes: ['read'] },
  agent: { scopes: ['read'], agentId: '1001' },
  controller: { scopes: ['control'] },
};
export const apiKeys = Object.entries(KEYS).map(([name, more]) => ({ name, key: name.padEnd(16, '-'), ...more }));

/** A gateway with this extension, and a client for each of the keys above. */
export async function extended(extension: object, options: object = {}, mayLogErrors = false) {
  const started = await gatewayFor({ apiKeys, extension, ...options }, { mayLogErrors });
  const clients = apiKeys.map(({ name, key }) => [name, new Client(started.gateway.url, key)]);
  return { ...started, ...Object.fromEntries(clients) };
}

/** An extension's `schema` that adds one nullable text field to Call. */
export const onCall =
  (name: string, resolve: unknown) =>
  ({ builder, types }) =>
    builder.objectField(types.Call, name, (t) => t.string({ nullable: true, resolve }));
