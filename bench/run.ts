// npm run bench [-- PART…]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpus, totalmem } from 'node:os';
import { type Result, whole } from './harness/result.js';
import { OPTIONAL_PARTS, PARTS } from './parts.js';

const GIVE_UP_MS = 1_500_000;

/** Each part has a process of its own, so that one which fails leaves nothing behind, and the others run on. */
async function run(name: string): Promise<Result[]> {
  const child = fork(new URL('run-part.js', import.meta.url), [name], { timeout: GIVE_UP_MS });
  let results: Result[] = [{ work: name, measured: 'Failed: see above', target: 'A result', met: false }];
  child.on('message', (message: Result[]) => (results = message));
  await once(child, 'close');
  return results;
}

const chosen =
  process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS).filter((name) => !OPTIONAL_PARTS.includes(name));
const unknown = chosen.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`There is no part "${unknown}". Choose from: ${Object.keys(PARTS).join(', ')}`);

console.log('| Work | Measured | Target | Met |\n| --- | --- | --- | --- |');
for (const name of chosen) {
  console.error(`${whole(process.uptime())} s: ${name}…`);
  for (const { work, measured, target, met } of await run(name)) {
    console.log(`| ${work} | ${measured} | ${target} | ${met === undefined ? '' : met ? 'yes' : 'NO'} |`);
    if (met === false) process.exitCode = 1;
  }
}
console.log(
  `\n${cpus().length} cores of ${cpus()[0]?.model}, ${whole(totalmem() / 2 ** 30)} GB, Node ${process.version}; ${whole(process.uptime())} s`,
);
