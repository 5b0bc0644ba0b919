import { EventEmitter } from 'node:events';
import { SocketQueue } from '../../src/server/websocket/socket-queue.js';
import { until } from '../support/wait.js';

const nextTurn = () => new Promise(setImmediate);
const numbers = (count) => Array.from({ length: count }, (_, index) => String(index));

/** Gives the list to which a socket's messages are added as they are handled. */
function socketSending(texts) {
  const handled = [];
  const queue = new SocketQueue(new EventEmitter(), 100, (text) => handled.push(text));
  for (const text of texts) queue.take(text);
  return handled;
}

test('a lone message is handled at once', async () => {
  await nextTurn();
  expect(socketSending(['ping'])).toEqual(['ping']);
});

test('a storm of sockets is handled in order, with turns for other work in between', async () => {
  const sockets = numbers(500).map(() => socketSending(['init', 'subscribe']));
  await nextTurn();
  expect(sockets.flat().length).toBeLessThan(100);
  await until(() => sockets.flat().length === 1_000);
  expect(new Set(sockets.map(String))).toEqual(new Set(['init,subscribe']));
});

test("a flood from one socket neither piles up nor keeps another's message waiting", async () => {
  const flood = socketSending(numbers(10_000));
  const modest = socketSending(['command']);
  expect(flood.length).toBeGreaterThan(9_950);
  await nextTurn();
  expect(modest).toEqual(['command']);
  await until(() => flood.length === 10_000);
  expect(flood).toEqual(numbers(10_000));
});

test('a long message does not wait, and does not pass the ones before it', () => {
  const texts = [...numbers(40), 'x'.repeat(1_000_000)];
  expect(socketSending(texts)).toEqual(texts);
});

test('operations wait for a client that does not read, and for room, while its messages go on', async () => {
  const [socket, done] = [Object.assign(new EventEmitter(), { writableLength: 2_000_000 }), []];
  const queue = new SocketQueue(socket, 100, (text) => done.push(text));
  let finishFirst;
  void queue.run(80, () => new Promise((resolve) => (done.push('first'), (finishFirst = resolve))));
  void queue.run(80, async () => done.push('second'));
  queue.take('ping');
  await until(() => done.length > 0);
  await nextTurn();
  expect(done).toEqual(['ping']);
  socket.writableLength = 0;
  socket.emit('drain');
  await until(() => finishFirst !== undefined);
  await nextTurn();
  expect(done).toEqual(['ping', 'first']);
  finishFirst();
  await until(() => expect(done).toEqual(['ping', 'first', 'second']));
});
