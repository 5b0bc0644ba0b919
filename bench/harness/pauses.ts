import { PerformanceObserver } from 'node:perf_hooks';

/** How long each garbage collection stops this process, from now on, in milliseconds. */
export function watchPauses(): number[] {
  const pauses: number[] = [];
  const since = performance.now();
  new PerformanceObserver((list) => {
    for (const { startTime, duration } of list.getEntries()) if (startTime > since) pauses.push(duration);
  }).observe({ type: 'gc' });
  return pauses;
}
