// The source of the largest load, in a process apart from the clients: the simulator, or a recording for the floor.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Simulator } from '../../dist/index.js';
import { Feed } from './feed.js';
import { now, ringIn, ringKey } from './rings.js';
import type { Played, Started } from './source.js';
import { Tap } from './tap.js';

const LARGEST_LOAD = { agents: 12_000, activeAgents: 2_000, callsPerSecond: 105, wrapUpSeconds: 2 };
const TICK_MS = 10;

async function inRealTime(ms: number, advanceTo: (elapsedMs: number) => void): Promise<void> {
  const start = now();
  for (let elapsed = 0; elapsed < ms; await sleep(TICK_MS)) advanceTo((elapsed = now() - start));
}

function serve(started: Started, play: (seconds: number) => Promise<Played>): void {
  process.on('message', (seconds: number) => void play(seconds).then((played) => process.send?.(played)));
  process.on('disconnect', () => process.exit()).send?.(started);
}

async function simulate(): Promise<void> {
  const simulator = await Simulator.start({ ...LARGEST_LOAD, manualClock: true });
  const tap = await new Tap(simulator.address).listen();
  serve(
    { address: tap.address, staff: simulator.truth().agents.filter(({ extension }) => extension) },
    async (seconds) => {
      let played = 0;
      await inRealTime(seconds * 1000, (elapsed) => {
        simulator.advance(elapsed - played);
        played = elapsed;
      });
      const { rangAt, rings, ringsByDevice } = tap;
      return {
        rangAt,
        rings,
        ringsByDevice,
        states: new Map(simulator.truth().agents.map(({ id, state }) => [id, state])),
      };
    },
  );
}

/** Plays each line when the gateway learnt of its event. */
async function replay(path: string): Promise<void> {
  const lines = readFileSync(path, 'utf8')
    .split(/(?<=\n)/)
    .map((line) => ({ at: Date.parse(/"at":"([^"]+)/.exec(line)?.[1] ?? ''), bytes: Buffer.from(line) }))
    .sort((a, b) => a.at - b.at);
  const [first, last] = [lines[0]?.at ?? 0, lines.at(-1)?.at ?? 0];
  const feed = await new Feed().listen();
  serve({ address: feed.address, staff: [] }, async () => {
    const rangAt = new Map<string, number>();
    let next = 0;
    await inRealTime(last - first + 1, (elapsed) => {
      const from = next;
      while ((lines[next]?.at ?? Infinity) <= first + elapsed) next++;
      const due = lines.slice(from, next).map(({ bytes }) => bytes);
      const at = now();
      feed.write(due);
      for (const ring of due.map(ringIn)) if (ring) rangAt.set(ringKey(ring.call, ring.device), at);
    });
    return { rangAt, rings: rangAt.size, ringsByDevice: new Map(), states: new Map() };
  });
}

await (process.argv[2] ? replay(process.argv[2]) : simulate());
