// What one large peripheral runs: a pair on Redis with a history in PostgreSQL, and a desk for each active agent.
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { SignJWT } from 'jose';
import { type Database, startPostgres, startRedis } from '../harness/databases.js';
import { FLOOR_WARM_UP_SECONDS, floorDelays } from '../harness/floor.js';
import { describeDelay } from '../harness/pauses.js';
import { check, latencies, megabytes, percentile, type Result, times, whole } from '../harness/result.js';
import { type Clients, Screens } from '../harness/screens.js';
import { ServerProcess, until } from '../harness/server-process.js';
import { CALL_EVENTS_PER_CALL } from '../harness/site-feed.js';
import { type Played, Source } from '../harness/source.js';
import { Subscriber } from '../harness/subscriber.js';

const CALLS_PER_SECOND = 9;
/** The log is filled at ten times the calls. */
const FILL_SECONDS = 90;
/** Long enough for a checkpoint to be written, and for the filling's ended calls to be forgotten. */
const SECONDS = 150;
const MB = 2 ** 20;

const JWT = { secret: 'a-secret-for-the-benchmark-of-a-site', issuer: 'https://sso.example.com', audience: 'cti' };
const JWT_FLAGS = ['--jwt-secret', JWT.secret, '--jwt-issuer', JWT.issuer, '--jwt-audience', JWT.audience];

export const DESKS: Clients = {
  wallboards: 1,
  callEvents: `subscription ($filter: CallFilter, $agentId: ID!) { callEvents(filter: $filter) {
    kind cursor at matches device
    call {
      id connectionCallId state direction ani dnis dialedNumber customerNumber startedAt answeredAt endedAt
      screenPop(agentId: $agentId) skillGroup { id name }
      data { wrapUp variables { number value } namedVariables { name value } }
      parties { id device state allowedActions stateSince }
    }
  } }`,
  others: ['subscription { statusChanges { ready problem } }', 'subscription { notices { kind at text sender } }'],
  tokenFor: (agentId) =>
    new SignJWT({ agent_id: agentId, scope: 'read control' })
      .setProtectedHeader({ alg: 'HS256' })
      .setSubject(agentId)
      .setIssuer(JWT.issuer)
      .setAudience(JWT.audience)
      .setExpirationTime('1h')
      .sign(Buffer.from(JWT.secret)),
};

export const startGateway = (source: Source, ...flags: string[]): Promise<ServerProcess> =>
  ServerProcess.product(source.started.address, ...JWT_FLAGS, '--jwt-unbound', 'deny', ...flags);

const liveHeap = async (server: ServerProcess): Promise<number> => (await server.usage('collect')).heapBytes;

function newDatabase({ url }: Database, name: string): string {
  execFileSync('psql', [`${url}/postgres`, '-c', `create database ${name}`]);
  return `${url}/${name}`;
}

/** Each call is one agent's, so the desks together must have had every call event once, as the wallboard has. */
async function checkNothingLost(screens: Screens, played: Played): Promise<void> {
  const hasAll = (): boolean => screens.callEvents.every((count) => count === played.sent?.callEvents);
  await until(() => hasAll() && screens.hasAllOf(played), 'every subscriber to have every event', 20_000);
}

/** Finds the oldest cursor from which a client resumes without a snapshot, and counts the calls that began since. */
async function resumableCalls(server: ServerProcess): Promise<number> {
  const replay = async (after: string): Promise<string[]> => {
    const [subscriber, results] = [await Subscriber.connect(server.url), [] as string[]];
    const query = 'subscription ($after: String) { callEvents(after: $after, kinds: [ROUTED]) { kind cursor } }';
    subscriber.begin(query, { after }, (payload) => results.push(payload.toString()), 'replay');
    await until(() => results.at(-1)?.includes('PROGRESS') === true, 'a replay');
    subscriber.close();
    return results;
  };
  const [, run, head] = /"cursor":"([^".]+)\.(\d+)"/.exec((await replay('none')).at(-1) ?? '') ?? [];
  let [tooOld, resumable] = [0, Number(head)];
  while (resumable - tooOld > CALL_EVENTS_PER_CALL) {
    const middle = (tooOld + resumable) >> 1;
    if ((await replay(`${run}.${middle}`))[0]?.includes('RESET')) tooOld = middle;
    else resumable = middle;
  }
  check(tooOld > 0, 'the log was not full');
  return (await replay(`${run}.${resumable}`)).length - 1;
}

async function loneHeap(history: string): Promise<number> {
  const source = await Source.start('site');
  const server = await startGateway(source, '--history', history);
  const screens = await new Screens(source.started.staff, DESKS).connect(server.url);
  await source.play(FILL_SECONDS, 10 * CALLS_PER_SECOND);
  await checkNothingLost(screens, await source.play(FLOOR_WARM_UP_SECONDS + SECONDS, CALLS_PER_SECOND));
  const heap = await liveHeap(server);
  screens.close();
  await server.stop();
  source.stop();
  return heap;
}

