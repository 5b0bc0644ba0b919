// What the servers that we compare with have in common.
import type { Server } from 'node:http';
import { type AddressInfo, connect, type Socket } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';

export interface Filtered {
  readonly filter?: { readonly agentIds?: readonly string[] } | null;
}

export const topicOf = (field: string, { filter }: Filtered): string => `${field}:${filter?.agentIds?.[0] ?? 'all'}`;

export function nextFrame(id: string, payload: string): Buffer {
  const body = Buffer.from(`{"id":"${id}","type":"next","payload":${payload}}`);
  const length = body.length < 126 ? [body.length] : [126, body.length >> 8, body.length & 0xff];
  return Buffer.concat([Buffer.of(0x81, ...length), body]);
}

interface Message {
  readonly type: string;
  readonly id: string;
  readonly payload: { readonly query: string; readonly variables: Filtered };
}

/** The least of the graphql-ws protocol. */
export function onSubscribe(
  server: Server,
  listener: (socket: Socket, id: string, payload: Message['payload'], webSocket: WebSocket) => void,
): void {
  new WebSocketServer({ server }).on('connection', (webSocket, { socket }) => {
    webSocket.on('error', () => undefined);
    webSocket.on('message', (data: Buffer) => {
      const { type, id, payload } = JSON.parse(data.toString()) as Message;
      if (type === 'subscribe') listener(socket, id, payload, webSocket);
      else webSocket.send(JSON.stringify({ type: type === 'ping' ? 'pong' : 'connection_ack' }));
    });
  });
}

/** Connects to the feed, listens, and prints the URL. `onLines` gets the whole lines of each read. */
export function announce(server: Server, onLines: (lines: string[]) => void): void {
  const feed = connect(Number(process.argv[2]?.split(':')[1]), '127.0.0.1', () => {
    server.listen({ host: '127.0.0.1', backlog: 4_096, port: 0 }, () =>
      console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`),
    );
  });
  let rest = '';
  feed.setEncoding('utf8').on('error', () => undefined);
  feed.on('data', (chunk: string) => {
    const lines = (rest + chunk).split('\n');
    rest = lines.pop() ?? '';
    onLines(lines);
  });
}
