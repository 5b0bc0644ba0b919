import { CtiFeed } from '../harness/feed.js';
import { check, type Result, times } from '../harness/result.js';
import { agentIdOf, CALL_EVENTS, CALLS_AT_ONCE, kindIn, type Step, take, traffic } from '../harness/script.js';
import { ServerProcess } from '../harness/server-process.js';
import { connectAll } from '../harness/subscriber.js';

const [WARM_UP_TURNS, TURNS, EVENTS_PER_TURN] = [10, 15, 2_000];

interface Rig {
  /** Delivers a turn's events, and gives the server's CPU seconds for them. */
  turn(): Promise<number>;
  stop(): Promise<void>;
}

/** A gateway on which each of `count` agents has a subscriber, and the calls go round them. */
async function rigFor(count: number): Promise<Rig> {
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
  return {
    turn: () => server.cpuFor(() => deliver(take(steps, EVENTS_PER_TURN))),
    async stop() {
      for (const subscriber of subscribers) subscriber.close();
      await server.stop();
      feed.close();
    },
  };
}

export async function filtered(): Promise<Result[]> {
  const [small, large] = [await rigFor(200), await rigFor(2_000)];
  const microsecondsEach = (cpuSeconds: number): number => (cpuSeconds * 1e6) / (TURNS * EVENTS_PER_TURN);
  let [few, many] = [0, 0];
  // They take turns, so that a noisy moment hits both.
  for (let turn = -WARM_UP_TURNS; turn < TURNS; turn++) {
    const [smallSeconds, largeSeconds] = [await small.turn(), await large.turn()];
    if (turn < 0) continue;
    few += microsecondsEach(smallSeconds);
    many += microsecondsEach(largeSeconds);
  }
  await Promise.all([small.stop(), large.stop()]);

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
