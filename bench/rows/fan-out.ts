import { Audience } from '../harness/audience.js';
import { percentile, type Result, times, whole } from '../harness/result.js';
import { take, traffic } from '../harness/script.js';

const SUBSCRIBERS = 1_000;
/** Events per write to the feed. The next burst is written while the one before is still being delivered. */
const BURST = 50;
const [WARM_UP_TURNS, TURNS, EVENTS_PER_TURN] = [2, 5, 1_000];
/** Stock is slow, so it gets every twentieth of the same events, which keeps the mix. */
const STOCK_STRIDE = 20;

export async function fanOut(): Promise<Result[]> {
  const steps = take(traffic(2_000), (WARM_UP_TURNS + TURNS) * EVENTS_PER_TURN);
  const payloads: Buffer[] = [];
  const audiences = [
    await Audience.ofProduct('WebSocket', SUBSCRIBERS, steps, payloads),
    await Audience.ofProduct('SSE', SUBSCRIBERS, steps, []),
    await Audience.of('floor', 'WebSocket', SUBSCRIBERS, (index) => payloads[index]),
  ];
  const rates = audiences.map((): number[] => []);
  for (let turn = 0; turn < WARM_UP_TURNS + TURNS; turn++)
    for (const [index, audience] of audiences.entries())
      rates[index]?.push(await audience.rate(EVENTS_PER_TURN, BURST));
  const [product = 0, overSse = 0, floor = 0] = rates.map((all) => percentile(all.slice(WARM_UP_TURNS), 0.5));

  const slow = await Audience.of('stock', 'WebSocket', SUBSCRIBERS, (index) => payloads[index * STOCK_STRIDE]);
  await slow.rate(BURST, BURST);
  const stock = await slow.rate(BURST, BURST);
  await Promise.all([...audiences, slow].map((audience) => audience.close()));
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
