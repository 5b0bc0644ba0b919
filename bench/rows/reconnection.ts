// Every desk and wallboard comes back at once, as after a restart of the proxy in front of them.
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { CtiFeed, Feed } from '../harness/feed.js';
import { check, median, megabytes, type Result, times, whole } from '../harness/result.js';
import { agentIdOf, CALL_EVENTS, kindIn, take, traffic } from '../harness/script.js';
import { ServerProcess, THIS_BUILD, until } from '../harness/server-process.js';
import { Subscriber } from '../harness/subscriber.js';

const [DESKS, WALLBOARDS] = [2_000, 50];
/** About six seconds of Cisco's largest load. */
const MISSED = 10_000;
const QUERY = CALL_EVENTS.replace('CallFilter)', 'CallFilter, $after: String)').replace(
  '$filter)',
  '$filter, after: $after)',
);
const TURNS = 5;
/** Each server is given time to close its sockets before the other's turn. */
export const CLOSING_MS = 500;

const CLIENTS = Array.from({ length: DESKS + WALLBOARDS }, (_, index) => index);

interface Storm {
  readonly cpuSeconds: number;
  readonly ms: number;
  readonly payloads: Buffer[][];
  readonly close: () => void;
}

/** `isLast` says which result makes a client current. */
export async function storm(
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
  return { cpuSeconds, ms, payloads, close: () => subscribers.forEach((subscriber) => subscriber.close()) };
}

/** A floor that has ready what each client got from the product. Gives a function that times a storm on it. */
async function floorFor(payloads: readonly Buffer[][]): Promise<() => Promise<number>> {
  const feed = await new Feed().listen();
  const floor = await ServerProcess.start('../servers/prepared.js', [feed.address]);
  for (const [index, own] of payloads.entries()) feed.write([Buffer.from(`${[index, ...own].join('\t')}\n`)]);
  await until(
    async () => (await (await fetch(floor.url)).text()) === String(payloads.length),
    'the floor to be prepared',
  );
  return async () => {
    const { cpuSeconds, close } = await storm(floor, '', (index, own) => own.length === payloads[index]?.length);
    close();
    await sleep(CLOSING_MS);
    return cpuSeconds;
  };
}

/** The longest that a small query waits while `work` runs. */
async function longestWait<T>(asker: ChildProcess, work: () => Promise<T>): Promise<[T, number]> {
  const takeLongest = async (): Promise<number> => {
    asker.send('');
    return ((await once(asker, 'message')) as [number])[0];
  };
  await takeLongest();
  return [await work(), await takeLongest()];
}

export const isCurrent = (_: number, own: Buffer[]): boolean => kindIn(own.at(-1) as Buffer) === 'PROGRESS';

/** A gateway whose log has the missed events after `cursor`. */
export async function afterMissedEvents(
  cli = THIS_BUILD,
): Promise<{ feed: Feed; server: ServerProcess; cursor: string }> {
  const feed = await new CtiFeed(DESKS, true).listen();
  const server = await ServerProcess.build(cli, feed.address);
  const warm = await storm(server, 'none', isCurrent);
  warm.close();
  const [, cursor = ''] = /"cursor":"([^"]+)"/.exec(String(warm.payloads[0]?.at(-1))) ?? [];

  const logged = (await server.metric('events_total')) + MISSED;
  const steps = take(traffic(DESKS), MISSED);
  feed.write(steps.map(({ frame }) => frame));
  await until(async () => (await server.metric('events_total')) === logged, 'every event to be logged');
  return { feed, server, cursor };
}

export async function reconnection(): Promise<Result[]> {
  const { feed, server, cursor } = await afterMissedEvents();
  const asker = fork(new URL('../harness/asker.js', import.meta.url), [server.url]);
  const results: Result[] = [];
  for (const [how, after] of [
    [`resuming ${whole(MISSED)} events back`, cursor],
    ['with snapshots', 'none'],
  ] as const) {
    const turns: { ratio: number; ms: number; waitMs: number }[] = [];
    let floor: (() => Promise<number>) | undefined;
    let bytes = 0;
    // The first turn is the warm-up of both.
    for (let turn = 0; turn <= TURNS; turn++) {
      await until(async () => (await server.metric('sockets')) === 0, 'the sockets to close');
      const [{ cpuSeconds, ms, payloads, close }, waitMs] = await longestWait(asker, () =>
        storm(server, after, isCurrent),
      );
      close();
      await sleep(CLOSING_MS);
      const expected = after === cursor ? MISSED + 1 : DESKS + 3;
      check(
        payloads.slice(DESKS).every((own) => own.length === expected),
        'a wallboard has missed events',
      );
      bytes = payloads.flat().reduce((sum, { length }) => sum + length, 0);
      floor ??= await floorFor(payloads);
      const ratio = cpuSeconds / (await floor());
      if (turn) turns.push({ ratio, ms, waitMs });
    }
    const figure = (read: (turn: (typeof turns)[number]) => number): number => median(turns.map(read));
    const [ratio, share] = [figure((turn) => turn.ratio), figure(({ waitMs, ms }) => waitMs / ms)];
    results.push(
      {
        work: `${whole(DESKS)} desks and ${WALLBOARDS} wallboards reconnect at once, ${how}`,
        measured: `${megabytes(bytes)} in ${whole(figure(({ ms }) => ms))} ms, for ${times(ratio)} the floor's CPU`,
        target: '3× at most',
        met: ratio <= 3,
      },
      {
        work: 'The longest wait of a query meanwhile',
        measured: `${whole(figure(({ waitMs }) => waitMs))} ms: ${(100 * share).toFixed(1)}% of the storm`,
        target: '5% at most',
        met: share <= 0.05,
      },
    );
  }
  asker.kill();
  await server.stop();
  feed.close();
  return results;
}
