import { setTimeout as sleep } from 'node:timers/promises';
import { startGateway } from '../../dist/index.js';
import { tempPath } from '../harness/folder.js';
import { Receiver, RECEIVER_MS } from '../harness/receiver.js';
import { fill } from '../harness/records.js';
import { type Result, whole } from '../harness/result.js';
import { until } from '../harness/server-process.js';

const [BACKLOG, SECONDS, LARGEST_LOAD] = [30_000, 3, 105];

async function rateWith(history: string, batch: number): Promise<Result> {
  const receiver = new Receiver();
  const gateway = await startGateway({
    port: 0,
    callsPerSecond: 0,
    history,
    webhooks: [await receiver.webhook(batch)],
  });
  await until(() => receiver.taken > 10 * batch, 'the webhook to begin');
  const before = receiver.taken;
  await sleep(SECONDS * 1000);
  const rate = (receiver.taken - before) / SECONDS;
  await gateway.close();
  return {
    work:
      batch === 1
        ? `A webhook's records a second, by default, to a receiver that takes ${RECEIVER_MS} ms`
        : `The same with \`batch: ${batch}\``,
    measured: whole(rate),
    target: `${LARGEST_LOAD} or more`,
    met: rate >= LARGEST_LOAD,
  };
}

export async function webhook(): Promise<Result[]> {
  const history = tempPath('calls.db');
  await fill(history, 'call', BACKLOG);
  return [await rateWith(history, 1), await rateWith(history, 100)];
}
