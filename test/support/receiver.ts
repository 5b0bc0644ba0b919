import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { store } from '../../src/history/database/writes.js';
import type { Json } from './client.js';
import { callRecord, connectTo, newDatabase } from './database.js';
import { gatewayFor } from './gateway.js';
import { afterTest } from './wait.js';

export const SECRET = `whsec_${Buffer.from('a secret that only these tests know').toString('base64')}`;
export const RECORDS = 'subscription { callRecordAdded { record { id agentId customerNumber } } }';

/** A webhook's receiver on loopback. It checks each signature with the Standard Webhooks project's verifier. */
export async function receiverFor(answer: (request: Json, response: ServerResponse) => number | undefined = () => 200) {
  const requests: Json[] = [];
  const server = createServer(async (incoming, response) => {
    const body = new Webhook(SECRET).verify(await text(incoming), incoming.headers as Record<string, string>);
    const request = {
      id: incoming.headers['webhook-id'],
      path: incoming.url,
      headers: incoming.headers,
      body,
      at: performance.now(),
    };
    const status = receiver.answer(request, response);
    requests.push({ ...request, status });
    if (status) response.writeHead(status).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => (server.close(), server.closeAllConnections()));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/hook`;
  const receiver = {
    answer,
    requests,
    webhook: (more: object = {}) => ({ name: 'crm', url, secret: SECRET, subscription: RECORDS, ...more }),
    /** The events that it has answered with 200. */
    taken: (): Json[] =>
      requests.flatMap(({ status, body }) =>
        status === 200 ? [body].flat().map(({ data }) => Object.values(data)[0]) : [],
      ),
    numbers: () => receiver.taken().map(({ record }) => record.customerNumber),
  };
  return receiver;
}

export const REPORT =
  '{ webhooks { name lagSeconds lastError delivered expiredCount refusedCount refused { id reason callId } } }';

/** The customers' numbers in one request. */
export const numberIn = ({ body }: Json) =>
  [body]
    .flat()
    .map(({ data }) => data.callRecordAdded.record.customerNumber)
    .join();

/** A gateway with these webhooks. `add` stores a record for each number. */
export async function delivering(webhooks: Json[], history?: string, more = {}) {
  history ??= await newDatabase();
  const started = await gatewayFor({ history, webhooks, ...more }, { mayLogErrors: true });
  const database = await connectTo(history);
  const add = (...numbers: string[]) =>
    store(
      database,
      numbers.map((customerNumber) => callRecord(customerNumber, { customerNumber })),
    );
  return { ...started, history, database, add, report: async () => (await started.api.data(REPORT)).webhooks[0] };
}
