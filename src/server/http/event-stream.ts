import type { ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { GraphQLError } from 'graphql';
import type { Caller } from '../../resolvers/caller.js';
import { apiError } from '../../resolvers/errors.js';
import { Delivery } from '../fan-out/delivery.js';
import { Outbox } from '../fan-out/outbox.js';
import type { Subscription } from '../../graphql/request.js';
import type { Dependencies } from '../dependencies.js';
import type { StreamFormat } from './stream-formats.js';

/** A client should reconnect after these errors, since another replica or a new token fixes them. */
const RECONNECT_AFTER = ['CTI_UNAVAILABLE', 'UNAUTHENTICATED'];
/** The end is delayed, because graphql-sse misses it when it comes in the same read as a result. */
const LAST_RESULT_MS = 100;

function begin(response: ServerResponse, format: StreamFormat, cursor?: string): void {
  // A body that ends with its connection needs no chunks, so prepared bytes can go straight to the socket.
  response.removeHeader('transfer-encoding');
  response.writeHead(200, {
    'content-type': format.contentType,
    'cache-control': 'private, no-cache, no-transform',
    'x-accel-buffering': 'no',
    connection: 'close',
  });
  response.write(format.start(cursor));
}

async function end(response: ServerResponse, format: StreamFormat, error: GraphQLError): Promise<void> {
  const { opening, json, closing } = format.wrap(Buffer.from(JSON.stringify({ errors: [error] })), {});
  response.write(Buffer.concat([opening, json, closing]));
  if (!RECONNECT_AFTER.includes(String(error.extensions.code))) return void response.end(format.complete);
  await sleep(LAST_RESULT_MS);
  response.end(format.interrupt);
}

/** Sends the error inside a stream with status 200, because EventSource gives up for good on any other status. */
export function sendErrorStream(response: ServerResponse, format: StreamFormat, error: GraphQLError): Promise<void> {
  begin(response, format);
  return end(response, format, error);
}

/** Sends a subscription as one response, and resolves when it is over. A failed subscription ends with its error. */
export async function sendStream(
  { pipeline, authenticator, limits }: Dependencies,
  subscription: Subscription,
  caller: Caller,
  response: ServerResponse,
  format: StreamFormat,
): Promise<void> {
  if (response.destroyed) return subscription.close();
  const { stream } = subscription;
  begin(response, format, stream.startCursor);
  const output = response.socket ?? response;
  const outbox = new Outbox(output, () => !response.destroyed);
  const delivery = new Delivery(format.wrap, subscription, outbox, (error) => pipeline.endingError(error));
  response.once('close', () => void delivery.return());

  const heartbeat = setInterval(
    () => output.writableNeedDrain || output.write(format.heartbeat),
    limits.streamHeartbeat * 1000,
  );
  const stopWatching = authenticator.watch(caller, (reason) =>
    stream.fail(apiError('UNAUTHENTICATED', `${reason} Subscribe again with a new one.`)),
  );
  const error = await delivery.next().then(
    () => undefined,
    (error: GraphQLError) => error,
  );
  clearInterval(heartbeat);
  stopWatching();
  if (error) await end(response, format, error);
  else response.end(format.complete);
}
