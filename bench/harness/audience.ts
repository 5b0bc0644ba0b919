import { randomUUID } from 'node:crypto';
import { openEventStream } from './event-stream.js';
import { CtiFeed, Feed } from './feed.js';
import { check } from './result.js';
import { CALL_EVENTS, kindIn, type Step } from './script.js';
import { ServerProcess } from './server-process.js';
import { connectAll, type OnResult } from './subscriber.js';

export type Transport = 'WebSocket' | 'SSE';

/** Equal subscribers of one server, each of whom must get every event, in order and byte for byte. */
export class Audience {
  private readonly reached: number[] = [];
  private clients: { close(): void }[] = [];
  private delivered = 0;
  private onDelivered?: () => void;

  private constructor(
    readonly server: ServerProcess,
    private readonly feed: Feed,
    private readonly size: number,
    private readonly input: (index: number) => Buffer,
    private readonly expected: (index: number, payload: Buffer) => Buffer | undefined,
  ) {}

  /** Cursors and times cannot be known beforehand, so the first to get an event puts in `payloads` what all must get. */
  static async ofProduct(
    transport: Transport,
    size: number,
    steps: readonly Step[],
    payloads: Buffer[],
  ): Promise<Audience> {
    const feed = await new CtiFeed(2_000, false).listen();
    const sequenceOf = (payload: Buffer): number => Number(/"cursor":"[^"]*\.(\d+)"/.exec(payload.toString())?.[1]);
    const expected = (index: number, payload: Buffer): Buffer | undefined => {
      const isNext = (): boolean =>
        kindIn(payload) === steps[index]?.kind && sequenceOf(payload) === sequenceOf(payloads[0] ?? payload) + index;
      if (index === payloads.length && isNext()) payloads.push(Buffer.from(payload));
      return payloads[index];
    };
    const server = await ServerProcess.product(feed.address);
    return new Audience(server, feed, size, (index) => steps[index]?.frame as Buffer, expected).gather(transport);
  }

  /** Another server, which is fed the product's own results. A floor needs all to have the same operation ID. */
  static async of(
    name: 'floor' | 'prepared' | 'stock',
    transport: Transport,
    size: number,
    payloadAt: (index: number) => Buffer | undefined,
  ): Promise<Audience> {
    const feed = await new Feed().listen();
    const server = await ServerProcess.start(`../servers/${name}.js`, [feed.address]);
    const input = (index: number): Buffer => Buffer.concat([payloadAt(index) as Buffer, Buffer.from('\n')]);
    return new Audience(server, feed, size, input, payloadAt).gather(
      transport,
      name === 'stock' ? undefined : randomUUID(),
    );
  }

  /** Deliveries per second of server CPU, for the next `count` events. With bursts, the next one is always waiting. */
  async rate(count: number, burst = 1): Promise<number> {
    const end = this.delivered + count;
    let next = this.delivered;
    const write = (): void => {
      if (next < end) this.feed.write(Array.from({ length: burst }, () => this.input(next++)));
    };
    const deliver = (): Promise<void> =>
      new Promise((resolve) => {
        this.onDelivered = () => (this.delivered === end ? resolve() : void (this.delivered % burst || write()));
        write();
        if (burst > 1) setTimeout(write, 1);
      });
    return (count * this.size) / (await this.server.cpuFor(deliver));
  }

  async close(): Promise<void> {
    for (const client of this.clients) client.close();
    await this.server.stop();
    this.feed.close();
  }

  private async gather(transport: Transport, id?: string): Promise<this> {
    const { server, size } = this;
    this.clients = await (transport === 'SSE'
      ? Promise.all(Array.from({ length: size }, () => openEventStream(server.url, CALL_EVENTS, this.listener())))
      : connectAll(server.url, size, (subscriber) => subscriber.subscribe(CALL_EVENTS, {}, this.listener(), id)));
    return this;
  }

  private listener(): OnResult {
    let index = 0;
    return (payload) => {
      check(this.expected(index, payload)?.equals(payload) === true, `event ${index} differs, or is out of order`);
      this.reached[index] = (this.reached[index] ?? 0) + 1;
      if (this.reached[index++] !== this.size) return;
      this.delivered = index;
      this.onDelivered?.();
    };
  }
}
