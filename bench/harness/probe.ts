// Loaded into each server under test, to tell the driver its CPU time and memory. It does nothing until asked.

export interface Usage {
  readonly cpuSeconds: number;
  readonly heapBytes: number;
  readonly peakRssBytes: number;
}

process.on('message', (question: 'usage' | 'collect') => {
  if (question === 'collect') globalThis.gc?.();
  const [{ user, system }, { heapUsed }] = [process.cpuUsage(), process.memoryUsage()];
  process.send?.({
    cpuSeconds: (user + system) / 1e6,
    heapBytes: heapUsed,
    peakRssBytes: process.resourceUsage().maxRSS * 1024,
  } satisfies Usage);
});
process.on('disconnect', () => process.exit());
