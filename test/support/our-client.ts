// Helpers for tests of `cti-graphql/client`.
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { type ClientOptions, createClient, type LiveList } from 'cti-graphql/client';
import type { Json } from './client.js';
import { afterTest, until } from './wait.js';

export const AGENTS =
  'subscription ($after: String) { agentEvents(after: $after) { kind cursor matches agent { id state } } }';
export const RECORDS = 'subscription ($after: String) { callRecordAdded(after: $after) { cursor record { id } } }';

export function clientOf(url: string, options: Partial<ClientOptions> = {}) {
  const client = createClient({ url, ...options });
  afterTest(() => client.close());
  return client;
}

/** Every state that a listener saw. */
export function watched({ subscribe, getSnapshot }: LiveList<Json>) {
  const states: Json[] = [];
  const stop = subscribe(() => states.push(getSnapshot()));
  return { states, stop, now: getSnapshot, synced: () => until(() => getSnapshot().synced && getSnapshot()) };
}

export function collected(stream: AsyncIterable<Json>) {
  const events: Json[] = [];
  return Object.assign(events, {
    done: (async () => {
      for await (const event of stream) events.push(event);
    })(),
  });
}

export const byId = (items: readonly Json[]) => items.toSorted((a, b) => a.id.localeCompare(b.id));

/** What becomes of one request. `forward` passes it on, and gives a function that passes the answer back. */
export type Fate = (forward: () => Promise<() => unknown>, response: ServerResponse) => unknown;

/** An HTTP proxy that passes on no header of an answer. `fates` has an entry for each try, and may change `url`. */
export async function relayTo(url: string, ...fates: Fate[]) {
  const relay = { url, tries: 0 };
  const server = createServer(async (request, response) => {
    const fate = fates[relay.tries++] ?? (async (forward) => (await forward())());
    const headers = Object.entries(request.headers).filter(([name]) => /^(idem|content-type|auth)/.test(name));
    const body = await text(request);
    await fate(async () => {
      const answer = await fetch(relay.url, { method: 'POST', headers: headers as string[][], body });
      const answered = await answer.text();
      return () => response.writeHead(answer.status).end(answered);
    }, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => (server.close(), server.closeAllConnections()));
  return Object.assign(relay, { address: `http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql` });
}
