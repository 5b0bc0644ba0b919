// The defaults that bound memory follow Node's heap limit, so that a small heap refuses work and does not run out.
import { getHeapStatistics } from 'node:v8';

const MB = 2 ** 20;
/** What no limit covers at Cisco's largest load: the code, the model and the event log. */
const FIXED_BYTES = 182 * MB;
/** What the full defaults can hold in all. */
const LIMITED_BYTES = 560 * MB;
const LEAST_SHARE = 0.05;
const USUAL_YOUNG_BYTES = 48 * MB;

/** V8's own figure includes the young generation, which holds nothing for long and is 192 MB on Node 24. */
function oldSpaceBytes(): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const given = Number([...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1]) * MB;
  return Math.min(given || Infinity, getHeapStatistics().heap_size_limit - USUAL_YOUNG_BYTES);
}

const share = Math.min(1, Math.max(LEAST_SHARE, (oldSpaceBytes() - FIXED_BYTES) / LIMITED_BYTES));

/** The heap at which the defaults stop growing. */
const FULL_BYTES = 768 * MB;
const partOfHeap = (part: number): number => Math.round(Math.min(oldSpaceBytes(), FULL_BYTES) * part);

// Most ended calls are in the event log too, so those two limits overlap.
export const EVENT_LOG_BYTES = partOfHeap(1 / 4);
export const ENDED_CALLS_BYTES = partOfHeap(1 / 8);
export const HISTORY_QUEUE_BYTES = partOfHeap(1 / 8);

export const forThisHeap = (fullDefault: number): number => Math.round(fullDefault * share);
