import { createHash } from 'node:crypto';
import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { ExecutionArgs, ExecutionResult, GraphQLError } from 'graphql';
import {
  CloseCode,
  type Context as SocketContext,
  GRAPHQL_TRANSPORT_WS_PROTOCOL,
  makeServer,
  type Server,
  type SubscribePayload,
} from 'graphql-ws';
import { type WebSocket, WebSocketServer } from 'ws';
import { messageOf } from '../../cti/errors.js';
import type { Caller } from '../../resolvers/caller.js';
import { limitExceeded } from '../../resolvers/errors.js';
import { credentialIn } from '../auth/authenticator.js';
import { CredentialError, KeysUnavailableError } from '../auth/errors.js';
import { Delivery } from '../fan-out/delivery.js';
import { Outbox } from '../fan-out/outbox.js';
import type { Request } from '../operations/request.js';
import type { Dependencies } from '../dependencies.js';
import { Inbox } from './inbox.js';
import { keepAlive } from './keep-alive.js';
import { asNext, chooseProtocol, refuseOtherProtocol } from './protocols.js';
import { MAX_UNREAD_BYTES, OperationScheduler } from './operation-scheduler.js';

interface Connection {
  readonly webSocket: WebSocket;
  /** The upgrade request, until the socket has authenticated. */
  request?: IncomingMessage;
  readonly outbox: Outbox;
  readonly scheduler: OperationScheduler;
  readonly deliveries: Set<Delivery>;
  /** Operations that have been accepted, and have neither a result nor a delivery yet. */
  readonly pending: Set<Request>;
  caller?: Caller;
}

interface Job {
  readonly id: string;
  readonly request: Request;
  readonly connection: Connection;
}

const GOING_AWAY = 1001;
const TRY_AGAIN_LATER = 1013;
const CLOSE_WAIT_MS = 2_000;
/** The most that a client may send before it is authenticated. It leaves room for the largest tokens. */
const MAX_BYTES_BEFORE_AUTHENTICATION = 64 * 1024;

/** graphql-ws over `ws`. WebSockets pass none of the HTTP hooks, so identity and limits are checked here as well. */
export class WebSockets {
  private readonly sockets: WebSocketServer;
  private readonly protocol: Server<Connection>;

