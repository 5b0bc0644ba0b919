// The next event goes only when every subscriber has the last, which is how a contact centre mostly sends them.
import { Audience, type Transport } from '../harness/audience.js';
import { percentile, type Result, times, whole } from '../harness/result.js';
import { KINDS, take, traffic } from '../harness/script.js';

const SUBSCRIBERS = 500;
const [WARM_UP_TURNS, TURNS, EVENTS_PER_TURN] = [1, 5, 140];
/** The product has code that runs once for each event, which V8 has not yet compiled after a few hundred. */
const [WARM_UP_EVENTS, WARM_UP_BURST] = [9_800, 50];
/** Stock is slow, so it gets every fifth of the same events. */
const STOCK_STRIDE = 5;

async function over(transport: Transport): Promise<Result> {
  const payloads: Buffer[] = [];
  // Each turn ends its calls, or the gateway would ask about them while the others have theirs.
  const steps = take(
    traffic(2_000, EVENTS_PER_TURN / KINDS.length),
    WARM_UP_EVENTS + (WARM_UP_TURNS + TURNS) * EVENTS_PER_TURN,
  );
  const product = await Audience.ofProduct(transport, SUBSCRIBERS, steps, payloads);
  const floor = await Audience.of('prepared', transport, SUBSCRIBERS, (index) => payloads[WARM_UP_EVENTS + index]);
  const stock = await Audience.of('stock', transport, SUBSCRIBERS, (index) => payloads[index * STOCK_STRIDE]);
  await product.rate(WARM_UP_EVENTS, WARM_UP_BURST);
  const scheduler: (readonly [number, number, number])[] = [];
  for (let turn = 0; turn < WARM_UP_TURNS + TURNS; turn++)
    scheduler.push([
      await product.rate(EVENTS_PER_TURN),
      await floor.rate(EVENTS_PER_TURN),
      await stock.rate(EVENTS_PER_TURN / STOCK_STRIDE),
    ]);
  await Promise.all([product, floor, stock].map((audience) => audience.close()));

  const median = (figure: (turn: (typeof scheduler)[number]) => number): number =>
    percentile(scheduler.slice(WARM_UP_TURNS).map(figure), 0.5);
  const [ofFloor, ofStock] = [median(([ours, least]) => ours / least), median(([ours, , theirs]) => ours / theirs)];
  return {
    work: `One event at a time to ${SUBSCRIBERS} subscribers over ${transport}, deliveries per CPU second`,
    measured: `${whole(median(([ours]) => ours))}: ${times(ofStock)} stock, and ${times(ofFloor)} the floor`,
    target: '0.8× the floor',
    met: ofFloor >= 0.8,
  };
}

export const oneAtATime = async (): Promise<Result[]> => [await over('WebSocket'), await over('SSE')];
