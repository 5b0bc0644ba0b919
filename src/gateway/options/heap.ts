// The defaults that bound memory follow Node's heap limit, so that a small heap refuses work and does not run out.
import { getHeapStatistics } from 'node:v8';

const MB = 2 ** 20;
/** What no limit covers at Cisco's largest load: the code, the model, the event log and the young generation. */
const FIXED_BYTES = 230 * MB;
/** What the full defaults can hold in all. */
const LIMITED_BYTES = 560 * MB;
const LEAST_SHARE = 0.05;

const share = Math.min(1, Math.max(LEAST_SHARE, (getHeapStatistics().heap_size_limit - FIXED_BYTES) / LIMITED_BYTES));

export const forThisHeap = (fullDefault: number): number => Math.round(fullDefault * share);
