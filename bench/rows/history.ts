import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { migrate } from '../../dist/history/database/migrations.js';
import { openDatabase } from '../../dist/history/database/open.js';
import { MAX_BATCH, store } from '../../dist/history/database/writes.js';
import type { Write } from '../../dist/history/records.js';
import { startGateway } from '../../dist/index.js';
import { CtiFeed } from '../harness/feed.js';
import { check, percentile, type Result, times, whole } from '../harness/result.js';
import { agentIdOf } from '../harness/script.js';
import { API_KEY, ServerProcess, until } from '../harness/server-process.js';

const [FEW, MANY, AGENTS, CALLS_PER_CUSTOMER, PAGE] = [100_000, 1_000_000, 2_000, 5, 50];
const [DAY_MS, RECEIVER_MS, WEBHOOK_SECONDS] = [86_400_000, 20, 3];
const numberOf = (customer: number): string => String(2_000_000_000 + ((customer * 7_919) % 1e9));

/** The records of one day, at an even rate. */
function writeOf(kind: 'call' | 'state', index: number, count: number, dayStart: number): Write {
  const [agent, endedAt] = [(index * 37) % AGENTS, dayStart + Math.floor((index * DAY_MS) / count)];
  const common = {
    agentId: agentIdOf(agent),
    teamId: String(5000 + (agent % 100)),
    startedAt: endedAt - 150_000,
    endedAt,
    partial: false,
  };
  if (kind === 'state')
    return {
      kind,
      record: { id: `bench-id.${index}`, state: index % 3 ? 'TALKING' : 'AVAILABLE', reasonCode: null, ...common },
    };
  const callId = (endedAt * 1000).toString(36).padEnd(15, '0');
  const data = {
    variables: [
      { number: 1, value: `ACC-${index}` },
      { number: 2, value: 'Late delivery' },
    ],
    namedVariables: [
      { name: 'user.tier', value: 'Gold' },
      { name: 'user.language', value: 'en-GB' },
    ],
    wrapUp: 'Resolved',
  };
  return {
    kind,
    record: {
      id: `bench-id.${index}.${common.agentId}`,
      ...common,
      ...{
        callId,
        firstCallId: null,
        contactId: callId,
        skillGroupId: '5000',
        direction: 'INBOUND',
        outcome: 'HANDLED',
        routed: true,
        data,
      },
      ...{ customerNumber: numberOf(index % (count / CALLS_PER_CUSTOMER)), dialedNumber: '8005550100' },
      ...{ routerCallKey: { day: 155_000, callId: index, sequenceNumber: 0 } },
      ...{ ringMs: 4_000, talkMs: 120_000, holdMs: 6_000, wrapUpMs: 20_000, holds: 1 },
    },
  };
}

/** Gives the bytes that each record has added to the file. */
async function fill(path: string, kind: 'call' | 'state', count: number): Promise<number> {
  const database = await openDatabase(path);
  await migrate(database);
  const [before, dayStart] = [statSync(path).size, Date.now() - DAY_MS];
  for (let at = 0; at < count; at += MAX_BATCH)
    await store(
      database,
      Array.from({ length: MAX_BATCH }, (_, offset) => writeOf(kind, at + offset, count, dayStart)),
    );
  await database.close();
  return (statSync(path).size - before) / count;
}

