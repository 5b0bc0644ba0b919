// npm run bench [-- ROW…]
import { cpus, totalmem } from 'node:os';
import { type Result, whole } from './harness/result.js';
import { decoding } from './rows/decoding.js';
import { fanOut } from './rows/fan-out.js';
import { filtered } from './rows/filtered.js';
import { follower } from './rows/follower.js';
import { history } from './rows/history.js';
import { largestLoad } from './rows/largest-load.js';
import { oneAtATime } from './rows/one-at-a-time.js';
import { promotion } from './rows/promotion.js';
import { queries } from './rows/queries.js';
import { reconnection } from './rows/reconnection.js';
import { scaling } from './rows/scaling.js';

const ROWS: Record<string, () => Result[] | Promise<Result[]>> = {
  decoding,
  'fan-out': fanOut,
  'one-at-a-time': oneAtATime,
  filtered,
  reconnection,
  promotion,
  queries,
  scaling,
  follower,
  history,
  'largest-load': largestLoad,
};
const GIVE_UP_MS = 1_800_000;

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ROWS);
setTimeout(() => {
  throw new Error('This run does not count: it has stalled');
}, GIVE_UP_MS);

const results: Result[] = [];
for (const name of chosen) {
  const row = ROWS[name];
  if (!row) throw new Error(`There is no row "${name}". Choose from: ${Object.keys(ROWS).join(', ')}`);
  console.error(`${whole(process.uptime())} s: ${name}…`);
  results.push(...(await row()));
}

const verdict = (met: boolean | undefined): string => (met === undefined ? '' : met ? 'yes' : 'NO');
const table = [
  ['Work', 'Measured', 'Target', 'Met'],
  ...results.map(({ work, measured, target, met }) => [work, measured, target, verdict(met)]),
];
const widths = [0, 1, 2, 3].map((column) => Math.max(...table.map((row) => row[column]?.length ?? 0)));
table.splice(
  1,
  0,
  widths.map((width) => '-'.repeat(width)),
);
for (const row of table) console.log(`| ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join(' | ')} |`);
console.log(
  `\n${cpus().length} cores of ${cpus()[0]?.model}, ${whole(totalmem() / 2 ** 30)} GB, Node ${process.version}; ${whole(process.uptime())} s`,
);
process.exit(results.some(({ met }) => met === false) ? 1 : 0);
