// Equal subscribers. The product, the floor and stock get the same events, the same warm-up and the same turns.
import { Audience, type Transport } from '../harness/audience.js';
import { median, type Result, times, whole } from '../harness/result.js';
import { KINDS, take, traffic } from '../harness/script.js';

interface Load {
  readonly subscribers: number;
  readonly eventsPerTurn: number;
  /** Events per write to the feed. Above 1, the next burst is written while the one before is being delivered. */
  readonly burst: number;
}

/** Deliveries per second of server CPU, and their ratios. Each is the median of the turns. */
interface Figures {
  readonly rate: number;
  readonly ofFloor: number;
  readonly ofStock: number;
}

const [COLD_TURNS, WARM_TURNS] = [3, 7];
/** V8 compiles the code for each event only after thousands of them, which stock can deliver only to a few in time. */
const WARM_UP = { subscribers: 5, events: 10_000, burst: 50 };

async function compare(
  transport: Transport,
  { subscribers, eventsPerTurn, burst }: Load,
  coldTurns: number,
): Promise<{ cold: Figures; warm: Figures }> {
  const payloads: Buffer[] = [];
  // Each turn ends its calls, or the gateway would ask about them while the others have theirs.
  const steps = take(
    traffic(2_000, eventsPerTurn / KINDS.length),
    WARM_UP.events + (2 + coldTurns + WARM_TURNS) * eventsPerTurn,
  );
  const audiences = [
    await Audience.ofProduct(transport, steps, payloads),
    await Audience.of(burst > 1 && transport === 'WebSocket' ? 'batching' : 'prepared', transport, payloads),
    await Audience.of('stock', transport, payloads),
  ];
  const measure = async (count: number): Promise<Figures> => {
    const turns: number[][] = [];
    for (const audience of count ? audiences : []) await audience.resize(subscribers);
    // The first turn does not count.
    for (let turn = 0; count && turn <= count; turn++) {
      const rates = [];
      for (const audience of audiences) rates.push(await audience.rate(eventsPerTurn, burst));
      if (turn) turns.push(rates);
    }
    const ratioTo = (other: number): number => median(turns.map((rates) => (rates[0] ?? 0) / (rates[other] ?? 0)));
    return { rate: median(turns.map(([rate = 0]) => rate)), ofFloor: ratioTo(1), ofStock: ratioTo(2) };
  };

  const cold = await measure(coldTurns);
  for (const audience of audiences) {
    await audience.resize(WARM_UP.subscribers);
    await audience.rate(WARM_UP.events, WARM_UP.burst);
  }
  const warm = await measure(WARM_TURNS);
  await Promise.all(audiences.map((audience) => audience.close()));
  return { cold, warm };
}

const describe = ({ rate, ofFloor, ofStock }: Figures): string =>
  `${whole(rate)}: ${times(ofFloor)} the floor, and ${times(ofStock)} stock`;

/** The next event goes only when every subscriber has the last, which is how a contact centre mostly sends them. */
export async function oneAtATime(): Promise<Result[]> {
  const load = { subscribers: 500, eventsPerTurn: 40, burst: 1 };
  const results: Result[] = [];
  for (const transport of ['WebSocket', 'SSE'] as const) {
    const { cold, warm } = await compare(transport, load, COLD_TURNS);
    const work = `One event at a time to ${load.subscribers} subscribers over ${transport}, deliveries per CPU second`;
    results.push(
      { work: `${work}, cold`, measured: describe(cold), target: 'Report' },
      { work: 'The same, warm', measured: describe(warm), target: '0.8× the floor', met: warm.ofFloor >= 0.8 },
    );
  }
  return results;
}

export async function fanOut(): Promise<Result[]> {
  const load = { subscribers: 1_000, eventsPerTurn: 100, burst: 50 };
  const { warm } = await compare('WebSocket', load, 0);
  return [
    {
      work: `${whole(load.subscribers)} equal subscribers, saturated and warm, deliveries per CPU second`,
      measured: describe(warm),
      target: '0.5× the floor, and 10× stock',
      met: warm.ofFloor >= 0.5 && warm.ofStock >= 10,
    },
  ];
}
