// Loaded into each server under test, to tell the driver its CPU time and memory. It does nothing until asked.
import { watchPauses } from './pauses.js';

export interface Usage {
  readonly cpuSeconds: number;
  readonly heapBytes: number;
  readonly peakRssBytes: number;
  /** Since the first `collect`. */
  readonly pauses?: readonly number[];
}

let pauses: number[] | undefined;

process.on('message', (question: 'usage' | 'collect') => {
  if (question === 'collect') {
    globalThis.gc?.();
    pauses ??= watchPauses();
  }
  const [{ user, system }, { heapUsed }] = [process.cpuUsage(), process.memoryUsage()];
  process.send?.({
    cpuSeconds: (user + system) / 1e6,
    heapBytes: heapUsed,
    peakRssBytes: process.resourceUsage().maxRSS * 1024,
    pauses,
  } satisfies Usage);
});
process.on('disconnect', () => process.exit());
