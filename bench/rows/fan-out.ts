import { Audience } from '../harness/audience.js';
import { type Result, times, whole } from '../harness/result.js';
import { take, traffic } from '../harness/script.js';

const SUBSCRIBERS = 1_000;
/** Events per write to the feed. The next burst is written while the one before is still being delivered. */
const BURST = 50;
const EVENTS = 2_000;
/** Stock is slow, so it gets every twentieth of the same events, which keeps the mix. */
const STOCK_STRIDE = 20;

/** The first fifth of the events is a warm-up. */
async function rateOf(audience: Audience, events = EVENTS): Promise<number> {
  const warm = Math.ceil(events / 5 / BURST) * BURST;
  await audience.rate(warm, BURST);
  const rate = await audience.rate(events - warm, BURST);
  await audience.close();
  return rate;
}

export async function fanOut(): Promise<Result[]> {
  const steps = take(traffic(2_000), EVENTS);
  const payloads: Buffer[] = [];
  const product = await rateOf(await Audience.ofProduct('WebSocket', SUBSCRIBERS, steps, payloads));
  const overSse = await rateOf(await Audience.ofProduct('SSE', SUBSCRIBERS, steps, []));
  const floor = await rateOf(await Audience.of('floor', 'WebSocket', SUBSCRIBERS, (index) => payloads[index]));
  const stock = await rateOf(
    await Audience.of('stock', 'WebSocket', SUBSCRIBERS, (index) => payloads[index * STOCK_STRIDE]),
    EVENTS / STOCK_STRIDE,
  );
  return [
    {
      work: `${whole(SUBSCRIBERS)} equal subscribers, saturated, deliveries per CPU second`,
      measured: `${whole(product)} against stock's ${whole(stock)}: ${times(product / stock)}`,
      target: '10× or more',
      met: product >= 10 * stock,
    },
    {
      work: 'The same, against the floor',
      measured: `Floor ${whole(floor)}: ${times(product / floor)}`,
      target: '0.5× or more',
      met: product >= floor / 2,
    },
    {
      work: 'The same over SSE, against WebSocket',
      measured: `${whole(overSse)}: ${times(overSse / product)}`,
      target: '0.8× or more',
      met: overSse >= 0.8 * product,
    },
  ];
}
