import { CtiFeed } from '../harness/feed.js';
import { check, growth, megabytes, type Result, whole } from '../harness/result.js';
import { type Step, take, traffic } from '../harness/script.js';
import { ServerProcess, until } from '../harness/server-process.js';

/** The warm-up fills the log. */
const [WARM_UP, EVENTS] = [100_000, 50_000];

interface Figures {
  readonly loadMs: number;
  readonly heapBytes: number;
  readonly microsecondsPerEvent: number;
}

/** Every agent is on a call when the model loads. */
async function figuresAt(agents: number): Promise<Figures> {
  const feed = await new CtiFeed(agents, true).listen();
  const server = await ServerProcess.product(feed.address);
  check((await server.metric('model_records{kind="calls"}')) === agents, 'not every call was loaded');
  const { heapBytes } = await server.usage('collect');

  let logged = await server.metric('events_total');
  const apply = async (steps: readonly Step[]): Promise<void> => {
    logged += steps.length;
    feed.write(steps.map(({ frame }) => frame));
    await until(async () => {
      await new Promise((resolve) => setTimeout(resolve, 200));
      return (await server.metric('events_total')) === logged;
    }, 'every event to be logged');
  };
  const steps = traffic(agents);
  await apply(take(steps, WARM_UP));
  const measured = take(steps, EVENTS);
  const cpuSeconds = await server.cpuFor(() => apply(measured));
  await server.stop();
  feed.close();
  return { loadMs: server.loadMs, heapBytes, microsecondsPerEvent: (cpuSeconds * 1e6) / EVENTS };
}

export async function scaling(): Promise<Result[]> {
  const [small, large] = [await figuresAt(2_000), await figuresAt(20_000)];
  const row = (what: string, figure: keyof Figures, show: (value: number) => string, most: number): Result => ({
    work: `${what} at 20,000 active agents, against 2,000`,
    measured: `${show(large[figure])} against ${show(small[figure])}: ${growth(large[figure] / small[figure])}`,
    target: `${most}× at most`,
    met: large[figure] <= most * small[figure],
  });
  return [
    row('CPU per event', 'microsecondsPerEvent', (value) => `${value.toFixed(1)} µs`, 1.25),
    row('Heap after loading', 'heapBytes', megabytes, 10),
    row('Time to load', 'loadMs', (value) => `${whole(value)} ms`, 10),
  ];
}
