import { CloseCode, DEPRECATED_GRAPHQL_WS_PROTOCOL, GRAPHQL_TRANSPORT_WS_PROTOCOL } from 'graphql-ws';
import type { WebSocket } from 'ws';
import { apiError } from '../../resolvers/errors.js';
import type { Wrap } from '../fan-out/delivery.js';

const CLOSING = Buffer.from('}');
const ADVICE = 'Use the graphql-ws package, whose subprotocol is graphql-transport-ws, not subscriptions-transport-ws.';
const LAST_OPERATIONS_MS = 500;

export function asNext(id: string): Wrap {
  const text = `{"id":${JSON.stringify(id)},"type":"next","payload":`;
  // `Buffer.from` would keep a whole slab of its pool alive for as long as the subscription lasts.
  const opening = Buffer.alloc(Buffer.byteLength(text), text);
  return (json) => ({ opening, json, closing: CLOSING, isFramed: true });
}

/** The old protocol is accepted and then refused with a message, since a browser hides why a handshake failed. */
export const chooseProtocol = (offered: Set<string>): string | false =>
  [GRAPHQL_TRANSPORT_WS_PROTOCOL, DEPRECATED_GRAPHQL_WS_PROTOCOL].find((name) => offered.has(name)) ?? false;

export function refuseOtherProtocol(webSocket: WebSocket): void {
  const close = (): void => webSocket.close(CloseCode.SubprotocolNotAcceptable, ADVICE);
  if (!webSocket.protocol) return close();
  const payload = apiError('BAD_USER_INPUT', ADVICE);
  webSocket.send(JSON.stringify({ type: 'connection_error', payload }));
  // Each operation gets an error, so that the client does not send it again when it reconnects.
  webSocket.on('message', (data: Buffer) => {
    const [, id] = /^\{"id":"(\w+)","type":"start"/.exec(data.toString()) ?? [];
    if (id) webSocket.send(JSON.stringify({ id, type: 'error', payload }));
  });
  const timer = setTimeout(close, LAST_OPERATIONS_MS);
  webSocket.once('close', () => clearTimeout(timer));
}
