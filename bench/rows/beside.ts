// This build against another one, which BENCH_BASELINE names. They take turns, since runs differ more than builds do.
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Audience } from '../harness/audience.js';
import { CtiFeed } from '../harness/feed.js';
import { median, type Result, times } from '../harness/result.js';
import { KINDS, take, traffic } from '../harness/script.js';
import { ServerProcess, THIS_BUILD } from '../harness/server-process.js';
import { productWith } from './filtered.js';
import { AGENT_STATE, post, requestRates, WALLBOARD } from './queries.js';
import { afterMissedEvents, CLOSING_MS, isCurrent, storm } from './reconnection.js';

/** Gives the CPU that one turn has cost, in any unit. */
type Turn = () => Promise<number>;

const MOST_MORE_CPU = 1.1;

/** The median of the turns' ratios. The two go first in alternation, so that the order favours neither. */
async function cpuRatio([ours, theirs]: readonly Turn[], warmUp: number, turns: number): Promise<number> {
  const ratios: number[] = [];
  for (let turn = -warmUp; turn < turns && ours && theirs; turn++) {
    const before = turn % 2 ? await theirs() : undefined;
    const ratio = (await ours()) / (before ?? (await theirs()));
    if (turn >= 0) ratios.push(ratio);
  }
  return median(ratios);
}

async function inTurn<T>(builds: readonly string[], start: (cli: string) => Promise<T>): Promise<T[]> {
  const started: T[] = [];
  for (const cli of builds) started.push(await start(cli));
  return started;
}

async function filtered(builds: readonly string[]): Promise<number> {
  const turns = await inTurn(builds, async (cli): Promise<Turn> => {
    const [desks, steps] = [await productWith(2_000, cli), traffic(2_000)];
    return () => desks(take(steps, 2_000));
  });
  return cpuRatio(turns, 10, 40);
}

async function oneAtATime(builds: readonly string[]): Promise<number> {
  const [events, warmUp, turns] = [40, 10_000, 40];
  const audiences = await inTurn(builds, async (cli) => {
    const steps = take(traffic(2_000, events / KINDS.length), warmUp + (turns + 2) * events);
    const audience = await Audience.ofProduct('WebSocket', steps, [], cli);
    await audience.resize(5);
    await audience.rate(warmUp, 50);
    await audience.resize(500);
    return audience;
  });
  const ratio = await cpuRatio(
    audiences.map((audience) => async () => 1 / (await audience.rate(events))),
    2,
    turns,
  );
  await Promise.all(audiences.map((audience) => audience.close()));
  return ratio;
}

async function reconnection(builds: readonly string[]): Promise<number[]> {
  const gateways = await inTurn(builds, afterMissedEvents);
  const storms = (isResuming: boolean): Turn[] =>
    gateways.map(({ server, cursor }) => async () => {
      const { cpuSeconds, close } = await storm(server, isResuming ? cursor : 'none', isCurrent);
      close();
      await sleep(CLOSING_MS);
      return cpuSeconds;
    });
  const ratios = [await cpuRatio(storms(true), 2, 15), await cpuRatio(storms(false), 2, 15)];
  await Promise.all(gateways.map(({ server }) => server.stop()));
  return ratios;
}

async function queries(builds: readonly string[]): Promise<number[]> {
  const servers = await inTurn(builds, async (cli) =>
    ServerProcess.build(cli, (await new CtiFeed(2_000, true).listen()).address),
  );
  const ratios: number[] = [];
  for (const load of [WALLBOARD, AGENT_STATE]) {
    const answers = await Promise.all(servers.map(({ url }) => post(url, load.query)));
    const [ours = 0, theirs = 0] = await requestRates(servers, load, (server) => answers[servers.indexOf(server)]);
    ratios.push(theirs / ours);
  }
  await Promise.all(servers.map((server) => server.stop()));
  return ratios;
}

export async function beside(): Promise<Result[]> {
  const { BENCH_BASELINE } = process.env;
  if (!BENCH_BASELINE) throw new Error("Set BENCH_BASELINE to the path of the other build's dist/cli.js.");
  const builds = [THIS_BUILD, resolve(BENCH_BASELINE)];
  const [list = 0, roundTrip = 0] = await queries(builds);
  const [resuming = 0, snapshots = 0] = await reconnection(builds);
  const ofEvents = {
    'Reconnecting and resuming': resuming,
    'Reconnecting with snapshots': snapshots,
    'One event at a time to 500 equal WebSockets': await oneAtATime(builds),
    '2,000 desks that each follow one agent': await filtered(builds),
  };
  const row = (work: string, ratio: number): Result => ({
    work,
    measured: `${times(ratio)} the baseline's CPU`,
    target: '',
  });
  return [
    ...Object.entries(ofEvents).map(([work, ratio]) => ({
      ...row(work, ratio),
      target: `${MOST_MORE_CPU}× at most`,
      met: ratio <= MOST_MORE_CPU,
    })),
    row('The list of agents', list),
    row('`agentState` round trips', roundTrip),
  ];
}
