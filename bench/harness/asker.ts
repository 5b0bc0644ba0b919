// Asks a small query again and again, in a process that the load cannot hold up. A message takes its longest wait.
import { Agent, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { check } from './result.js';
import { API_KEY } from './server-process.js';

const EVERY_MS = 20;
// The connection is kept, as that of an integration at work is.
const options = { agent: new Agent({ keepAlive: true }), headers: { authorization: `Bearer ${API_KEY}` } };
let longestMs = 0;

process.on('disconnect', () => process.exit());
process.on('message', () => {
  process.send?.(longestMs);
  longestMs = 0;
});
for (; ; await sleep(EVERY_MS)) {
  const start = performance.now();
  const answer = await new Promise<string>((resolve) =>
    get(`${process.argv[2]}?query={status{ready}}`, options, (response) => resolve(text(response))),
  );
  check(answer.includes('"ready":true'), answer);
  longestMs = Math.max(longestMs, performance.now() - start);
}
