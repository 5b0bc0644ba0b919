// Bare `ws`, sending bytes that are already prepared, with each socket corked over what one read brought.
// It does not even put the operation ID in: every subscriber has the same one, and is sent the very same buffer.
import { type AddressInfo, connect, type Socket } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';

const subscribers = new Map<WebSocket, Socket>();
let opening = '';
let rest = '';

const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }, () => {
  const feed = connect(Number(process.argv[2]?.split(':')[1]), '127.0.0.1', () => {
    console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`);
  });
  feed.on('data', (chunk) => {
    const lines = (rest + chunk.toString()).split('\n');
    rest = lines.pop() ?? '';
    const messages = lines.map((line) => Buffer.from(`${opening}${line}}`));
    for (const [webSocket, socket] of subscribers) {
      socket.cork();
      for (const message of messages) webSocket.send(message, { binary: false });
      socket.uncork();
    }
  });
});

server.on('connection', (webSocket, { socket }) => {
  webSocket.on('error', () => undefined);
  webSocket.on('message', (data: Buffer) => {
    const { type, id } = JSON.parse(data.toString()) as { type: string; id?: string };
    if (type !== 'subscribe')
      return webSocket.send(JSON.stringify({ type: type === 'ping' ? 'pong' : 'connection_ack' }));
    opening = `{"id":"${id}","type":"next","payload":`;
    subscribers.set(webSocket, socket);
  });
});
