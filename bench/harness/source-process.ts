// The source of a load, in a process apart from the clients: the simulator, a scripted site, or a recording.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Simulator } from '../../dist/index.js';
import { Feed } from './feed.js';
import { now, ringIn, ringKey } from './rings.js';
import { agentIdOf, extensionOf } from './script.js';
import { ACTIVE_AGENTS, SiteFeed } from './site-feed.js';
import type { Play, Played, Started } from './source.js';
import { Tap } from './tap.js';

const LARGEST_LOAD = { agents: 12_000, activeAgents: 2_000, callsPerSecond: 105, wrapUpSeconds: 2 };
const TICK_MS = 10;

async function inRealTime(ms: number, advanceTo: (elapsedMs: number) => void): Promise<void> {
  const start = now();
  for (let elapsed = 0; elapsed < ms; await sleep(TICK_MS)) advanceTo((elapsed = now() - start));
}

function serve(started: Started, play: (request: Play) => Promise<Played>): void {
  const answer = async (request: Play): Promise<void> => {
    const before = process.cpuUsage();
    const played = await play(request);
    const { user, system } = process.cpuUsage(before);
    process.send?.({ ...played, cpuSeconds: (user + system) / 1e6 } satisfies Played);
  };
  process.on('message', (request: Play) => void answer(request));
  process.on('disconnect', () => process.exit()).send?.(started);
}

async function simulate(): Promise<void> {
  const simulator = await Simulator.start({ ...LARGEST_LOAD, manualClock: true });
  const tap = await new Tap(simulator.address).listen();
  serve(
    { address: tap.address, staff: simulator.truth().agents.filter(({ extension }) => extension) },
    async ({ seconds }) => {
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

async function site(): Promise<void> {
  const feed = await new SiteFeed().listen();
  const tap = await new Tap(feed.address).listen();
  const staff = Array.from({ length: ACTIVE_AGENTS }, (_, index) => ({
    id: agentIdOf(index),
    extension: extensionOf(index),
  }));
  serve({ address: tap.address, staff }, async ({ seconds, callsPerSecond }) => {
    const before = feed.calls;
    await inRealTime(seconds * 1000, (elapsed) => feed.advanceTo(before + (callsPerSecond * elapsed) / 1000));
    while (tap.rings < feed.rings) await sleep(TICK_MS);
    const { rangAt, rings, ringsByDevice } = tap;
    return {
      rangAt,
      rings,
      ringsByDevice,
      states: feed.states,
      sent: { calls: feed.calls, callEvents: feed.callEvents },
    };
  });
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

const [, , kind, path = ''] = process.argv;
await (kind === 'recording' ? replay(path) : kind === 'site' ? site() : simulate());
