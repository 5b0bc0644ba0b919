import type { Socket } from 'node:net';
import type { GraphQLError } from 'graphql';
import { type Caller, CountsByCaller, hasRoom, shareOf } from '../resolvers/caller.js';
import { limitExceeded } from '../resolvers/errors.js';
import type { Limits } from './limits.js';

/** Counts the connections that stay open, WebSockets and SSE streams alike, once their caller is known. */
export class SocketCount {
  private readonly counts = new CountsByCaller();

  constructor(private readonly limits: Limits) {}

  get open(): number {
    return this.counts.total;
  }

  /** Gives the error for a new socket, if there is no room for this caller or for anyone. */
  refusal(caller?: Caller): GraphQLError | undefined {
    const { counts, limits } = this;
    const max = limits.maxSockets;
    if (counts.total >= max) return limitExceeded('max-sockets', max, 'Too many WebSockets and SSE streams are open.');
    if (!caller || hasRoom(counts.of(caller.id), counts.total, max, shareOf(caller, limits))) return undefined;
    return limitExceeded('caller-share', limits.callerShare, 'This caller has its share of --max-sockets.');
  }

  track({ id }: Caller, connection: { once(event: 'close', listener: () => void): unknown }): void {
    this.counts.add(id, 1);
    connection.once('close', () => this.counts.add(id, -1));
  }
}

/** Names a connection by its addresses, which a TLS socket shares with the socket that it wraps. */
const nameOf = ({ remoteAddress, remotePort, localAddress }: Socket): string =>
  `${remoteAddress} ${remotePort} ${localAddress}`;

/**
 * Tracks connections that do no work for a known caller. The oldest is closed for a new one, so they lock nobody out.
 */
export class IdleConnections {
  private readonly idle = new Map<string, Socket>();
  /** Another server's connections are not ours to close, even if they have carried a request of ours. */
  private readonly own = new Set<string>();

  constructor(private readonly max: number) {}

  accept(socket: Socket): void {
    const name = nameOf(socket);
    this.own.add(name);
    socket.once('close', () => {
      this.own.delete(name);
      this.idle.delete(name);
    });
    this.add(socket);
  }

  add(socket: Socket): void {
    const ownName = nameOf(socket);
    if (!socket.destroyed && this.own.has(ownName)) this.idle.set(ownName, socket);
    for (const [name, oldest] of this.idle) {
      if (this.idle.size <= this.max) return;
      this.idle.delete(name);
      oldest.destroy();
    }
  }

  remove(socket: Socket): void {
    this.idle.delete(nameOf(socket));
  }
}
