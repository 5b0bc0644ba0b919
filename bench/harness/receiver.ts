import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

export const RECEIVER_MS = 20;

/** A webhook's receiver, which takes a while over each request. */
export class Receiver {
  taken = 0;
  private readonly server = createServer((request, response) => {
    const take = async (body: unknown): Promise<void> => {
      await sleep(RECEIVER_MS);
      this.taken += [body].flat().length;
      response.end();
    };
    json(request).then(take, () => undefined);
  });

  /** Listens, and gives the settings of a webhook that sends it every record. */
  async webhook(
    batch: number,
  ): Promise<{ name: string; batch: number; secret: string; url: string; subscription: string }> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return {
      ...{ name: `batch-${batch}`, batch, secret: `whsec_${'A'.repeat(32)}` },
      url: `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`,
      subscription:
        'subscription { callRecordAdded(after: "oldest") { record { id agentId customerNumber talkSeconds } } }',
    };
  }
}
