import { EventEmitter, once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { Framer } from '../../cti/codec/framer.js';
import { HEADER_BYTES } from '../../cti/codec/limits.js';
import type { LooseFields } from '../../cti/messages/types.js';
import { enums } from '../../cti/values/index.js';
import { Player } from './player.js';
import { fieldsIn, keyOf, type Script } from './script.js';

export interface ReplayOptions {
  readonly host?: string;
  /** 0, the default, takes a free port. */
  readonly port?: number;
  /** Keeps the trace's pauses, up to a second each. Without it, the trace is played as fast as it is read. */
  readonly paced?: boolean;
}

const { StatusCode, ConfigEndStatus } = enums;

function withInvokeId(answer: Buffer, request: Buffer): Buffer {
  const frame = Buffer.from(answer);
  request.copy(frame, HEADER_BYTES, HEADER_BYTES, HEADER_BYTES + 4);
  return frame;
}

/** A CTI Server that plays the server's side of a trace, byte for byte, to one session at a time. */
export class Replay {
  /** Resolves when the whole trace has been sent. The server then goes on giving each request its last answer. */
  readonly finished: Promise<void>;
  private readonly server = createServer({ noDelay: true }, (socket) => this.accept(socket));
  private readonly sockets = new Set<Socket>();
  private readonly changes = new EventEmitter();
  private readonly closing = new AbortController();
  private readonly player: Player;
  private session?: Socket;

  private constructor(
    private readonly script: Script,
    { paced = false }: ReplayOptions,
  ) {
    const { signal } = this.closing;
    this.player = new Player(script.steps, {
      ready: async () => {
        while (!this.session?.writable || this.session.writableNeedDrain)
          await once(this.changes, 'change', { signal });
      },
      send: (frame) => this.session?.write(frame),
      hangUp: () => this.session?.end(),
    });
    this.finished = this.player.play(paced, signal).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
  }

  static async start(script: Script, options: ReplayOptions = {}): Promise<Replay> {
    const replay = new Replay(script, options);
    await once(replay.server.listen(options.port ?? 0, options.host ?? '127.0.0.1'), 'listening');
    return replay;
  }

  /** `HOST:PORT`, as `--cti` takes it. */
  get address(): string {
    const { address, port } = this.server.address() as AddressInfo;
    return `${address.includes(':') ? `[${address}]` : address}:${port}`;
  }

  get protocolVersion(): number {
    return this.script.codec.version;
  }

  async close(): Promise<void> {
    this.closing.abort();
    const closed = new Promise((resolve) => this.server.close(resolve));
    for (const socket of this.sockets) socket.destroy();
    await closed;
  }

  private accept(socket: Socket): void {
    const framer = new Framer();
    this.sockets.add(socket);
    socket.on('close', () => this.sockets.delete(socket));
    socket.on('error', () => socket.destroy());
    socket.on('drain', () => this.changes.emit('change'));
    socket.on('data', (chunk: Buffer) => {
      try {
        framer.push(chunk, (frame) => this.receive(socket, frame));
      } catch {
        socket.destroy();
      }
    });
  }

  private receive(socket: Socket, request: Buffer): void {
    const { codec } = this.script;
    const type = codec.typeOf(request);
    const fields = fieldsIn(codec, request);
    const reply = (answers: readonly Buffer[]): void => {
      for (const answer of answers) socket.write(withInvokeId(answer, request));
    };
    const say = (answer: string, more: LooseFields = {}): void =>
      reply([codec.encodeLoose(answer, more, { dropNewer: true })]);

    if (type === 'OPEN_REQ') {
      const isInVersion = request.readUInt32BE(HEADER_BYTES + 4) === codec.version;
      if (!isInVersion) return say('FAILURE_CONF', { status: StatusCode.E_CTI_INVALID_VERSION });
      if (this.session?.writable) return say('FAILURE_CONF', { status: StatusCode.E_CTI_SESSION_ALREADY_OPEN });
      if (this.script.opening) reply([this.script.opening]);
      else say('OPEN_CONF', { servicesGranted: fields.servicesRequested, peripheralOnline: true });
      this.session = socket;
      this.changes.emit('change');
    } else if (type === 'HEARTBEAT_REQ') say('HEARTBEAT_CONF');
    else if (type === 'CLOSE_REQ') {
      say('CLOSE_CONF');
      socket.end();
    } else if (this.player.take(type, keyOf(type, fields), reply)) return;
    else if (type === 'CONFIG_REQUEST_EVENT')
      socket.write(codec.encode('CONFIG_END_EVENT', { configEndStatus: ConfigEndStatus.CONFIGEND_EMPTY }));
    else if (type.endsWith('_REQ')) say('FAILURE_CONF', { status: StatusCode.E_CTI_FUNCTION_NOT_AVAILABLE });
  }
}
