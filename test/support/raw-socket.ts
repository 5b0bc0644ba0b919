import { once } from 'node:events';
import WebSocket from 'ws';
import type { Json } from './client.js';
import { afterTest, found } from './wait.js';

/** A graphql-ws connection by hand, for what the real client will not do, such as stop reading. */
export async function rawSocket(url: string, payload?: object) {
  const socket = new WebSocket(url.replace('http', 'ws'), 'graphql-transport-ws');
  const messages: Json[] = [];
  socket.on('message', (data) => messages.push(JSON.parse(String(data))));
  const closed = new Promise<number>((resolve) => socket.on('close', resolve));
  afterTest(() => socket.terminate());
  await once(socket, 'open');
  const send = (message: object) => socket.send(JSON.stringify(message));
  const message = (type: string, id?: string) =>
    found(() => messages.find((message) => message.type === type && message.id === id));
  send({ type: 'connection_init', payload });
  await message('connection_ack');
  const subscribe = (id: string, query: string, variables?: object) =>
    send({ id, type: 'subscribe', payload: { query: String(query), variables } });
  const results = (id: string) =>
    messages
      .filter((message) => message.type === 'next' && message.id === id)
      .map(({ payload }) => Object.values(payload.data)[0] as Json);
  return { socket, messages, closed, send, message, subscribe, results };
}
