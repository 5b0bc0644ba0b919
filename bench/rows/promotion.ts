import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Server } from 'node:net';
import { Simulator } from '../../dist/index.js';
import { check, type Result, whole } from '../harness/result.js';
import { kindIn } from '../harness/script.js';
import { ServerProcess, until } from '../harness/server-process.js';
import { Subscriber } from '../harness/subscriber.js';

const [AGENTS, ACTIVE, ANSWER_MS] = [12_000, 2_000, 5];

/** Holds back all that the server says, so that each answer takes that long however many are on their way. */
async function delaying(address: string): Promise<Server> {
  const server = createServer({ noDelay: true }, (socket) => {
    const upstream = connect({ host: '127.0.0.1', port: Number(address.split(':')[1]), noDelay: true });
    for (const end of [socket, upstream]) end.on('error', () => undefined);
    socket.pipe(upstream).on('close', () => socket.destroy());
    upstream.on('data', (chunk) => setTimeout(() => socket.write(chunk), ANSWER_MS));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

export async function promotion(): Promise<Result[]> {
  const options = { agents: AGENTS, activeAgents: ACTIVE, callsPerSecond: 30, standbyPort: 0, manualClock: true };
  const simulator = await Simulator.start(options);
  const sides = await Promise.all(simulator.address.split(',').map(delaying));
  const server = await ServerProcess.product(
    sides.map((side) => `127.0.0.1:${(side.address() as AddressInfo).port}`).join(),
  );
  const subscriber = await Subscriber.connect(server.url);
  let [requests, readyAt] = [0, 0];
  await subscriber.subscribe('subscription { agentEvents(filter: { agentIds: ["1001"] }) { kind } }', {}, (payload) => {
    if (kindIn(payload) === 'SYNCED') readyAt = performance.now();
  });

  simulator.on('request', ({ type }) => type !== 'HEARTBEAT_REQ' && requests++);
  const start = performance.now();
  await simulator.failOver();
  await until(() => readyAt > 0, 'the gateway to be ready again');
  const calls = simulator.truth().calls.length;
  check((await server.metric('model_records{kind="calls"}')) === calls, 'not every call was loaded');

  subscriber.close();
  await server.stop();
  for (const side of sides) side.close();
  await simulator.close();
  return [
    {
      work: `From a promotion to ready, at ${whole(ACTIVE)} active of ${whole(AGENTS)} agents, with ${ANSWER_MS} ms for each answer`,
      measured: `${whole(readyAt - start)} ms and ${whole(requests)} requests, with ${whole(calls)} calls`,
      target: 'Report',
    },
  ];
}
