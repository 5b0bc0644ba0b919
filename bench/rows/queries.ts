import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { CtiFeed, Feed } from '../harness/feed.js';
import { check, type Result, times, whole } from '../harness/result.js';
import { agentIdOf } from '../harness/script.js';
import { API_KEY, ServerProcess, until } from '../harness/server-process.js';

interface Load {
  readonly query: string;
  readonly concurrency: number;
  readonly requests: number;
}

export const WALLBOARD: Load = {
  query:
    '{ agents(first: 2000) { nodes { id firstName lastName state stateSince team { id name } calls { id state ani parties { device state } } } } }',
  concurrency: 2,
  requests: 80,
};
export const AGENT_STATE: Load = {
  query: 'query ($id: ID) { agentState(agentId: $id) { agentId extension state numTasks } }',
  concurrency: 64,
  requests: 12_800,
};

const [WARM_UP_TURNS, TURNS] = [5, 10];
const agent = new Agent({ keepAlive: true, timeout: 2_000 });

export function post(url: string, query: string): Promise<Buffer> {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${API_KEY}` };
  return new Promise((resolve, reject) => {
    const sent = request(url, { method: 'POST', agent, headers }, (response) => {
      const chunks: Buffer[] = [];
      response.on('data', (chunk: Buffer) => chunks.push(chunk)).on('end', () => resolve(Buffer.concat(chunks)));
    });
    sent.on('error', reject).end(JSON.stringify({ query, variables: { id: agentIdOf(7) } }));
  });
}

/** Requests per second of server CPU, for each server. They take turns, so that a noisy moment hits both. */
export async function requestRates(
  servers: readonly ServerProcess[],
  { query, concurrency, requests }: Load,
  expected: (server: ServerProcess) => Buffer | undefined,
): Promise<number[]> {
  const run = (server: ServerProcess, count: number): Promise<unknown> => {
    const work = async (): Promise<void> => {
      while (count-- > 0) check(expected(server)?.equals(await post(server.url, query)) === true, 'an answer differs');
    };
    return Promise.all(Array.from({ length: concurrency }, work));
  };
  const cpuSeconds = servers.map(() => 0);
  for (let turn = -WARM_UP_TURNS; turn < TURNS; turn++) {
    for (const [index, server] of servers.entries()) {
      const used = await server.cpuFor(() => run(server, requests / TURNS));
      if (turn >= 0) cpuSeconds[index] = (cpuSeconds[index] ?? 0) + used;
    }
  }
  return cpuSeconds.map((seconds) => requests / seconds);
}

export async function queries(): Promise<Result[]> {
  const [ctiFeed, stockFeed] = [await new CtiFeed(2_000, true).listen(), await new Feed().listen()];
  const product = await ServerProcess.product(ctiFeed.address);
  const stock = await ServerProcess.start('../servers/stock.js', [stockFeed.address]);

  const compare = async (load: Load, landmark: string): Promise<number[]> => {
    const answer = await post(product.url, load.query);
    check(answer.includes(landmark) && !answer.includes('"errors"'), `the answer lacks ${landmark}`);
    stockFeed.write([answer, Buffer.from('\n')]);
    await sleep(200);
    await until(
      async () => answer.equals(await post(stock.url, load.query).catch(() => Buffer.of())),
      'stock to give the same answer',
    );
    return requestRates([product, stock], load, () => answer);
  };
  const [list = 0, stockList = 0] = await compare(WALLBOARD, '"device":"201999"');
  const framesBefore = await product.metric('cti_frames_total');
  const [state = 0, constant = 0] = await compare(AGENT_STATE, 'TALKING');
  check(
    (await product.metric('cti_frames_total')) - framesBefore > AGENT_STATE.requests * 1.5,
    'not every agentState was a round trip',
  );

  await Promise.all([product.stop(), stock.stop()]);
  for (const feed of [ctiFeed, stockFeed]) feed.close();
  return [
    {
      work: '`agents(first: 2000)` with state, team and calls, per CPU second',
      measured: `${list.toFixed(1)} against stock's ${stockList.toFixed(1)}: ${times(list / stockList)}`,
      target: '5× or more',
      met: list >= 5 * stockList,
    },
    {
      work: '`agentState` round trips, 64 at a time, per CPU second',
      measured: `${whole(state)} against stock's ${whole(constant)} from a constant: ${times(state / constant)}`,
      target: '1× or more',
      met: state >= constant,
    },
  ];
}