async function timed({ url }: ServerProcess, query: string, landmark: RegExp, times: number): Promise<number> {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${API_KEY}` };
  const start = performance.now();
  const answer = await (await fetch(url, { method: 'POST', headers, body: JSON.stringify({ query }) })).text();
  const ms = performance.now() - start;
  check(answer.match(landmark)?.length === times, `the answer is not as expected: ${answer.slice(0, 200)}`);
  return ms;
}

async function pages(
  servers: readonly ServerProcess[],
  what: string,
  filter: (round: number) => string,
  size: number,
): Promise<Result> {
  const ms = servers.map((): number[] => []);
  for (let round = 0; round < 400; round++) {
    const query = `{ callRecords(first: ${PAGE}, filter: { ${filter(round)} }) { nodes { id talkSeconds data { wrapUp } } } }`;
    for (const [index, server] of servers.entries()) ms[index]?.push(await timed(server, query, /"id"/g, size));
  }
  const [few = 0, many = 0] = ms.map((all) => percentile(all.slice(100), 0.5));
  return {
    work: `A page of ${what} among ${whole(MANY)} records, against ${whole(FEW)}`,
    measured: `${many.toFixed(1)} ms against ${few.toFixed(1)} ms: ${times(many / few)}`,
    target: '1.5× at most',
    met: many <= 1.5 * few,
  };
}

/** Records a second, out of a backlog. */
async function webhookRate(history: string, batch: number): Promise<number> {
  let taken = 0;
  const receiver = createServer((request, response) => {
    void json(request).then((body) => setTimeout(() => ((taken += [body].flat().length), response.end()), RECEIVER_MS));
  });
  await once(receiver.listen(0, '127.0.0.1'), 'listening');
  const webhook = {
    ...{ name: `batch-${batch}`, batch, secret: `whsec_${'A'.repeat(32)}` },
    url: `http://127.0.0.1:${(receiver.address() as AddressInfo).port}`,
    subscription:
      'subscription { callRecordAdded(after: "oldest") { record { id agentId customerNumber talkSeconds } } }',
  };
  const gateway = await startGateway({ port: 0, callsPerSecond: 0, history, webhooks: [webhook] });
  await until(() => taken > 10 * batch, 'the webhook to begin');
  const [before, start] = [taken, performance.now()];
  await until(() => performance.now() - start > WEBHOOK_SECONDS * 1000, 'the time to pass');
  const rate = (taken - before) / WEBHOOK_SECONDS;
  await gateway.close();
  receiver.close();
  return rate;
}

export async function history(): Promise<Result[]> {
  const folder = mkdtempSync(join(tmpdir(), 'cti-graphql-'));
  const [small, large] = [join(folder, 'small.db'), join(folder, 'large.db')];
  try {
    const [, callBytes] = await Promise.all([fill(small, 'call', FEW), fill(large, 'call', MANY)]);
    const stateBytes = await fill(large, 'state', MANY);
    const feed = await new CtiFeed(20, false).listen();
    const servers = [
      await ServerProcess.product(feed.address, '--history', small),
      await ServerProcess.product(feed.address, '--history', large),
    ] as const;
    const results = [
      await pages(servers, `one agent's ${PAGE} calls`, (round) => `agentIds: ["${agentIdOf(round * 3)}"]`, PAGE),
      await pages(
        servers,
        `one customer's ${CALLS_PER_CUSTOMER} calls`,
        (round) => `customerNumber: "${numberOf(round * 41)}"`,
        CALLS_PER_CUSTOMER,
      ),
    ];
    const summaryMs = await timed(
      servers[1],
      '{ callSummary(by: AGENT) { averageHandleSeconds occupancy } }',
      /"occupancy":[01]/g,
      AGENTS,
    );
    await Promise.all(servers.map((server) => server.stop()));
    feed.close();
    const [single, batched] = [await webhookRate(small, 1), await webhookRate(small, 100)];
    return [
      ...results,
      {
        work: `A day's summary by agent, over ${whole(MANY)} calls and as many states`,
        measured: `${whole(summaryMs)} ms`,
        target: 'Report',
      },
      {
        work: "A call's and a state's record in SQLite, with their indexes",
        measured: `${whole(callBytes)} and ${whole(stateBytes)} bytes`,
        target: 'Report',
      },
      {
        work: `A webhook's records a second, to a receiver that takes ${RECEIVER_MS} ms`,
        measured: `${whole(single)} singly, and ${whole(batched)} with \`batch: 100\``,
        target: '105 or more',
        met: batched >= 105,
      },
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
