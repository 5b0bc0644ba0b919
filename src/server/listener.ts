import { once } from 'node:events';
import { createServer, type IncomingMessage, maxHeaderSize, type Server } from 'node:http';
import { createServer as createHttpsServer, Server as HttpsServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { IncomingRequest } from './http/incoming.js';
import type { ServerOptions } from './options.js';
import type { GraphQLServer } from './server.js';

/** Room for plain HTTP requests beside the sockets that stay open. */
const SPARE_CONNECTIONS = 2_000;
/** The time-out is longer than the 60 s after which common load balancers drop an idle connection. */
const KEEP_ALIVE_MS = 65_000;
/** A token that lists its holder's groups can take 11 kB, beside the site's cookies. Node's `--max-http-header-size` may allow more. */
const MAX_HEADER_BYTES = Math.max(32 * 1024, maxHeaderSize);
const LAST_RESPONSES_MS = 2_000;

/** The gateway's own port, for when it is not a part of another server. */
export class Listener {
  private readonly http: Server;

  constructor(
    private readonly server: GraphQLServer,
    { limits, tls }: ServerOptions,
  ) {
    const options = { IncomingMessage: IncomingRequest as typeof IncomingMessage, maxHeaderSize: MAX_HEADER_BYTES };
    this.http = tls ? createHttpsServer({ ...tls, ...options }, server.handle) : createServer(options, server.handle);
    this.http.maxConnections = limits.maxSockets + limits.maxIdleConnections + SPARE_CONNECTIONS;
    this.http.keepAliveTimeout = KEEP_ALIVE_MS;
    this.http.on('connection', (socket: Socket) => server.idle.accept(socket));
    this.http.on('upgrade', server.upgrade);
  }

  /** Resolves to the port. */
  async listen(host: string, port: number): Promise<number> {
    await once(this.http.listen({ host, port, backlog: 4_096 }), 'listening');
    return (this.http.address() as AddressInfo).port;
  }

  renewCertificate({ tls }: ServerOptions): void {
    if (tls && this.http instanceof HttpsServer) this.http.setSecureContext(tls);
  }

  /** Takes no more work, lets what is running finish, and then closes every connection. */
  async close(): Promise<void> {
    await this.server.drain();
    const closed = new Promise((resolve) => this.http.close(resolve));
    await this.server.close();

    const sweep = setInterval(() => this.http.closeIdleConnections(), 20);
    const deadline = setTimeout(() => this.http.closeAllConnections(), LAST_RESPONSES_MS);
    await closed;
    clearInterval(sweep);
    clearTimeout(deadline);
  }
}
