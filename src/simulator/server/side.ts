import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import type { Codec, Decoded } from '../../cti/codec/codec.js';
import type { World } from '../centre/world.js';
import type { IdleBehaviour } from '../options.js';
import { Refusal } from '../refusal.js';
import { Client, type Host } from './client.js';
import type { Health } from './health.js';

/** What the two sides share. */
export interface ServerState {
  readonly world: World;
  readonly health: Health;
  readonly idleBehaviour: IdleBehaviour;
  codecFor(version: number): Codec;
  onRequest(message: Decoded): void;
  flush(): void;
}

/** A large peripheral gateway's limit on all-events clients. */
const MAX_SESSIONS = 20;

/** One of the server's two listening ends. */
export class Side implements Host {
  readonly clients = new Set<Client>();
  isActive = false;
  inMaintenance = false;
  /** True while the side reads and sends nothing, like a machine whose cable has been pulled. */
  isHung = false;
  private readonly server: Server;
  private readonly sockets = new Set<Socket>();

  constructor(
    private readonly shared: ServerState,
    readonly host: string,
    public port: number,
  ) {
    const { tls } = shared.world.options;
    const accept = (socket: Socket): void => this.accept(socket);
    this.server = tls ? createTlsServer({ requestCert: tls.ca !== undefined, ...tls }, accept) : createServer(accept);
    this.server.on('connection', (socket) => {
      this.sockets.add(socket);
      socket.on('close', () => this.sockets.delete(socket));
    });
  }

  get world(): World {
    return this.shared.world;
  }

  get health(): Health {
    return this.shared.health;
  }

  get isSilent(): boolean {
    return this.isHung || (!this.isActive && this.shared.idleBehaviour === 'silent');
  }

  get sessions(): Client[] {
    return [...this.clients].filter(({ grant }) => grant);
  }

  get clientIds(): string[] {
    return this.sessions.flatMap(({ grant }) => grant?.request.clientId ?? []);
  }

  async listen(): Promise<void> {
    if (this.server.listening) return;
    await once(this.server.listen(this.port, this.host), 'listening');
    this.port = (this.server.address() as AddressInfo).port;
  }

  /** Stops listening if an idle side is to refuse connections outright. */
  async goIdle(): Promise<void> {
    this.isActive = false;
    if (this.shared.idleBehaviour === 'refuse') await this.close();
  }

  dropSessions(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve));
    this.dropSessions();
    await closed;
  }

  admit(wantsStandby: boolean): void {
    const { idleBehaviour } = this.shared;
    if (this.inMaintenance) throw Refusal.status('E_CTI_SERVER_IN_MAINTENANCE_MODE');
    if (this.sessions.length >= MAX_SESSIONS) throw Refusal.status('E_CTI_UNSPECIFIED_FAILURE');
    if (this.isActive || (wantsStandby && idleBehaviour === 'standby')) return;
    throw typeof idleBehaviour === 'number' ? Refusal.code(idleBehaviour) : Refusal.status('E_CTI_SERVER_NOT_MASTER');
  }

  codecFor(version: number): Codec {
    return this.shared.codecFor(version);
  }

  onRequest(message: Decoded): void {
    this.shared.onRequest(message);
  }

  flush(): void {
    this.shared.flush();
  }

  private accept(socket: Socket): void {
    if (!this.isActive && this.shared.idleBehaviour === 'drop') return void socket.destroy();
    const client = new Client(socket, this);
    this.clients.add(client);
    socket.on('close', () => this.clients.delete(client));
  }
}
