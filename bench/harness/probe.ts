// Loaded into each server under test, to tell the driver its CPU time and memory. It does nothing until asked.
import { watchPauses } from './pauses.js';

export interface Usage {
  readonly cpuSeconds: number;
  readonly heapBytes: number;
  /** These two are since the first `collect`. */
  readonly rssBytes: readonly number[];
  readonly pauses?: readonly number[];
}

let pauses: number[] | undefined;
const rssBytes: number[] = [];

/** The system's own peak will not do, since a process inherits that of the one which started it. */
function watch(): number[] {
  setInterval(() => rssBytes.push(process.memoryUsage.rss()), 100);
  return watchPauses();
}

process.on('message', (question: 'usage' | 'collect') => {
  if (question === 'collect') {
    globalThis.gc?.();
    pauses ??= watch();
  }
  const [{ user, system }, { heapUsed }] = [process.cpuUsage(), process.memoryUsage()];
  process.send?.({
    cpuSeconds: (user + system) / 1e6,
    heapBytes: heapUsed,
    rssBytes,
    pauses,
  } satisfies Usage);
});
process.on('disconnect', () => process.exit());
