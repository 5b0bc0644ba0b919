import { randomUUID } from 'node:crypto';
import { CtiFeed, Feed } from '../harness/feed.js';
import { check, type Result, times, whole } from '../harness/result.js';
import { CALL_EVENTS, kindIn, take, traffic } from '../harness/script.js';
import { ServerProcess } from '../harness/server-process.js';
import { connectAll } from '../harness/subscriber.js';

const SUBSCRIBERS = 1_000;
/** Events per write to the feed. The next burst is written while the one before is still being delivered. */
const BURST = 50;
const EVENTS = 2_000;
/** Stock is slow, so it gets every twentieth of the same events, which keeps the mix. */
const STOCK_STRIDE = 20;

interface Run {
  readonly server: ServerProcess;
  readonly feed: Feed;
  readonly input: readonly Buffer[];
  /** The payload that every subscriber must get for each event. */
  readonly expected: (index: number, payload: Buffer) => Buffer | undefined;
  readonly id?: string;
}

/** Deliveries per second of server CPU. The first fifth of the events is a warm-up. */
async function deliveryRate({ server, feed, input, expected, id }: Run): Promise<number> {
  const reached = input.map(() => 0);
  let onBurstDelivered = (): void => undefined;
  const subscribers = await connectAll(server.url, SUBSCRIBERS, (subscriber) => {
    let index = 0;
    return subscriber.subscribe(
      CALL_EVENTS,
      {},
      (payload) => {
        check(expected(index, payload)?.equals(payload) === true, `event ${index} differs, or is out of order`);
        reached[index] = (reached[index] ?? 0) + 1;
        if (reached[index++] === SUBSCRIBERS && index % BURST === 0) onBurstDelivered();
      },
      id,
    );
  });

  const deliver = (from: number, to: number): Promise<void> =>
    new Promise((resolve) => {
      let next = from;
      const write = (): void => void (next < to && feed.write(input.slice(next, (next += BURST))));
      onBurstDelivered = () => (reached[to - 1] === SUBSCRIBERS ? resolve() : write());
      write();
      setTimeout(write, 1);
    });
  const warm = Math.ceil(input.length / 5 / BURST) * BURST;
  await deliver(0, warm);
  const cpuSeconds = await server.cpuFor(() => deliver(warm, input.length));

  for (const subscriber of subscribers) subscriber.close();
  await server.stop();
  feed.close();
  return ((input.length - warm) * SUBSCRIBERS) / cpuSeconds;
}

async function rateOf(script: string, payloads: readonly Buffer[], id?: string): Promise<number> {
  const feed = await new Feed().listen();
  const server = await ServerProcess.start(script, [feed.address]);
  const input = payloads.map((payload) => Buffer.concat([payload, Buffer.from('\n')]));
  return deliveryRate({ server, feed, input, id, expected: (index) => payloads[index] });
}

export async function fanOut(): Promise<Result[]> {
  const steps = take(traffic(2_000), EVENTS);
  const payloads: Buffer[] = [];
  const feed = await new CtiFeed(2_000, false).listen();
  const product = await deliveryRate({
    server: await ServerProcess.product(feed.address),
    feed,
    input: steps.map(({ frame }) => frame),
    // Cursors and times cannot be known beforehand, so the first to get an event says what all must get.
    expected(index, payload) {
      if (index === payloads.length && kindIn(payload) === steps[index]?.kind) payloads.push(Buffer.from(payload));
      return payloads[index];
    },
  });
  const sequences = payloads.map((payload) => Number(/"cursor":"[^"]*\.(\d+)"/.exec(payload.toString())?.[1]));
  check(
    sequences.every((sequence, index) => sequence === (sequences[0] ?? 0) + index),
    'the cursors have a gap',
  );

  const floor = await rateOf('../servers/floor.js', payloads, randomUUID());
  const stock = await rateOf(
    '../servers/stock.js',
    payloads.filter((_, index) => index % STOCK_STRIDE === 0),
  );
  const work = `${whole(SUBSCRIBERS)} equal subscribers, deliveries per CPU second`;
  return [
    {
      work,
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
  ];
}
