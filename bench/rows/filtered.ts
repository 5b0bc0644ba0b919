import { CtiFeed } from '../harness/feed.js';
import { check, type Result, times } from '../harness/result.js';
import { agentIdOf, CALL_EVENTS, CALLS_AT_ONCE, kindIn, type Step, take, traffic } from '../harness/script.js';
import { ServerProcess } from '../harness/server-process.js';
import { connectAll } from '../harness/subscriber.js';

const [WARM_UP, EVENTS] = [20_000, 20_000];

/** Microseconds of server CPU for one event, when each of `count` agents has a subscriber and the calls go round them. */
async function costPerEvent(count: number): Promise<number> {
  const feed = await new CtiFeed(2_000, false).listen();
  const server = await ServerProcess.product(feed.address);
  const due = Array.from({ length: count }, (): string[] => []);
  let outstanding = 0;
  let onDelivered = (): void => undefined;
  const subscribers = await connectAll(server.url, count, (subscriber, agent) =>
    subscriber.subscribe(CALL_EVENTS, { filter: { agentIds: [agentIdOf(agent)] } }, (payload) => {
      check(kindIn(payload) === due[agent]?.shift(), `agent ${agent} got an event out of turn`);
      if (!--outstanding) onDelivered();
    }),
  );

  // One step of the hundred calls at a time, so that each event is a write of its own, whatever `count` is.
  const deliver = async (steps: readonly Step[]): Promise<void> => {
    for (let at = 0; at < steps.length; at += CALLS_AT_ONCE) {
      const burst = steps.slice(at, at + CALLS_AT_ONCE);
      // A call that has only begun has reached no agent yet.
      for (const { agent, kind } of burst) if (kind !== 'BEGAN' && due[agent]?.push(kind)) outstanding++;
      feed.write(burst.map(({ frame }) => frame));
      if (outstanding) await new Promise<void>((resolve) => (onDelivered = resolve));
    }
  };
  const steps = traffic(count);
  await deliver(take(steps, WARM_UP));
  const measured = take(steps, EVENTS);
  const cpuSeconds = await server.cpuFor(() => deliver(measured));

  for (const subscriber of subscribers) subscriber.close();
  await server.stop();
  feed.close();
  return (cpuSeconds * 1e6) / EVENTS;
}

export async function filtered(): Promise<Result[]> {
  const [few, many] = [await costPerEvent(200), await costPerEvent(2_000)];
  const measured = `${many.toFixed(0)} µs against ${few.toFixed(0)} µs: ${times(many / few)}`;
  return [
    {
      work: 'CPU per event with 2,000 filtered subscribers, against 200',
      measured,
      target: '1.5× at most',
      met: many <= 1.5 * few,
    },
  ];
}
