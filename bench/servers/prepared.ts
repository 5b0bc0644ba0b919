// The floor for single events: one prepared write to each socket. A line of the feed goes to everyone, unless it begins
// with the ID of a subscription. Then it is all that this subscription gets, as soon as it is made.
import { createServer } from 'node:http';
import type { Socket } from 'node:net';
import { announce, nextFrame, onSubscribe } from './common.js';

const [webSockets, streams] = [new Set<Socket>(), new Set<Socket>()];
const scripts = new Map<string, Buffer>();
let lastId = '';

const join = (sockets: Set<Socket>, socket: Socket): unknown =>
  sockets.add(socket.on('close', () => sockets.delete(socket)));

const server = createServer((request, response) => {
  if (request.method === 'GET') return void response.end(String(scripts.size));
  response.removeHeader('transfer-encoding');
  response.writeHead(200, { 'content-type': 'text/event-stream', connection: 'close' }).write(':\n\n');
  join(streams, request.resume().socket);
});

onSubscribe(server, (socket, id) => {
  const script = scripts.get((lastId = id));
  if (script) socket.write(script);
  else join(webSockets, socket);
});

function take(line: string): void {
  if (!line.startsWith('{')) {
    const [id = '', ...payloads] = line.split('\t');
    return void scripts.set(id, Buffer.concat(payloads.map((payload) => nextFrame(id, payload))));
  }
  const [message, event] = [nextFrame(lastId, line), Buffer.from(`event: next\ndata: ${line}\n\n`)];
  for (const socket of webSockets) socket.write(message);
  for (const socket of streams) socket.write(event);
}

announce(server, (lines) => lines.forEach(take));