async function pair(redis: Database, history: string): Promise<Result[]> {
  const source = await Source.start('site');
  const { staff } = source.started;
  const flags = ['--redis', redis.url, '--history', history];
  const [leader, follower] = [await startGateway(source, ...flags), await startGateway(source, ...flags)];
  const screens = await new Screens(staff, DESKS).connect(follower.url);
  const replicas = [leader, follower];
  await checkNothingLost(screens, await source.play(FILL_SECONDS, 10 * CALLS_PER_SECOND));

  screens.isRecording = true;
  await source.play(FLOOR_WARM_UP_SECONDS, CALLS_PER_SECOND);
  const before = await Promise.all(replicas.map((replica) => replica.usage('watch')));
  screens.isTiming = true;
  const played = await source.play(SECONDS, CALLS_PER_SECOND);
  await checkNothingLost(screens, played);
  screens.isTiming = screens.isRecording = false;
  const after = await Promise.all(replicas.map((replica) => replica.usage()));
  const [followerHeap, calls] = [await liveHeap(follower), await resumableCalls(follower)];
  // The leader has more to hold than the follower, and a load balancer may give it every desk.
  const onLeader = await new Screens(staff, DESKS).connect(leader.url);
  const leaderHeap = await liveHeap(leader);
  onLeader.close();

  await checkNothingLost(screens, await source.play(FILL_SECONDS, 10 * CALLS_PER_SECOND));
  const busyHeaps = await Promise.all(replicas.map(liveHeap));
  // A follower holds its records back for 5 s.
  await sleep(6_000);
  for (const replica of replicas) await replica.checkHistory();
  const resident = (await Promise.all(replicas.map((replica) => replica.usage()))).flatMap(({ rssBytes }) => rssBytes);
  check(leader.terms === 1 && follower.terms === 0, 'the lease has been lost');
  const [, redisPeak] =
    /used_memory_peak:(\d+)/.exec(String(execFileSync('redis-cli', ['-u', redis.url, 'INFO']))) ?? [];
  screens.close();
  await Promise.all([follower.stop(), leader.stop()]);
  source.stop();

  const [delays, floor] = [
    screens.delays(played),
    await floorDelays(screens.recording, new Screens(staff, DESKS), SECONDS),
  ];
  const lone = await loneHeap(`${history}_lone`);
  const heap = Math.max(leaderHeap, followerHeap);
  const [leaderUse, followerUse] = after.map(
    ({ cpuSeconds, loopDelay }, index) =>
      `${whole((100 * (cpuSeconds - (before[index]?.cpuSeconds ?? NaN))) / SECONDS)}% of a core, ${describeDelay(loopDelay)}`,
  );
  return [
    {
      work: "A site's live heap, with every desk on one replica",
      measured: `${megabytes(leaderHeap)} on the leader and ${megabytes(followerHeap)} on the follower: ${times(heap / lone)} a lone gateway's ${megabytes(lone)}`,
      target: '250 MB and 1.25× at most',
      met: heap <= 250 * MB && heap <= 1.25 * lone,
    },
    {
      work: 'Its time from frame to desk, on the follower',
      measured: `${latencies(delays)}, against the floor's ${latencies(floor)}`,
      target: "p99 within 10 ms of the floor's",
      met: percentile(delays, 0.99) <= percentile(floor, 0.99) + 10,
    },
    {
      work: "Its CPU and its event loop's delay",
      measured: `Leader: ${leaderUse}. Follower: ${followerUse}`,
      target: 'Report',
    },
    {
      work: 'The calls that a client can resume across',
      measured: `${whole(calls)}, or ${(calls / CALLS_PER_SECOND / 60).toFixed(1)} minutes' worth`,
      target: "5 minutes' worth",
      met: calls >= 5 * 60 * CALLS_PER_SECOND,
    },
    {
      work: 'The same at ten times the calls',
      measured: `Live heaps of ${busyHeaps.map(megabytes).join(' and ')}, ${megabytes(Math.max(...resident))} resident at most, and ${megabytes(Number(redisPeak))} in Redis at most`,
      target: 'No crash, no lost lease and no lost event',
      met: true,
    },
  ];
}

export async function site(): Promise<Result[]> {
  const [redis, postgres] = [await startRedis(), await startPostgres()];
  if (!redis || !postgres)
    return [{ work: 'A site', measured: 'Not measured: it needs redis-server and pg_virtualenv', target: 'Report' }];
  newDatabase(postgres, 'site_lone');
  const results = await pair(redis, newDatabase(postgres, 'site'));
  await Promise.all([redis.stop(), postgres.stop()]);
  return results;
}
