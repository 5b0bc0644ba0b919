import { Inbox } from '../../src/server/websocket/inbox.js';
import { until } from '../support/wait.js';

function inboxWith(texts) {
  const [inbox, handled] = [new Inbox(), []];
  for (const text of texts) inbox.take(text, (taken) => handled.push(taken));
  return handled;
}

test('a lone message is handled at once', () => {
  expect(inboxWith(['ping'])).toEqual(['ping']);
});

test('a storm of messages is handled in order, with turns for other work in between', async () => {
  const texts = Array.from({ length: 1_000 }, (_, index) => String(index));
  const handled = inboxWith(texts);
  await new Promise(setImmediate);
  expect(handled.length).toBeLessThan(100);
  await until(() => handled.length === texts.length);
  expect(handled).toEqual(texts);
});

test.each([
  [1_000_000, 100, 4],
  [0, 100_000, 25_000],
])('messages of %i bytes do not pile up', (bytes, count, mostWaiting) => {
  const handled = inboxWith(Array(count).fill('x'.repeat(bytes)));
  expect(count - handled.length).toBeLessThanOrEqual(mostWaiting);
});