  constructor(private readonly dependencies: Dependencies) {
    const { limits } = dependencies;
    this.sockets = new WebSocketServer({
      noServer: true,
      perMessageDeflate: false,
      maxPayload: limits.maxBodyBytes,
      handleProtocols: chooseProtocol,
    });
    this.protocol = makeServer<Record<string, unknown>, Connection>({
      connectionInitWaitTimeout: 10_000,
      onConnect: (context) => this.authenticate(context),
      onSubscribe: ({ extra }, id, payload) => this.prepare(extra, id, payload),
      execute: ({ contextValue }) => runScheduled(contextValue as Job, (job) => this.execute(job)),
      subscribe: ({ contextValue }) => runScheduled(contextValue as Job, (job) => this.subscribe(job)),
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
    const { logger, limits } = this.dependencies;
    const connection: Connection = {
      webSocket,
      request,
      outbox: new Outbox(socket, () => webSocket.readyState === webSocket.OPEN),
      scheduler: new OperationScheduler(socket, limits.maxCost),
      deliveries: new Set(),
      pending: new Set(),
    };
    // `ws` has closed the socket with the right code by the time it reports an error.
    webSocket.on('error', (error) => logger.debug({}, `WebSocket error: ${error.message}`));
    socket.on('drain', () => webSocket.resume());
    let bytes = 0;
    socket.on('data', (chunk: Buffer) => {
      if (!connection.caller && (bytes += chunk.length) > MAX_BYTES_BEFORE_AUTHENTICATION) webSocket.terminate();
      // A client that sends without reading is paused until its backlog drains.
      else if (webSocket.bufferedAmount > MAX_UNREAD_BYTES) webSocket.pause();
    });

    if (webSocket.protocol !== GRAPHQL_TRANSPORT_WS_PROTOCOL) return refuseOtherProtocol(webSocket);

    const onClosed = this.protocol.opened(
      {
        protocol: webSocket.protocol,
        send: (text) => this.send(connection, text),
        close: (code, reason) => webSocket.close(code, reason),
        onPing: (payload) =>
          this.send(
            connection,
            JSON.stringify({ type: 'pong', payload: payload?.wantsTime ? { time: Date.now() } : payload }),
          ),
        onMessage: (handle) => this.listen(webSocket, handle),
      },
      connection,
    );
    keepAlive(webSocket, socket);
    webSocket.once('close', (code) => {
      connection.scheduler.stop(() => undefined);
      for (const { memory } of connection.pending) memory.release();
      for (const delivery of connection.deliveries) void delivery.return();
      void onClosed(code);
    });
  }

  private listen(webSocket: WebSocket, handle: (text: string) => Promise<void>): void {
    const inbox = new Inbox((text) => {
      if (webSocket.readyState !== webSocket.OPEN) return;
      handle(text).catch((error: unknown) => {
        this.dependencies.logger.debug({}, `WebSocket message failed: ${messageOf(error)}`);
        webSocket.close(CloseCode.BadRequest, 'Invalid message received');
      });
    });
    webSocket.on('message', (data: Buffer) => inbox.take(data.toString()));
  }

  /** Charges the text to the caller's budget until the kernel has taken it. */
  private send({ webSocket, caller }: Connection, text: string): Promise<void> {
    const memory = caller && this.dependencies.budget.charge(caller, 3 * text.length);
    return new Promise((resolve) => webSocket.send(text, () => resolve(memory?.release())));
  }

  private async authenticate({
    extra: connection,
    connectionParams,
  }: SocketContext<Record<string, unknown>, Connection>): Promise<Record<string, unknown> | false> {
    const { webSocket, request } = connection;
    if (!request) return false;
    connection.request = undefined;
    const { authenticator, sockets, idle } = this.dependencies;
    const closeWith = (code: number, { message }: Error): false => {
      webSocket.close(code, message.slice(0, 100));
      return false;
    };
    try {
      const nested = connectionParams?.headers as Record<string, unknown> | undefined;
      const credential = credentialIn(connectionParams) ?? credentialIn(nested) ?? credentialIn(request.headers);
      const caller = await authenticator.identify(credential, request);
      if (webSocket.readyState !== webSocket.OPEN) return false;
      const refusal = sockets.refusal(caller);
      if (refusal) return closeWith(TRY_AGAIN_LATER, refusal);
      connection.caller = caller;
      sockets.track(caller, webSocket);
      idle.remove(request.socket);
      webSocket.once(
        'close',
        authenticator.watch(caller, (reason) => closeAfterRunning(connection, reason)),
      );
      // A list that was kept under other rights cannot be resumed, so a client compares this with its last connection's.
      const rights = createHash('sha256')
        .update(JSON.stringify(caller.reach ?? null))
        .update(caller.scopes.includes('sensitive') && !authenticator.isOpen ? 'sensitive' : '')
        .digest('base64url')
        .slice(0, 16);
      return { time: Date.now(), rights };
    } catch (error) {
      if (!(error instanceof CredentialError)) throw error;
      return closeWith(error instanceof KeysUnavailableError ? TRY_AGAIN_LATER : CloseCode.Forbidden, error);
    }
  }

  /** A bad request fails only its own operation, and leaves the socket and its other operations alone. */
  private prepare(
    connection: Connection,
    id: string,
    payload: SubscribePayload,
  ): ExecutionArgs | readonly GraphQLError[] {
    const { executor, limits } = this.dependencies;
    if (connection.pending.size + connection.deliveries.size >= limits.maxSubscriptions)
      return [limitExceeded('max-subscriptions', limits.maxSubscriptions, 'This socket has too many operations open.')];
    const request = executor.prepare(payload, connection.caller as Caller);
    if (!('operation' in request)) return request;
    connection.pending.add(request);
    const { schema, document, definition } = request.operation;
    return {
      schema,
      document,
      operationName: definition.name?.value,
      contextValue: { id, request, connection } satisfies Job,
    };
  }

  private async execute({ request }: Job): Promise<ExecutionResult> {
    const answer = await this.dependencies.executor.execute(request);
    return Buffer.isBuffer(answer) ? (JSON.parse(answer.toString()) as ExecutionResult) : answer;
  }

  private async subscribe({ id, request, connection }: Job): Promise<Delivery | ExecutionResult> {
    const { executor } = this.dependencies;
    const subscription = await executor.subscribe(request);
    if (!('stream' in subscription)) return subscription;
    const { startCursor } = subscription.stream;
    if (request.extensions.reportStart && startCursor)
      void this.send(connection, JSON.stringify({ id, type: 'next', payload: { extensions: { startCursor } } }));
    const delivery = new Delivery(asNext(id), subscription, connection.outbox, (error) => executor.endingError(error));
    connection.deliveries.add(delivery);
    // The socket may have closed while the subscription was being opened.
    if (connection.webSocket.readyState === connection.webSocket.CLOSED) void delivery.return();
    const forget = (): boolean => connection.deliveries.delete(delivery);
    delivery.next().then(forget, forget);
    return delivery;
  }
}

async function runScheduled<T>(job: Job, run: (job: Job) => Promise<T>): Promise<T> {
  const { request, connection } = job;
  let result: T | undefined;
  try {
    return (result = await connection.scheduler.run(request.cost, () => run(job)));
  } finally {
    connection.pending.delete(request);
    if (!(result instanceof Delivery)) request.memory.release();
  }
}

/**
 * Closes once the running commands have answered, because a client repeats whatever had no answer. The code is 4403,
 * after which a client retries with a fresh token. It would give up after 4401.
 */
function closeAfterRunning({ webSocket, outbox, scheduler }: Connection, reason: string): void {
  outbox.stop();
  scheduler.stop(() => webSocket.close(CloseCode.Forbidden, reason));
}
