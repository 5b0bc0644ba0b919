import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { ExecutionArgs, ExecutionResult, GraphQLError } from 'graphql';
import {
  CloseCode,
  type Context as SocketContext,
  handleProtocols,
  makeServer,
  type Server,
  type SubscribePayload,
} from 'graphql-ws';
import { type WebSocket, WebSocketServer } from 'ws';
import { messageOf } from '../cti/errors.js';
import type { Caller } from '../resolvers/context.js';
import { limitExceeded } from '../resolvers/errors.js';
import { credentialIn, onExpiry } from './auth/authenticator.js';
import { CredentialError } from './auth/jwt.js';
import { Delivery } from './fan-out/delivery.js';
import { Outbox } from './fan-out/outbox.js';
import type { Request } from './operations/executor.js';
import type { Parts } from './parts.js';

interface Connection {
  readonly webSocket: WebSocket;
  readonly request: IncomingMessage;
  readonly outbox: Outbox;
  readonly deliveries: Set<Delivery>;
  /** Operations that have been accepted, and have neither a result nor a delivery yet. */
  running: number;
  caller?: Caller;
  cancelExpiry?: () => void;
}

interface Job {
  readonly id: string;
  readonly request: Request;
  readonly connection: Connection;
}

const GOING_AWAY = 1001;
const PING_INTERVAL_MS = 30_000;
const CLOSE_WAIT_MS = 2_000;
/** A client that sends and does not read is not listened to until it has. */
const MAX_UNREAD_BYTES = 1024 * 1024;

/** graphql-ws over `ws`. WebSockets pass none of the HTTP hooks, so identity and limits are checked here as well. */
export class WebSockets {
  private readonly sockets: WebSocketServer;
  private readonly protocol: Server<Connection>;

  constructor(private readonly parts: Parts) {
    const { limits } = parts;
    this.sockets = new WebSocketServer({
      noServer: true,
      perMessageDeflate: false,
      maxPayload: limits.maxBodyBytes,
      handleProtocols,
    });
    this.protocol = makeServer<Record<string, unknown>, Connection>({
      connectionInitWaitTimeout: 10_000,
      onConnect: (context) => this.admit(context),
      onSubscribe: ({ extra }, id, payload) => this.prepare(extra, id, payload),
      execute: ({ contextValue }) => running(contextValue as Job, (job) => this.execute(job)),
      subscribe: ({ contextValue }) => running(contextValue as Job, (job) => this.subscribe(job)),
    });
  }

  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    this.sockets.handleUpgrade(request, socket, head, (webSocket) => this.serve(webSocket, socket, request));
  }

  async close(): Promise<void> {
    const signal = AbortSignal.timeout(CLOSE_WAIT_MS);
    const clients = [...this.sockets.clients];
    for (const client of clients) client.close(GOING_AWAY, 'The gateway is shutting down');
    await Promise.race([new Promise((resolve) => this.sockets.close(resolve)), once(signal, 'abort')]);
    for (const client of clients) client.terminate();
  }

  private serve(webSocket: WebSocket, socket: Duplex, request: IncomingMessage): void {
    const connection: Connection = {
      webSocket,
      request,
      outbox: new Outbox(webSocket, socket),
      deliveries: new Set(),
      running: 0,
    };
    this.parts.sockets.track(webSocket);
    // `ws` has closed the socket with the right code by the time it reports an error.
    webSocket.on('error', (error) => this.parts.logger.debug({}, `WebSocket error: ${error.message}`));
    socket.on('drain', () => webSocket.resume());

    const onClosed = this.protocol.opened(
      {
        protocol: webSocket.protocol,
        send: (text) => new Promise((resolve) => webSocket.send(text, () => resolve())),
        close: (code, reason) => webSocket.close(code, reason),
        onMessage: (handle) =>
          webSocket.on('message', (data: Buffer) => {
            if (webSocket.readyState !== webSocket.OPEN) return;
            if (webSocket.bufferedAmount > MAX_UNREAD_BYTES) webSocket.pause();
            handle(data.toString()).catch((error: unknown) => {
              this.parts.logger.debug({}, `WebSocket message failed: ${messageOf(error)}`);
              webSocket.close(CloseCode.BadRequest, 'Invalid message received');
            });
          }),
      },
      connection,
    );
    const stopPinging = keepAlive(webSocket, socket);
    webSocket.once('close', (code) => {
      stopPinging();
      connection.cancelExpiry?.();
      for (const delivery of connection.deliveries) void delivery.return();
      void onClosed(code);
    });
  }

  private async admit({
    extra: connection,
    connectionParams,
  }: SocketContext<Record<string, unknown>, Connection>): Promise<boolean> {
    const { webSocket, request } = connection;
    try {
      const nested = connectionParams?.headers as Record<string, unknown> | undefined;
      const caller = await this.parts.authenticator.identify(
        credentialIn(connectionParams) ?? credentialIn(nested) ?? credentialIn(request.headers),
      );
      if (webSocket.readyState !== webSocket.OPEN) return false;
      connection.caller = caller;
      // Clients retry after 4403, with a fresh token, and give up after 4401.
      connection.cancelExpiry = onExpiry(caller, () => webSocket.close(CloseCode.Forbidden, 'The token has expired.'));
      return true;
    } catch (error) {
      if (!(error instanceof CredentialError)) throw error;
      webSocket.close(CloseCode.Forbidden, error.message.slice(0, 100));
      return false;
    }
  }

  /** A mistake is that operation's error, and leaves the socket and its other operations alone. */
  private prepare(
    connection: Connection,
    id: string,
    payload: SubscribePayload,
  ): ExecutionArgs | readonly GraphQLError[] {
    const { executor, limits } = this.parts;
    if (connection.running + connection.deliveries.size >= limits.maxSubscriptions)
      return [limitExceeded('max-subscriptions', limits.maxSubscriptions, 'This socket has too many operations open.')];
    const request = executor.prepare(payload, connection.caller as Caller);
    if (!('operation' in request)) return request;
    connection.running++;
    const { schema, document, definition } = request.operation;
    return {
      schema,
      document,
      operationName: definition.name?.value,
      contextValue: { id, request, connection } satisfies Job,
    };
  }

  private async execute({ request }: Job): Promise<ExecutionResult> {
    const answer = await this.parts.executor.execute(request);
    return Buffer.isBuffer(answer) ? (JSON.parse(answer.toString()) as ExecutionResult) : answer;
  }

  private async subscribe({ id, request, connection }: Job): Promise<Delivery | ExecutionResult> {
    const { executor } = this.parts;
    const subscription = await executor.subscribe(request);
    if (!('stream' in subscription)) return subscription;
    const delivery = new Delivery(id, subscription, connection.outbox, (error) => executor.endingError(error));
    connection.deliveries.add(delivery);
    const forget = (): boolean => connection.deliveries.delete(delivery);
    delivery.next().then(forget, forget);
    return delivery;
  }
}

const running = <T>(job: Job, run: (job: Job) => Promise<T>): Promise<T> =>
  run(job).finally(() => job.connection.running--);

/** Drops a peer that has neither answered a ping nor read anything for two intervals. */
function keepAlive(webSocket: WebSocket, socket: Duplex): () => void {
  let silentIntervals = 0;
  const heard = (): number => (silentIntervals = 0);
  webSocket.on('pong', heard);
  socket.on('drain', heard);
  const timer = setInterval(() => (++silentIntervals > 2 ? webSocket.terminate() : webSocket.ping()), PING_INTERVAL_MS);
  return () => clearInterval(timer);
}
