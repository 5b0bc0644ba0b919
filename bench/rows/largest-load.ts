// Cisco's largest design load, from the simulator and in real time.
import { setTimeout as sleep } from 'node:timers/promises';
import { FLOOR_WARM_UP_SECONDS, floorDelays } from '../harness/floor.js';
import { tempPath } from '../harness/folder.js';
import { describeDelay, type LoopDelay, type Pause, watchLoop, watchPauses } from '../harness/pauses.js';
import {
  check,
  growth,
  latencies,
  median,
  megabytes,
  percentile,
  type Result,
  times,
  whole,
} from '../harness/result.js';
import { Screens } from '../harness/screens.js';
import { SIMULATOR_LAYOUTS, ServerProcess, until } from '../harness/server-process.js';
import { Source, type Started } from '../harness/source.js';

const SECONDS = 60;
/** Long enough for the log to fill, and for ended calls, which are kept for two minutes, to start being forgotten. */
const WARM_UP_SECONDS = 125;
const MB = 2 ** 20;

interface Run {
  readonly screens: Screens;
  readonly staff: Started['staff'];
  readonly delays: readonly number[];
  readonly deliveries: number;
  readonly cpuSeconds: number;
  readonly rssBytes: number;
  readonly heapBytes: number;
  readonly pauses: readonly Pause[];
  readonly clientPauses: readonly Pause[];
  readonly loopDelay?: LoopDelay;
  readonly clientLoopDelay: LoopDelay;
  /** The shares of a core that the load itself takes. */
  readonly clientCpu: number;
  readonly sourceCpu: number;
}

async function run(...flags: string[]): Promise<Run> {
  const source = await Source.start('simulator');
  const { address, staff } = source.started;
  const server = await ServerProcess.product(address, ...SIMULATOR_LAYOUTS, ...flags);
  const screens = await new Screens(staff).connect(server.url);
  const playing = source.play(WARM_UP_SECONDS + SECONDS);
  await sleep((WARM_UP_SECONDS - FLOOR_WARM_UP_SECONDS) * 1000);
  screens.isRecording = true;
  await sleep(FLOOR_WARM_UP_SECONDS * 1000);

  // Nothing is collected by force until the run is over, so it has the collections that come by themselves.
  const before = { ...(await server.usage('watch')), deliveries: screens.deliveries };
  const [watched, readLoopDelay, clientBefore] = [watchPauses(), watchLoop(), process.cpuUsage()];
  screens.isTiming = true;
  await sleep((SECONDS - 1) * 1000);
  screens.isTiming = false;
  const [clientPauses, deliveries] = [[...watched], screens.deliveries - before.deliveries];
  const [clientLoopDelay, { user, system }] = [readLoopDelay(), process.cpuUsage(clientBefore)];
  const { cpuSeconds, rssBytes, pauses = [], loopDelay } = await server.usage();
  const played = await playing;
  const load = {
    clientCpu: (user + system) / 1e6 / (SECONDS - 1),
    sourceCpu: (played.cpuSeconds ?? NaN) / (WARM_UP_SECONDS + SECONDS),
  };
  await until(() => screens.hasAllOf(played), 'every subscriber to have every event', 10_000);
  const { heapBytes } = await server.usage('collect');
  check((await server.metric('events_total')) > 200_000, 'the log was not full');
  if (flags.length) await server.checkHistory();

  screens.close();
  await server.stop();
  source.stop();
  const used = { cpuSeconds: cpuSeconds - before.cpuSeconds, rssBytes: Math.max(...rssBytes), heapBytes };
  return {
    screens,
    staff,
    delays: screens.delays(played),
    deliveries,
    pauses,
    clientPauses,
    loopDelay,
    clientLoopDelay,
    ...used,
    ...load,
  };
}

function describe(pauses: readonly Pause[]): string {
  const ms = pauses.map((pause) => pause.ms);
  return `${ms.length}, of which ${pauses.filter(({ isFull }) => isFull).length} full: ${median(ms).toFixed(1)} ms at the median and ${whole(percentile(ms, 1))} ms at most`;
}

export async function largestLoad(): Promise<Result[]> {
  const plain = await run();
  const full = await run('--history', tempPath('calls.db'));
  const floor = await floorDelays(full.screens.recording, new Screens(full.staff), SECONDS - 1);
  const ofFloor = percentile(full.delays, 0.99) / percentile(floor, 0.99);
  const share = ({ cpuSeconds }: Run): string => `${whole((100 * cpuSeconds) / (SECONDS - 1))}%`;
  return [
    {
      work: "Cisco's largest load, with no history",
      measured: `${whole(plain.deliveries / (SECONDS - 1))} deliveries a second, and none lost, on ${share(plain)} of a core and in ${megabytes(plain.rssBytes)}`,
      target: 'Report',
    },
    {
      work: 'Its live heap',
      measured: megabytes(plain.heapBytes),
      target: '120 MB at most',
      met: plain.heapBytes <= 120 * MB,
    },
    {
      work: 'Its CPU with a history in SQLite',
      measured: `${share(full)} of a core: ${growth(full.cpuSeconds / plain.cpuSeconds)}`,
      target: '1.2× at most',
      met: full.cpuSeconds <= 1.2 * plain.cpuSeconds,
    },
    {
      work: 'Its resident memory then, at the most',
      measured: `${megabytes(full.rssBytes)}, with a live heap of ${megabytes(full.heapBytes)}`,
      target: '280 MB at most',
      met: full.rssBytes <= 280 * MB,
    },
    {
      work: 'Its time from frame to client then',
      measured: `${latencies(full.delays)}, against the floor's ${latencies(floor)}: ${times(ofFloor)}`,
      target: "p99 within 2× the floor's",
      met: ofFloor <= 2,
    },
    {
      work: "Its event loop's delay then",
      measured: `${describeDelay(full.loopDelay)}. The clients' process has ${describeDelay(full.clientLoopDelay)}`,
      target: 'Report',
    },
    {
      work: 'The CPU of the load itself then',
      measured: `The clients take ${whole(100 * full.clientCpu)}% of a core, and the simulator ${whole(100 * full.sourceCpu)}%`,
      target: 'Report',
    },
    {
      work: 'Its pauses for garbage collection then',
      measured: `${describe(full.pauses)}. The clients have ${describe(full.clientPauses)}`,
      target: 'Report',
    },
  ];
}
