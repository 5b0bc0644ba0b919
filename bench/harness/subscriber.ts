import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import type { Socket } from 'node:net';
import { API_KEY } from './server-process.js';

/** Is given the `payload` of each `next` message. */
export type OnResult = (payload: Buffer) => void;

const [TEXT, PING, PONG] = [0x1, 0x9, 0xa];

/** A client's frame, masked with zeros. */
function frame(opcode: number, body: Buffer): Buffer {
  const length = body.length < 126 ? [0x80 | body.length] : [0x80 | 126, body.length >> 8, body.length & 0xff];
  return Buffer.concat([Buffer.of(0x80 | opcode, ...length, 0, 0, 0, 0), body]);
}

/** A graphql-ws client that does as little as it can, so that the load is lighter than the server that it loads. */
export class Subscriber {
  private readonly operations: { opening: Buffer; onResult: OnResult }[] = [];
  private rest: Buffer = Buffer.alloc(0);
  private onControl?: () => void;

  private constructor(private readonly socket: Socket) {
    socket.setNoDelay().on('data', (chunk: Buffer) => this.read(chunk));
    socket.on('error', () => undefined);
  }

  static async connect(url: string, credential = API_KEY): Promise<Subscriber> {
    const headers = {
      connection: 'Upgrade',
      upgrade: 'websocket',
      'sec-websocket-version': '13',
      'sec-websocket-key': randomBytes(16).toString('base64'),
      'sec-websocket-protocol': 'graphql-transport-ws',
    };
    const [, socket] = (await once(request(url, { headers }).end(), 'upgrade')) as [unknown, Socket];
    const subscriber = new Subscriber(socket);
    await subscriber.exchange({ type: 'connection_init', payload: { authorization: `Bearer ${credential}` } });
    return subscriber;
  }

  /** Resolves once the server has had the subscription for a round trip. */
  async subscribe(query: string, variables: object, onResult: OnResult, id: string = randomUUID()): Promise<void> {
    this.operations.push({ opening: Buffer.from(`{"id":"${id}","type":"next","payload":`), onResult });
    this.send({ id, type: 'subscribe', payload: { query, variables } });
    await this.exchange({ type: 'ping' });
    await this.exchange({ type: 'ping' });
  }

  /** As our client does it: a PROGRESS event tells when the stream has caught up. */
  begin(query: string, variables: object, onResult: OnResult, id: string): void {
    this.operations.push({ opening: Buffer.from(`{"id":"${id}","type":"next","payload":`), onResult });
    this.send({ id, type: 'subscribe', payload: { query, variables, extensions: { reportCaughtUp: true } } });
  }

  close(): void {
    this.socket.destroy();
  }

  private send(message: object): void {
    this.socket.write(frame(TEXT, Buffer.from(JSON.stringify(message))));
  }

  private exchange(message: object): Promise<void> {
    this.send(message);
    return new Promise((resolve) => (this.onControl = resolve));
  }

  private read(chunk: Buffer): void {
    const bytes = this.rest.length ? Buffer.concat([this.rest, chunk]) : chunk;
    let at = 0;
    while (bytes.length - at >= 2) {
      const short = bytes.readUInt8(at + 1);
      const start = at + (short === 126 ? 4 : 2);
      if (start > bytes.length) break;
      const end = start + (short === 126 ? bytes.readUInt16BE(at + 2) : short);
      if (end > bytes.length) break;
      if ((bytes.readUInt8(at) & 0xf) === PING) this.socket.write(frame(PONG, bytes.subarray(start, end)));
      else this.receive(bytes, start, end);
      at = end;
    }
    this.rest = bytes.subarray(at);
  }

  private receive(bytes: Buffer, start: number, end: number): void {
    for (const { opening, onResult } of this.operations) {
      const payloadStart = start + opening.length;
      if (payloadStart < end && opening.compare(bytes, start, payloadStart) === 0)
        return onResult(bytes.subarray(payloadStart, end - 1));
    }
    const text = bytes.toString('utf8', start, end);
    if (!/^\{"type":"(connection_ack|pong)"/.test(text))
      throw new Error(`This run does not count: the server sent ${text.slice(0, 300)}`);
    this.onControl?.();
  }
}

/** Connects subscribers a hundred at a time. */
export async function connectAll(
  url: string,
  count: number,
  subscribe: (subscriber: Subscriber, index: number) => Promise<unknown>,
  credentialFor?: (index: number) => Promise<string | undefined>,
): Promise<Subscriber[]> {
  const subscribers: Subscriber[] = [];
  const connect = async (index: number): Promise<Subscriber> => {
    const subscriber = await Subscriber.connect(url, await credentialFor?.(index));
    await subscribe(subscriber, index);
    return subscriber;
  };
  for (let from = 0; from < count; from += 100) {
    subscribers.push(
      ...(await Promise.all(
        Array.from({ length: Math.min(100, count - from) }, (_, offset) => connect(from + offset)),
      )),
    );
  }
  return subscribers;
}
