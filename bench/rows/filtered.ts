// Desks, each of which follows one agent, so that no work can be shared.
import { CtiFeed, Feed } from '../harness/feed.js';
import { check, growth, median, type Result, times, whole } from '../harness/result.js';
import { agentIdOf, CALL_EVENTS, CALLS_AT_ONCE, kindIn, type Step, take, traffic } from '../harness/script.js';
import { ServerProcess, THIS_BUILD } from '../harness/server-process.js';
import { connectAll } from '../harness/subscriber.js';

const [WARM_UP_TURNS, TURNS, EVENTS_PER_TURN] = [10, 15, 2_000];

/** What the product has sent for a step. The other servers are fed that. */
const payloads = new WeakMap<Step, Buffer>();

/** A server on which each of `count` agents has a subscriber. Gives a function that times one turn, in µs an event. */
async function desksOf(
  server: ServerProcess,
  feed: Feed,
  count: number,
  input: (step: Step) => Buffer,
): Promise<(steps: readonly Step[]) => Promise<number>> {
  const due = Array.from({ length: count }, (): Step[] => []);
  let outstanding = 0;
  let onDelivered = (): void => undefined;
  await connectAll(server.url, count, (subscriber, agent) =>
    subscriber.subscribe(CALL_EVENTS, { filter: { agentIds: [agentIdOf(agent)] } }, (payload) => {
      const step = due[agent]?.shift();
      check(
        step?.kind === kindIn(payload) && payloads.get(step)?.equals(payload) !== false,
        () => `agent ${agent} was due ${step?.kind}, and got ${payload.toString()}`,
      );
      payloads.set(step, payload);
      if (!--outstanding) onDelivered();
    }),
  );

  // One step of the hundred calls at a time, so that each event is a write of its own, whatever `count` is.
  const deliver = async (steps: readonly Step[]): Promise<void> => {
    for (let at = 0; at < steps.length; at += CALLS_AT_ONCE) {
      const burst = steps.slice(at, at + CALLS_AT_ONCE);
      // A call that has only begun has reached no agent yet.
      for (const step of burst) if (step.kind !== 'BEGAN' && due[step.agent]?.push(step)) outstanding++;
      feed.write(burst.map(input));
      if (outstanding) await new Promise<void>((resolve) => (onDelivered = resolve));
    }
  };
  return async (steps) => ((await server.cpuFor(() => deliver(steps))) * 1e6) / steps.length;
}

export async function productWith(count: number, cli = THIS_BUILD): ReturnType<typeof desksOf> {
  const feed = await new CtiFeed(2_000, false).listen();
  return desksOf(await ServerProcess.build(cli, feed.address), feed, count, ({ frame }) => frame);
}

async function otherWith(count: number, name: 'stock' | 'relay'): ReturnType<typeof desksOf> {
  const feed = await new Feed().listen();
  const line = (step: Step): Buffer =>
    Buffer.from(payloads.has(step) ? `callEvents:${agentIdOf(step.agent)}\t${payloads.get(step)?.toString()}\n` : '');
  return desksOf(await ServerProcess.start(`../servers/${name}.js`, [feed.address]), feed, count, line);
}

export async function filtered(): Promise<Result[]> {
  const [few, product] = [await productWith(200), await productWith(2_000)];
  const [stock, floor] = [await otherWith(2_000, 'stock'), await otherWith(2_000, 'relay')];
  const [fewSteps, manySteps] = [traffic(200), traffic(2_000)];
  const turns: Record<'few' | 'product' | 'stock' | 'floor', number>[] = [];
  // They take turns, so that a noisy moment hits all.
  for (let turn = 0; turn < WARM_UP_TURNS + TURNS; turn++) {
    const steps = take(manySteps, EVENTS_PER_TURN);
    turns.push({
      few: await few(take(fewSteps, EVENTS_PER_TURN)),
      product: await product(steps),
      stock: await stock(steps),
      floor: await floor(steps),
    });
  }
  const figure = (name: keyof (typeof turns)[number]): number =>
    median(turns.slice(WARM_UP_TURNS).map((turn) => turn[name]));
  const ours = figure('product');
  return [
    {
      work: '2,000 desks that each follow one agent, CPU for each event',
      measured: `${whole(ours)} µs: ${times(ours / figure('stock'))} stock's ${whole(figure('stock'))} µs. The floor takes ${whole(figure('floor'))} µs`,
      target: "A third of stock's",
      met: ours <= figure('stock') / 3,
    },
    {
      work: 'The same, against 200 desks',
      measured: growth(ours / figure('few')),
      target: '1.5× at most',
      met: ours <= 1.5 * figure('few'),
    },
  ];
}
