import { constants, PerformanceObserver } from 'node:perf_hooks';

export interface Pause {
  readonly ms: number;
  readonly isFull: boolean;
}

/** How long each garbage collection stops this process, from now on. */
export function watchPauses(): Pause[] {
  const pauses: Pause[] = [];
  const since = performance.now();
  new PerformanceObserver((list) => {
    for (const entry of list.getEntries()) {
      const { kind } = (entry as unknown as { detail: { kind: number } }).detail;
      if (entry.startTime > since)
        pauses.push({ ms: entry.duration, isFull: kind === constants.NODE_PERFORMANCE_GC_MAJOR });
    }
  }).observe({ type: 'gc' });
  return pauses;
}
