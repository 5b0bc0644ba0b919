// The largest load for a quarter of an hour, with a history, a webhook and clients that come and go.
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { tempPath } from '../harness/folder.js';
import { Receiver } from '../harness/receiver.js';
import { check, megabytes, type Result, whole } from '../harness/result.js';
import { Screens } from '../harness/screens.js';
import { CALL_EVENTS } from '../harness/script.js';
import { ServerProcess, SIMULATOR_LAYOUTS, until } from '../harness/server-process.js';
import { Source } from '../harness/source.js';
import { Subscriber } from '../harness/subscriber.js';

const [MINUTES, SAMPLE_SECONDS] = [15, 15];
/** The largest caches have 50,000 entries, and at 105 calls a second are full by then. */
const FIT_FROM_MINUTE = 9;
const [VISIT_EVERY_MS, VISIT_MS] = [100, 5_000];
const MOST_BYTES_PER_MINUTE = 0.2 * 2 ** 20;

type Point = readonly [minute: number, bytes: number];

/** The slope by least squares, and its standard error. */
function fit(points: readonly Point[]): { slope: number; error: number } {
  const sum = (term: (point: Point) => number): number => points.reduce((total, point) => total + term(point), 0);
  const [meanX, meanY] = [sum(([x]) => x) / points.length, sum(([, y]) => y) / points.length];
  const spread = sum(([x]) => (x - meanX) ** 2);
  const slope = sum(([x, y]) => (x - meanX) * (y - meanY)) / spread;
  return {
    slope,
    error: Math.sqrt(sum(([x, y]) => (y - meanY - slope * (x - meanX)) ** 2) / (points.length - 2) / spread),
  };
}

/** A client that subscribes with a snapshot, stays for a while, and drops its connection. */
async function visit(url: string, agentId: string | undefined): Promise<void> {
  const subscriber = await Subscriber.connect(url);
  const query = CALL_EVENTS.replace('$filter)', '$filter, snapshot: true)');
  await subscriber.subscribe(query, { filter: { agentIds: [agentId] } }, () => undefined);
  await sleep(VISIT_MS);
  subscriber.close();
}

export async function soak(): Promise<Result[]> {
  const [source, receiver, config] = [await Source.start('simulator'), new Receiver(), tempPath('config.json')];
  const { address, staff } = source.started;
  writeFileSync(config, JSON.stringify({ history: 'calls.db', webhooks: [await receiver.webhook(100)] }));
  const server = await ServerProcess.product(address, ...SIMULATOR_LAYOUTS, '--config', config);
  const screens = await new Screens(staff).connect(server.url);
  const start = performance.now();
  const playing = source.play(MINUTES * 60);
  let visits = 0;
  const visiting = setInterval(() => void visit(server.url, staff[visits++ % staff.length]?.id), VISIT_EVERY_MS);

  await server.usage('watch');
  const points: Point[] = [];
  for (let second = FIT_FROM_MINUTE * 60; second < MINUTES * 60; second += SAMPLE_SECONDS) {
    await sleep(start + second * 1000 - performance.now());
    points.push([second / 60, (await server.usage('collect')).heapBytes]);
  }
  const played = await playing;
  clearInterval(visiting);
  await until(() => screens.hasAllOf(played), 'every subscriber to have every event', 10_000);
  await server.checkHistory();
  check((await server.metric('webhook_lag_seconds{webhook="batch-100"}')) < 10, 'the webhook has fallen behind');
  const { rssBytes } = await server.usage();
  await server.stop();

  const { slope, error } = fit(points);
  const perMinute = (bytes: number): string => (bytes / 2 ** 20).toFixed(2);
  return [
    {
      work: `The live heap in minutes ${FIT_FROM_MINUTE} to ${MINUTES} of that load, with ${whole(receiver.taken)} records to a webhook and ${whole(visits)} passing clients`,
      measured: `${megabytes(points.at(-1)?.[1] ?? NaN)}, and grows by ${perMinute(slope)} ± ${perMinute(2 * error)} MB a minute. Resident memory reaches ${megabytes(Math.max(...rssBytes))}`,
      target: `${perMinute(MOST_BYTES_PER_MINUTE)} MB a minute at most`,
      met: slope <= MOST_BYTES_PER_MINUTE,
    },
  ];
}
