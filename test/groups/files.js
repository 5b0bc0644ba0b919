// Jest loads the gateway afresh for each test file, which takes a third of a whole run. So a whole run puts the files
// into a few groups that load it once each. A file that is named on the command line still runs by itself.
import { readdirSync } from 'node:fs';

/** The suites that start many processes, or need Redis, Chromium, nginx or the npm registry, have their own scripts. */
export const OTHER_SUITES = ['cli', 'cluster', 'browser', 'package', 'deploy'];

/** These files fake or count timers, or measure the heap, so they must not share a context with others. */
const ALONE = /chaos|greedy-callers|pacing|size|sweeper/;
const GROUPS = 4;

/** The grouped files, relative to `test`. */
export const GROUPED = readdirSync(new URL('..', import.meta.url), { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.test.ts') && !ALONE.test(file) && !OTHER_SUITES.includes(file.split('/')[0]))
  .sort();

/** The files are dealt out to and fro, so that each group has a share of every folder. */
const groupOf = (index) => 1 + Math.min(index % (2 * GROUPS), 2 * GROUPS - 1 - (index % (2 * GROUPS)));

/** Declares the tests of one group. */
export async function declareGroup(number) {
  for (const [index, file] of GROUPED.entries()) if (groupOf(index) === number) await import(`../${file}`);
}
