import { randomUUID } from 'node:crypto';
import { openEventStream } from './event-stream.js';
import { CtiFeed, Feed } from './feed.js';
import { check } from './result.js';
import { CALL_EVENTS, kindIn, type Step } from './script.js';
import { ServerProcess, THIS_BUILD } from './server-process.js';
import { connectAll, type OnResult } from './subscriber.js';

export type Transport = 'WebSocket' | 'SSE';

/** Equal subscribers of one server, each of whom must get every event, in order and byte for byte. */
export class Audience {
  private readonly reached: number[] = [];
  private clients: { close(): void }[] = [];
  private size = 0;
  private delivered = 0;
  private onDelivered?: () => void;

  private constructor(
    private readonly server: ServerProcess,
    private readonly feed: Feed,
    private readonly transport: Transport,
    private readonly input: (index: number) => Buffer,
    /** Gives the payload that is due, or else what was wanted in its place. */
    private readonly expected: (index: number, payload: Buffer) => Buffer,
    private readonly operationId?: string,
  ) {}

  /** Cursors and times cannot be known beforehand, so the first to get an event puts in `payloads` what all must get. */
  static async ofProduct(
    transport: Transport,
    steps: readonly Step[],
    payloads: Buffer[],
    cli = THIS_BUILD,
  ): Promise<Audience> {
    const feed = await new CtiFeed(2_000, false).listen();
    const sequenceOf = (payload: Buffer): number => Number(/"cursor":"[^"]*\.(\d+)"/.exec(payload.toString())?.[1]);
    const expected = (index: number, payload: Buffer): Buffer => {
      if (payloads[index]) return payloads[index];
      const [kind, sequence] = [steps[index]?.kind, sequenceOf(payloads[0] ?? payload) + index];
      if (kindIn(payload) !== kind || sequenceOf(payload) !== sequence)
        return Buffer.from(`${kind} at ${sequence}, after ${payloads.at(-1)?.toString()}`);
      return (payloads[index] = Buffer.from(payload));
    };
    const server = await ServerProcess.build(cli, feed.address);
    return new Audience(server, feed, transport, (index) => steps[index]?.frame as Buffer, expected);
  }

  /** Another server, which is fed the product's own results. A floor needs all to have the same operation ID. */
  static async of(
    name: 'batching' | 'prepared' | 'stock',
    transport: Transport,
    payloads: readonly Buffer[],
  ): Promise<Audience> {
    const feed = await new Feed().listen();
    const server = await ServerProcess.start(`../servers/${name}.js`, [feed.address]);
    const payloadAt = (index: number): Buffer => payloads[index] as Buffer;
    const input = (index: number): Buffer => Buffer.concat([payloadAt(index), Buffer.from('\n')]);
    return new Audience(server, feed, transport, input, payloadAt, name === 'stock' ? undefined : randomUUID());
  }

  /** Replaces the subscribers. */
  async resize(size: number): Promise<void> {
    const { url } = this.server;
    for (const client of this.clients) client.close();
    this.size = size;
    this.clients = await (this.transport === 'SSE'
      ? Promise.all(Array.from({ length: size }, () => openEventStream(url, CALL_EVENTS, this.listener())))
      : connectAll(url, size, (subscriber) =>
          subscriber.subscribe(CALL_EVENTS, {}, this.listener(), this.operationId),
        ));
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

  private listener(): OnResult {
    let index = this.delivered;
    return (payload) => {
      const expected = this.expected(index, payload);
      check(
        expected.equals(payload),
        () => `event ${index} differs.\nExpected: ${expected.toString()}\nReceived: ${payload.toString()}`,
      );
      this.reached[index] = (this.reached[index] ?? 0) + 1;
      if (this.reached[index++] !== this.size) return;
      this.delivered = index;
      this.onDelivered?.();
    };
  }
}
