import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse, STATUS_CODES } from 'node:http';
import { createServer as createHttpsServer, Server as HttpsServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { GraphQLError } from 'graphql';
import { apiError, shuttingDown } from '../resolvers/errors.js';
import type { Services } from '../resolvers/services.js';
import { schema } from '../schema/index.js';
import { Authenticator } from './auth/authenticator.js';
import type { AuthOptions } from './auth/credentials.js';
import { OriginCheck } from './auth/origins.js';
import { IncomingRequest } from './http/incoming.js';
import { refuse } from './http/respond.js';
import { GRAPHQL_PATH, pathOf, Router, type Routes } from './http/router.js';
import type { Limits } from './limits.js';
import type { Metrics } from './metrics.js';
import { Executor } from './operations/executor.js';
import { publicError } from './operations/redact.js';
import type { Dependencies } from './dependencies.js';
import { IdleConnections, SocketCount } from './sockets.js';
import { WebSockets } from './websocket/websockets.js';

export interface ServerOptions extends Routes, AuthOptions {
  readonly limits: Limits;
  readonly tls?: { readonly cert: string; readonly key: string };
}

/** Room for plain HTTP requests beside the sockets that stay open. */
const SPARE_CONNECTIONS = 2_000;
/** The time-out is longer than the 60 s after which common load balancers drop an idle connection. */
const KEEP_ALIVE_MS = 65_000;
const LAST_RESPONSES_MS = 2_000;

/** Serves HTTP, SSE and WebSocket on one port. */
export class GraphQLServer {
  private readonly http: Server;
  private readonly webSockets: WebSockets;
  private readonly dependencies: Dependencies;

  constructor(services: Services, metrics: Metrics, options: ServerOptions) {
    const { limits, tls } = options;
    const { logger, budget } = services;
    const executor = new Executor(schema, services, limits, metrics);
    const sockets = new SocketCount(limits);
    const idle = new IdleConnections(limits.maxIdleConnections);
    this.dependencies = {
      executor,
      sockets,
      idle,
      budget,
      limits,
      logger,
      origins: new OriginCheck(options, logger),
      authenticator: new Authenticator(options, logger, services),
    };
    this.webSockets = new WebSockets(this.dependencies);
    metrics.observe('sockets', 'Open WebSockets and SSE streams.', () => sockets.open);
    metrics.observe('subscriptions', 'Open subscriptions.', () => executor.subscriptions.size);
    metrics.observe('held_bytes', 'The memory that open operations are estimated to hold.', () => budget.bytes);

    const router = new Router(this.dependencies, services, metrics, options);
    const handle = (request: IncomingMessage, response: ServerResponse): void => {
      router.handle(request, response).catch((error: unknown) => {
        const shown = publicError(error, logger);
        if (response.headersSent) response.destroy();
        else refuse(response, 500, shown);
      });
    };
    const classes = { IncomingMessage: IncomingRequest as typeof IncomingMessage };
    this.http = tls ? createHttpsServer({ ...tls, ...classes }, handle) : createServer(classes, handle);
    this.http.maxConnections = limits.maxSockets + limits.maxIdleConnections + SPARE_CONNECTIONS;
    this.http.on('connection', (socket: Socket) => idle.accept(socket));
    this.http.keepAliveTimeout = KEEP_ALIVE_MS;
    this.http.on('upgrade', (request, socket, head) => this.upgrade(request, socket, head));
  }

  get executor(): Executor {
    return this.dependencies.executor;
  }

  /** Resolves to the port. */
  async listen(host: string, port: number): Promise<number> {
    await once(this.http.listen({ host, port, backlog: 4_096 }), 'listening');
    return (this.http.address() as AddressInfo).port;
  }

  /** Takes new keys and a new certificate. Resolves to the number of sockets and streams that this has ended. */
  async reload(options: ServerOptions): Promise<number> {
    const ended = await this.dependencies.authenticator.reload(options);
    if (options.tls && this.http instanceof HttpsServer) this.http.setSecureContext(options.tls);
    return ended;
  }

  /** Takes no more work, lets what is running finish, and then closes every connection. */
  async close(): Promise<void> {
    const { executor } = this.dependencies;
    await executor.drain();
    // The last results are written in the next turn of the event loop.
    await new Promise(setImmediate);
    const closed = new Promise((resolve) => this.http.close(resolve));
    await this.webSockets.close();
    for (const { stream } of executor.subscriptions) stream.fail(shuttingDown());

    const sweep = setInterval(() => this.http.closeIdleConnections(), 20);
    const deadline = setTimeout(() => this.http.closeAllConnections(), LAST_RESPONSES_MS);
    await closed;
    clearInterval(sweep);
    clearTimeout(deadline);
  }

  private upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const { executor, sockets, origins } = this.dependencies;
    const problem = origins.problemOf(request);
    if (problem) refuseUpgrade(socket, 403, apiError('FORBIDDEN', problem));
    else if (pathOf(request) !== GRAPHQL_PATH)
      refuseUpgrade(socket, 404, apiError('NOT_FOUND', `WebSockets go to ${GRAPHQL_PATH}.`));
    else if (executor.isDraining || sockets.refusal()) refuseUpgrade(socket, 503, sockets.refusal() ?? shuttingDown());
    else this.webSockets.upgrade(request, socket, head);
  }
}

function refuseUpgrade(socket: Duplex, status: number, error: GraphQLError): void {
  const body = JSON.stringify({ errors: [error] });
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Connection: close',
    'Content-Type: application/json',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  socket.on('error', () => socket.destroy());
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy());
}
