// One prepared write to each socket. A line of the feed goes to everyone, unless it begins with the ID of a
// subscription. Then it is all that this subscription gets, as soon as it is made.
import { createServer } from 'node:http';
import { type AddressInfo, connect, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { WebSocketServer } from 'ws';

const [webSockets, streams] = [new Set<Socket>(), new Set<Socket>()];
const scripts = new Map<string, Buffer>();
let lastId = '';

function frame(id: string, payload: string): Buffer {
  const body = Buffer.from(`{"id":"${id}","type":"next","payload":${payload}}`);
  const length = body.length < 126 ? [body.length] : [126, body.length >> 8, body.length & 0xff];
  return Buffer.concat([Buffer.of(0x81, ...length), body]);
}

const server = createServer((request, response) => {
  if (request.method === 'GET') return void response.end(String(scripts.size));
  response.removeHeader('transfer-encoding');
  response.writeHead(200, { 'content-type': 'text/event-stream', connection: 'close' }).write(':\n\n');
  streams.add(request.socket);
});

new WebSocketServer({ server }).on('connection', (webSocket, { socket }) => {
  webSocket.on('error', () => undefined);
  webSocket.on('message', (data: Buffer) => {
    const { type, id = '' } = JSON.parse(data.toString()) as { type: string; id?: string };
    if (type !== 'subscribe')
      return webSocket.send(JSON.stringify({ type: type === 'ping' ? 'pong' : 'connection_ack' }));
    const script = scripts.get((lastId = id));
    if (script) socket.write(script);
    else webSockets.add(socket);
  });
});

const feed = connect(Number(process.argv[2]?.split(':')[1]), '127.0.0.1', () => {
  server.listen({ host: '127.0.0.1', backlog: 4_096, port: 0 }, () =>
    console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`),
  );
});
createInterface({ input: feed }).on('line', (line) => {
  if (!line.startsWith('{')) {
    const [id = '', ...payloads] = line.split('\t');
    return void scripts.set(id, Buffer.concat(payloads.map((payload) => frame(id, payload))));
  }
  const [message, event] = [frame(lastId, line), Buffer.from(`event: next\ndata: ${line}\n\n`)];
  for (const socket of webSockets) socket.write(message);
  for (const socket of streams) socket.write(event);
});
