import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { CtiFeed } from '../harness/feed.js';
import { startPostgres } from '../harness/databases.js';
import { tempPath } from '../harness/folder.js';
import { AGENTS, CALLS_PER_CUSTOMER, fill, KEY_DAY, numberOf } from '../harness/records.js';
import { check, growth, median, type Result, whole } from '../harness/result.js';
import { agentIdOf } from '../harness/script.js';
import { ServerProcess, until } from '../harness/server-process.js';

const [FEW, MANY, PAGE] = [100_000, 1_000_000, 50];
const [WARM_UP_ROUNDS, ROUNDS] = [100, 300];
const INDEXING_MS = 900_000;

/** What a page is of, its filter in each round, and how many records it must have. */
const PAGES: readonly (readonly [string, (round: number) => string, number])[] = [
  ['an agent', (round) => `agentIds: ["${agentIdOf(round * 3)}"]`, PAGE],
  ['a customer', (round) => `customerNumber: "${numberOf(round * 41)}"`, CALLS_PER_CUSTOMER],
  ['a router key', (round) => `routerCallKey: { day: ${KEY_DAY}, callId: ${round * 241} }`, 1],
  ['a case number', (round) => `data: { name: "variable3", value: "CASE-${round * 241}" }`, 1],
  ['a value that every record has', () => 'data: { name: "user.tier", value: "Gold" }', PAGE],
];
const pageOf = (filter: string): string =>
  `{ callRecords(first: ${PAGE}, filter: { ${filter} }) { nodes { id talkSeconds data { wrapUp } } } }`;

async function timed(server: ServerProcess, query: string, landmark: RegExp, times: number): Promise<number> {
  const start = performance.now();
  const answer = await server.ask(query);
  const ms = performance.now() - start;
  check(answer.match(landmark)?.length === times, () => `the answer is not as expected: ${answer.slice(0, 200)}`);
  return ms;
}

/** Starts a gateway on records that have no search index yet, and gives the time until a search works. */
async function indexed(location: string): Promise<{ server: ServerProcess; seconds: number }> {
  const feed = await new CtiFeed(20, false).listen();
  const start = performance.now();
  const server = await ServerProcess.product(
    feed.address,
    '--history',
    location,
    '--history-search',
    'variable3,user.tier',
  );
  const isDone = async (): Promise<boolean> =>
    !(await server.ask(pageOf('data: { name: "variable3", value: "none" }'))).includes('being indexed');
  await until(isDone, 'the index', INDEXING_MS);
  return { server, seconds: (performance.now() - start) / 1000 };
}

/** `settle` runs when the databases are full. */
async function measure(
  name: string,
  small: string,
  large: string,
  settle = (): unknown => undefined,
): Promise<Result[]> {
  const servers = [await indexed(small), await indexed(large)] as const;
  settle();
  const results: Result[] = [];
  for (const [what, filter, size] of PAGES) {
    const ms = servers.map((): number[] => []);
    for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++)
      for (const [index, { server }] of servers.entries())
        ms[index]?.push(await timed(server, pageOf(filter(round)), /"id"/g, size));
    const [few = 0, many = 0] = ms.map((all) => median(all.slice(WARM_UP_ROUNDS)));
    results.push({
      work: `${name}: a page for ${what} among ${whole(MANY)} records, against ${whole(FEW)}`,
      measured: `${many.toFixed(1)} ms: ${growth(many / few)}`,
      target: '1.5× at most',
      met: many <= 1.5 * few,
    });
  }
  const { server, seconds } = servers[1];
  const summaryMs = await timed(
    server,
    '{ callSummary(by: AGENT) { averageHandleSeconds occupancy } }',
    /"occupancy":[01]/g,
    AGENTS,
  );
  await Promise.all(servers.map((each) => each.server.stop()));
  return [
    ...results,
    { work: `${name}: indexing two variables in those records`, measured: `${whole(seconds)} s`, target: 'Report' },
    {
      work: `${name}: a day's summary by agent, over those calls and as many states`,
      measured: `${whole(summaryMs)} ms`,
      target: 'Report',
    },
  ];
}

export async function historyOnSqlite(): Promise<Result[]> {
  const [small, large] = [tempPath('small.db'), tempPath('large.db')];
  await Promise.all([fill(small, 'call', FEW), fill(large, 'call', MANY)]);
  const withCalls = statSync(large).size;
  await fill(large, 'state', MANY);
  const measured = `${whole(withCalls / MANY)} and ${whole((statSync(large).size - withCalls) / MANY)} bytes`;
  return [
    ...(await measure('SQLite', small, large)),
    { work: "SQLite: a call's and a state's record, with their indexes", measured, target: 'Report' },
  ];
}

export async function historyOnPostgres(): Promise<Result[]> {
  const server = await startPostgres();
  if (!server) return [{ work: 'PostgreSQL', measured: 'Not measured: there is no pg_virtualenv', target: 'Report' }];
  const { url } = server;
  const psql = (location: string, statement: string): Buffer => execFileSync('psql', [location, '-c', statement]);
  for (const name of ['small', 'large']) psql(`${url}/postgres`, `create database ${name}`);
  const [small, large] = [`${url}/small`, `${url}/large`];
  // A server analyses a growing table by itself each minute, which is too seldom for one that is filled at once.
  const analyse = (): unknown => [small, large].map((location) => psql(location, 'analyze'));
  await Promise.all([fill(small, 'call', FEW), fill(large, 'call', MANY), sleep(5_000).then(analyse)]);
  await fill(large, 'state', MANY);
  analyse();
  const results = await measure('PostgreSQL', small, large, analyse);
  await server.stop();
  return results;
}
