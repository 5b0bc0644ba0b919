// The floor for bursts: bare `ws`, sending prepared bytes, with each socket corked over what one read brought.
// It does not even put the operation ID in: every subscriber has the same one, and is sent the very same buffer.
import { createServer } from 'node:http';
import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { announce, onSubscribe } from './common.js';

const subscribers = new Map<WebSocket, Socket>();
const server = createServer();
let opening = '';

onSubscribe(server, (socket, id, _, webSocket) => {
  opening = `{"id":"${id}","type":"next","payload":`;
  subscribers.set(
    webSocket.on('close', () => subscribers.delete(webSocket)),
    socket,
  );
});

announce(server, (lines) => {
  const messages = lines.map((line) => Buffer.from(`${opening}${line}}`));
  for (const [webSocket, socket] of subscribers) {
    socket.cork();
    for (const message of messages) webSocket.send(message, { binary: false });
    socket.uncork();
  }
});
