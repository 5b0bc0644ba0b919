import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { Codec } from '../../src/cti/codec/codec.js';
import { Framer } from '../../src/cti/codec/framer.js';
import { afterTest, found } from './wait.js';

export interface Received {
  type: string;
  fields: Record<string, never>;
  socket: Socket;
  /** Sends the confirmation, or with `type` another answer. */
  answer(fields?: object, type?: string): void;
}

type Script = Record<string, (request: Received) => void>;

/** A CTI Server that says only what a test tells it to. It knows nothing of the simulator. */
export class FakeServer {
  readonly received: Received[] = [];
  readonly sockets: Socket[] = [];
  codec = new Codec();
  address = '';
  script: Script;

  private constructor(script: Script) {
    this.script = {
      OPEN_REQ: ({ fields, answer }) => answer({ servicesGranted: fields.servicesRequested, peripheralOnline: true }),
      HEARTBEAT_REQ: ({ answer }) => answer(),
      CLOSE_REQ: ({ answer }) => answer(),
      CONFIG_REQUEST_EVENT: () => this.send('CONFIG_END_EVENT', {}),
      ...script,
    };
  }

  static async start(script: Script = {}, port = 0) {
    const fake = new FakeServer(script);
    const server = createServer({ noDelay: true }, (socket) => fake.accept(socket));
    await once(server.listen(port, '127.0.0.1'), 'listening');
    fake.address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
    afterTest(() => {
      server.close();
      for (const socket of fake.sockets) socket.destroy();
    });
    return fake;
  }

  get socket() {
    return this.sockets.at(-1)!;
  }

  frame(type: string, fields: object) {
    return this.codec.encodeLoose(type, { peripheralId: 5000, ...fields }, { dropNewer: true });
  }

  send(type: string, fields: object = {}) {
    this.socket.write(this.frame(type, fields));
  }

  all(type: string) {
    return this.received.filter((request) => request.type === type);
  }

  next(type: string, index = 0) {
    return found(() => this.all(type)[index]);
  }

  private accept(socket: Socket) {
    const framer = new Framer();
    this.sockets.push(socket);
    socket.on('error', () => undefined);
    socket.on('data', (chunk) =>
      framer.push(chunk, (frame) => {
        if (this.codec.typeOf(frame) === 'OPEN_REQ') this.codec = new Codec({ version: frame.readUInt32BE(12) });
        const { type, fields } = this.codec.decode(frame) as never as Received;
        const answer = (more = {}, as = type.replace('_REQ', '_CONF')) =>
          void socket.write(this.frame(as, { invokeId: fields.invokeId, ...more }));
        const request = { type, fields, socket, answer };
        this.received.push(request);
        this.script[type]?.(request);
      }),
    );
  }
}

export const rawFrame = (type: number, body: Buffer) => {
  const header = Buffer.alloc(8);
  header.writeUInt32BE(body.length);
  header.writeUInt32BE(type, 4);
  return Buffer.concat([header, body]);
};

/** A port on which nothing listens. */
export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}
