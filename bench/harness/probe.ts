// Loaded into each server under test, to tell the driver its CPU time and memory. It does nothing until asked.
import { type LoopDelay, type Pause, watchLoop, watchPauses } from './pauses.js';

/** `watch` begins to note resident memory, pauses and the loop's delay, and `collect` forces a full collection. */
export type Request = 'usage' | 'watch' | 'collect';

export interface Usage {
  readonly cpuSeconds: number;
  readonly heapBytes: number;
  /** These three are since `watch`. */
  readonly rssBytes: readonly number[];
  readonly pauses?: readonly Pause[];
  readonly loopDelay?: LoopDelay;
}

let pauses: Pause[] | undefined;
let readLoopDelay: (() => LoopDelay) | undefined;
const rssBytes: number[] = [];

/** The system's own peak will not do, since a process inherits that of the one which started it. */
function watch(): Pause[] {
  setInterval(() => rssBytes.push(process.memoryUsage.rss()), 100);
  readLoopDelay = watchLoop();
  return watchPauses();
}

process.on('message', (request: Request) => {
  if (request === 'collect') globalThis.gc?.();
  if (request === 'watch') pauses ??= watch();
  const [{ user, system }, { heapUsed }] = [process.cpuUsage(), process.memoryUsage()];
  process.send?.({
    cpuSeconds: (user + system) / 1e6,
    heapBytes: heapUsed,
    rssBytes,
    pauses,
    loopDelay: readLoopDelay?.(),
  } satisfies Usage);
});
process.on('disconnect', () => process.exit());
