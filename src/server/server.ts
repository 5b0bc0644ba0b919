import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import type { GraphQLError, GraphQLSchema } from 'graphql';
import type { Extension } from '../graphql/extension.js';
import { Pipeline } from '../graphql/pipeline.js';
import { publicError } from '../graphql/redact.js';
import { apiError, shuttingDown } from '../resolvers/errors.js';
import type { Services } from '../resolvers/services.js';
import { Authenticator } from './auth/authenticator.js';
import { OriginCheck } from './auth/origins.js';
import type { Dependencies } from './dependencies.js';
import { refuse } from './http/respond.js';
import { GRAPHQL_PATH, Router, routeOf } from './http/router.js';
import { HTTP_PLUGINS } from './http/yoga.js';
import type { Metrics } from './metrics.js';
import type { ServerOptions } from './options.js';
import { IdleConnections, SocketCount } from './sockets.js';
import { WebSockets } from './websocket/websockets.js';

/** The handlers for HTTP, SSE and WebSocket. They belong to no port. */
export class GraphQLServer {
  readonly pipeline: Pipeline;
  readonly idle: IdleConnections;
  private readonly router: Router;
  private readonly webSockets: WebSockets;
  private readonly dependencies: Dependencies;
  private closing?: Promise<void>;

  constructor(
    services: Services,
    metrics: Metrics,
    private readonly options: ServerOptions,
    api: { readonly schema: GraphQLSchema; readonly extension?: Extension },
  ) {
    const { limits } = options;
    const { logger, budget } = services;
    const http = { endpoint: options.isMounted ? `*${GRAPHQL_PATH}` : GRAPHQL_PATH, ...HTTP_PLUGINS };
    const pipeline = (this.pipeline = new Pipeline(services, metrics, { ...api, limits, http }));
    const sockets = new SocketCount(limits);
    this.idle = new IdleConnections(limits.maxIdleConnections);
    this.dependencies = {
      pipeline,
      sockets,
      idle: this.idle,
      budget,
      limits,
      logger,
      origins: new OriginCheck(options, logger),
      authenticator: new Authenticator(options, logger, services),
    };
    this.webSockets = new WebSockets(this.dependencies);
    this.router = new Router(this.dependencies, services, metrics, options);
    metrics.observe('sockets', 'Open WebSockets and SSE streams.', () => sockets.open);
    metrics.observe('subscriptions', 'Open subscriptions.', () => pipeline.subscriptions.size);
    metrics.observe('held_bytes', 'The memory that open operations are estimated to hold.', () => budget.bytes);
  }

  readonly handle = (request: IncomingMessage, response: ServerResponse): void => {
    this.router.handle(request, response).catch((error: unknown) => {
      const shown = publicError(error, this.dependencies.logger);
      if (response.headersSent) response.destroy();
      else refuse(response, 500, shown);
    });
  };

  readonly upgrade = (request: IncomingMessage, socket: Duplex, head: Buffer): void => {
    const { pipeline, sockets, origins } = this.dependencies;
    const { isMounted } = this.options;
    const problem = origins.problemOf(request);
    if (problem) return refuseUpgrade(socket, 403, apiError('FORBIDDEN', problem));
    if (routeOf(request, isMounted) !== GRAPHQL_PATH)
      return refuseUpgrade(socket, 404, apiError('NOT_FOUND', `WebSockets go to ${GRAPHQL_PATH}.`));
    if (pipeline.isDraining || sockets.refusal())
      return refuseUpgrade(socket, 503, sockets.refusal() ?? shuttingDown());
    // Another server's connection becomes ours here, and counts as idle until it has authenticated.
    if (isMounted) this.idle.accept(request.socket);
    this.webSockets.upgrade(request, socket, head);
  };

  /** Takes new keys. Resolves to the number of sockets and streams that this has ended. */
  reload(options: ServerOptions): Promise<number> {
    return this.dependencies.authenticator.reload(options);
  }

  /** Takes no more work, and resolves when what is running has been answered. */
  async drain(): Promise<void> {
    await this.pipeline.drain();
    // The last results are written in the next turn of the event loop.
    await new Promise(setImmediate);
  }

  /** Drains, and then ends every WebSocket and stream. */
  close(): Promise<void> {
    return (this.closing ??= this.drain().then(async () => {
      await this.webSockets.close();
      for (const { stream } of this.pipeline.subscriptions) stream.fail(shuttingDown());
    }));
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
