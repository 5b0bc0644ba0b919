// Loaded into each server under test, to tell the driver its CPU time and memory. It does nothing until asked.
import { type Pause, watchPauses } from './pauses.js';

/** `watch` begins to note resident memory and pauses, and `collect` forces a full collection. */
export type Request = 'usage' | 'watch' | 'collect';

export interface Usage {
  readonly cpuSeconds: number;
  readonly heapBytes: number;
  /** These two are since `watch`. */
  readonly rssBytes: readonly number[];
  readonly pauses?: readonly Pause[];
}

let pauses: Pause[] | undefined;
const rssBytes: number[] = [];

/** The system's own peak will not do, since a process inherits that of the one which started it. */
function watch(): Pause[] {
  setInterval(() => rssBytes.push(process.memoryUsage.rss()), 100);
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
  } satisfies Usage);
});
process.on('disconnect', () => process.exit());
