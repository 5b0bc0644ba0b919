import { constants, monitorEventLoopDelay, PerformanceObserver } from 'node:perf_hooks';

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

/** In milliseconds. */
export interface LoopDelay {
  readonly p99: number;
  readonly max: number;
}

const SAMPLE_EVERY_MS = 10;

/** How late this process's timers fire from now on, whether it is busy itself or is waiting for a core. */
export function watchLoop(): () => LoopDelay {
  const histogram = monitorEventLoopDelay({ resolution: SAMPLE_EVERY_MS });
  histogram.enable();
  const lateness = (nanoseconds: number): number => nanoseconds / 1e6 - SAMPLE_EVERY_MS;
  return () => ({ p99: lateness(histogram.percentile(99)), max: lateness(histogram.max) });
}

export const describeDelay = (delay: LoopDelay | undefined): string =>
  `p99 ${delay?.p99.toFixed(0)} ms and ${delay?.max.toFixed(0)} ms at most`;
