// The floor for subscribers with filters. Each line of the feed names its topics, and has the payload for them. A
// socket gets all that one read has brought it in one write.
import { createServer } from 'node:http';
import type { Socket } from 'node:net';
import { announce, nextFrame, onSubscribe, topicOf } from './common.js';

const topics = new Map<string, { socket: Socket; id: string }[]>();
const server = createServer();

onSubscribe(server, (socket, id, payload) => {
  const topic = topicOf(/\{ (\w+)/.exec(payload.query)?.[1] ?? '', payload.variables);
  topics.set(topic, [...(topics.get(topic) ?? []), { socket, id }]);
});

announce(server, (lines) => {
  const due = new Map<Socket, Buffer[]>();
  for (const line of lines) {
    const [names = '', payload = ''] = line.split('\t');
    // The load gives all subscriptions to one field the same ID, so that they can be sent the very same buffer.
    let frame: Buffer | undefined;
    let framedId: string | undefined;
    for (const { socket, id } of names.split(' ').flatMap((name) => topics.get(name) ?? [])) {
      if (!frame || id !== framedId) frame = nextFrame((framedId = id), payload);
      if (!due.get(socket)?.push(frame)) due.set(socket, [frame]);
    }
  }
  for (const [socket, frames] of due) socket.write(frames.length > 1 ? Buffer.concat(frames) : (frames[0] as Buffer));
});
