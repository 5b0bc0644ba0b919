// Every desk and wallboard comes back at once, as after a restart of the proxy in front of them.
import { setTimeout as sleep } from 'node:timers/promises';
import { CtiFeed, Feed } from '../harness/feed.js';
import { check, megabytes, type Result, times, whole } from '../harness/result.js';
import { agentIdOf, CALL_EVENTS, kindIn, take, traffic } from '../harness/script.js';
import { API_KEY, ServerProcess, until } from '../harness/server-process.js';
import { Subscriber } from '../harness/subscriber.js';

const [DESKS, WALLBOARDS] = [2_000, 50];
/** About six seconds of Cisco's largest load. */
const MISSED = 10_000;
const QUERY = CALL_EVENTS.replace('CallFilter)', 'CallFilter, $after: String)').replace(
  '$filter)',
  '$filter, after: $after)',
);
const CLIENTS = Array.from({ length: DESKS + WALLBOARDS }, (_, index) => index);

interface Storm {
  readonly cpuSeconds: number;
  readonly ms: number;
  readonly payloads: Buffer[][];
}

/** `isLast` says which result makes a client current. */
async function storm(
  server: ServerProcess,
  after: string,
  isLast: (index: number, payloads: Buffer[]) => boolean,
): Promise<Storm> {
  const payloads = CLIENTS.map((): Buffer[] => []);
  const subscribers: Subscriber[] = [];
  const comeBack = async (index: number): Promise<void> => {
    const own = payloads[index] ?? [];
    const subscriber = await Subscriber.connect(server.url);
    subscribers.push(subscriber);
    const filter = index < DESKS ? { agentIds: [agentIdOf(index)] } : null;
    await new Promise<void>((resolve) =>
      subscriber.begin(
        QUERY,
        { filter, after },
        (payload) => void (own.push(payload) && isLast(index, own) && resolve()),
        String(index),
      ),
    );
  };
  const start = performance.now();
  const cpuSeconds = await server.cpuFor(() => Promise.all(CLIENTS.map(comeBack)));
  const ms = performance.now() - start;
  for (const subscriber of subscribers) subscriber.close();
  return { cpuSeconds, ms, payloads };
}

async function floorFor(payloads: readonly Buffer[][]): Promise<number> {
  const feed = await new Feed().listen();
  const floor = await ServerProcess.start('../servers/prepared.js', [feed.address]);
  for (const [index, own] of payloads.entries()) feed.write([Buffer.from(`${[index, ...own].join('\t')}\n`)]);
  await until(
    async () => (await (await fetch(floor.url)).text()) === String(payloads.length),
    'the floor to be prepared',
  );
  const run = (): Promise<Storm> => storm(floor, '', (index, own) => own.length === payloads[index]?.length);
  await run();
  await sleep(500);
  const { cpuSeconds } = await run();
  await floor.stop();
  feed.close();
  return cpuSeconds;
}

/** The longest that a small query waits while `work` runs. */
async function longestWait<T>({ url }: ServerProcess, work: Promise<T>): Promise<[T, number]> {
  const headers = { authorization: `Bearer ${API_KEY}` };
  let [longest, isDone] = [0, false];
  void work.finally(() => (isDone = true));
  for (; !isDone; await sleep(50)) {
    const start = performance.now();
    await (await fetch(`${url}?query={status{ready}}`, { headers })).text();
    longest = Math.max(longest, performance.now() - start);
  }
  return [await work, longest];
}

export async function reconnection(): Promise<Result[]> {
  const feed = await new CtiFeed(DESKS, true).listen();
  const server = await ServerProcess.product(feed.address);
  const isCurrent = (_: number, own: Buffer[]): boolean => kindIn(own.at(-1) as Buffer) === 'PROGRESS';
  const warm = await storm(server, 'none', isCurrent);
  const [, cursor = ''] = /"cursor":"([^"]+)"/.exec(String(warm.payloads[0]?.at(-1))) ?? [];

  const logged = (await server.metric('events_total')) + MISSED;
  const steps = take(traffic(DESKS), MISSED);
  feed.write(steps.map(({ frame }) => frame));
  await until(async () => (await server.metric('events_total')) === logged, 'every event to be logged');

  const results: Result[] = [];
  for (const [how, after] of [
    [`resuming ${whole(MISSED)} events back`, cursor],
    ['with snapshots', 'none'],
  ] as const) {
    await until(async () => (await server.metric('sockets')) === 0, 'the sockets to close');
    const [{ cpuSeconds, ms, payloads }, waitMs] = await longestWait(server, storm(server, after, isCurrent));
    const expected = after === cursor ? MISSED + 1 : DESKS + 3;
    check(
      payloads.slice(DESKS).every((own) => own.length === expected),
      'a wallboard has missed events',
    );
    const floor = await floorFor(payloads);
    const bytes = payloads.flat().reduce((sum, { length }) => sum + length, 0);
    results.push({
      work: `${whole(DESKS)} desks and ${WALLBOARDS} wallboards reconnect at once, ${how}`,
      measured: `${megabytes(bytes)} in ${whole(ms)} ms; ${whole(cpuSeconds * 1000)} ms of CPU against the floor's ${whole(floor * 1000)}: ${times(cpuSeconds / floor)}; a query waits ${whole(waitMs)} ms at most`,
      target: '2× at most',
      met: cpuSeconds <= 2 * floor,
    });
  }
  await server.stop();
  feed.close();
  return results;
}
