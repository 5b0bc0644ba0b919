// Cisco's largest design load, from the simulator and in real time.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Simulator } from '../../dist/index.js';
import { watchPauses } from '../harness/pauses.js';
import { check, latencies, megabytes, percentile, type Result, times, whole } from '../harness/result.js';
import { CALL_EVENTS } from '../harness/script.js';
import { ServerProcess, until } from '../harness/server-process.js';
import { connectAll } from '../harness/subscriber.js';
import { Tally, Tap } from '../harness/tap.js';

const [AGENTS, ACTIVE, CALLS_PER_SECOND, WALLBOARDS] = [12_000, 2_000, 105, 50];
const SECONDS = 60;
/** Long enough for the log to fill, and for ended calls, which are kept for two minutes, to start being forgotten. */
const WARM_UP_SECONDS = 122;
const AGENT_EVENTS =
  'subscription ($filter: AgentFilter) { agentEvents(filter: $filter) { kind cursor agent { id state stateSince reasonCode } } }';

const describe = (pauses: readonly number[]): string =>
  `${pauses.length} pauses of ${percentile(pauses, 0.5).toFixed(1)} ms at the median and ${whole(percentile(pauses, 1))} ms at most`;

/** Runs the simulator's clock at real speed. */
async function play(simulator: Simulator, seconds: number): Promise<void> {
  const start = performance.now();
  for (let played = 0; played < seconds * 1000; await sleep(10)) {
    const elapsed = performance.now() - start;
    simulator.advance(elapsed - played);
    played = elapsed;
  }
}

interface Run {
  readonly results: Result[];
  readonly cpuSeconds: number;
  readonly rssBytes: readonly number[];
}

async function run(...flags: string[]): Promise<Run> {
  const simulator = await Simulator.start({
    agents: AGENTS,
    activeAgents: ACTIVE,
    callsPerSecond: CALLS_PER_SECOND,
    wrapUpSeconds: 2,
    manualClock: true,
  });
  const tap = await new Tap(simulator).listen();
  const [server] = await Promise.all([
    ServerProcess.product(tap.address, '--layouts', 'layouts/simulator-tasks.json', ...flags),
    play(simulator, WARM_UP_SECONDS),
  ]);
  await sleep(200);

  const delays: number[] = [];
  const staff = simulator.truth().agents.filter(({ extension }) => extension);
  const desks = staff.map(({ extension }) => [new Tally(tap, delays, extension), new Tally(tap, delays)] as const);
  const wallboards = Array.from(
    { length: WALLBOARDS },
    () => [new Tally(tap, delays), new Tally(tap, delays)] as const,
  );
  const subscribers = await connectAll(server.url, ACTIVE + WALLBOARDS, async (subscriber, index) => {
    const [calls, agents] = desks[index] ?? wallboards[index - ACTIVE] ?? [];
    const filter = index < ACTIVE ? { agentIds: [staff[index]?.id] } : null;
    if (calls) await subscriber.subscribe(CALL_EVENTS, { filter }, calls.onResult);
    if (agents) await subscriber.subscribe(AGENT_EVENTS, { filter }, agents.onResult);
  });
  check((await server.metric('events_total')) > 100_000, 'the log is not full');

  const before = await server.usage('collect');
  const driverPauses = watchPauses();
  tap.isCounting = true;
  const cpuSeconds = await server.cpuFor(() => play(simulator, SECONDS));
  const truth = new Map(simulator.truth().agents.map((agent) => [agent.id, agent.state]));
  const isComplete = (): boolean => {
    const sameAsFirst = (index: 0 | 1): boolean =>
      wallboards.every((board) => board[index].events === wallboards[0]?.[index].events);
    const isDeskRight = ({ id, extension = '' }: (typeof staff)[number], index: number): boolean =>
      desks[index]?.[0].rings === (tap.ringsByDevice.get(extension) ?? 0) &&
      desks[index][1].last?.includes(`"state":"${truth.get(id)}"`) !== false;
    return wallboards[0]?.[0].rings === tap.rings && sameAsFirst(0) && sameAsFirst(1) && staff.every(isDeskRight);
  };
  await until(isComplete, 'every subscriber to have every event', 10_000);
  const { rssBytes, pauses = [] } = await server.usage();
  const after = await server.usage('collect');
  if (flags.length)
    check(
      !(await server.metric('history_lost_total')) && (await server.metric('history_queued')) < 2_000,
      'the history has fallen behind',
    );

  for (const subscriber of subscribers) subscriber.close();
  await server.stop();
  tap.close();
  await simulator.close();
  const deliveries = [...desks, ...wallboards].flat().reduce((sum, { events }) => sum + events, 0);
  const rate = `${whole((wallboards[0]?.[0].rings ?? 0) / SECONDS)} rings, ${whole(tap.frames / SECONDS)} frames and ${whole(deliveries / SECONDS)} deliveries a second`;
  const results = [
    {
      work: `Cisco's largest load for ${SECONDS} s`,
      measured: `${rate}; nothing lost`,
      target: 'Nothing lost',
      met: true,
    },
    {
      work: 'Its heap, at the start and at the end',
      measured: `${megabytes(before.heapBytes)} and ${megabytes(after.heapBytes)}`,
      target: 'Flat, within 5%',
      met: after.heapBytes <= 1.05 * before.heapBytes,
    },
    {
      work: 'Its resident memory, at the most',
      measured: megabytes(Math.max(...rssBytes)),
      target: '280 MB at most',
      met: Math.max(...rssBytes) <= 280 * 2 ** 20,
    },
    {
      work: 'Its time from frame to client',
      measured: latencies(delays),
      target: 'p99 within 3× p50',
      met: percentile(delays, 0.99) <= 3 * percentile(delays, 0.5),
    },
    {
      work: "Its pauses for garbage collection, and those of the load's own process",
      measured: `${describe(pauses)}; the load's ${describe(driverPauses)}`,
      target: 'Report',
    },
    {
      work: 'Its CPU, and the time to load its model',
      measured: `${whole((100 * cpuSeconds) / SECONDS)}% of a core; ${whole(server.loadMs)} ms`,
      target: 'Report',
    },
  ];
  return { results, cpuSeconds, rssBytes };
}

export async function largestLoad(): Promise<Result[]> {
  const plain = await run();
  const folder = mkdtempSync(join(tmpdir(), 'cti-graphql-'));
  const { cpuSeconds, rssBytes } = await run('--history', join(folder, 'calls.db')).finally(() =>
    rmSync(folder, { recursive: true }),
  );
  const half = rssBytes.length / 2;
  const [early, late] = [Math.max(...rssBytes.slice(0, half)), Math.max(...rssBytes.slice(half))];
  return [
    ...plain.results,
    {
      work: 'Its CPU with a history in SQLite',
      measured: `${whole((100 * cpuSeconds) / SECONDS)}% of a core: ${times(cpuSeconds / plain.cpuSeconds)}`,
      target: '1.2× at most',
      met: cpuSeconds <= 1.2 * plain.cpuSeconds,
    },
    {
      work: 'Its resident memory then, at the most in each half of the run',
      measured: `${megabytes(early)} and ${megabytes(late)}`,
      target: 'Flat, within 5%',
      met: late <= 1.05 * early,
    },
  ];
}
