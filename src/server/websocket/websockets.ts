import { createHash } from 'node:crypto';
import { once } from 'node:events';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { type ExecutionArgs, type ExecutionResult, type GraphQLError, type GraphQLSchema, parse } from 'graphql';
import type { GraphQLParams } from 'graphql-yoga';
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
import type { Outcome, Subscription } from '../../graphql/request.js';
import type { MemoryCharge } from '../../resolvers/budget.js';
import type { Caller } from '../../resolvers/caller.js';
import { limitExceeded } from '../../resolvers/errors.js';
import { credentialIn } from '../auth/authenticator.js';
import { CredentialError, KeysUnavailableError } from '../auth/errors.js';
import { Delivery } from '../fan-out/delivery.js';
import { Outbox } from '../fan-out/outbox.js';
import type { Dependencies } from '../dependencies.js';
import { keepAlive } from './keep-alive.js';
import { asNext, chooseProtocol, refuseOtherProtocol } from './protocols.js';
import { MAX_UNREAD_BYTES, SocketQueue } from './socket-queue.js';

interface Connection {
  readonly webSocket: WebSocket;
  /** The upgrade request, until the socket has authenticated. */
  request?: IncomingMessage;
  readonly outbox: Outbox;
  /** Its headers, which are kept only for plugins to read. */
  readonly headers: IncomingHttpHeaders;
  readonly queue: SocketQueue;
  readonly deliveries: Set<Delivery>;
  /** The memory of each operation that is open. */
  readonly operations: Set<MemoryCharge>;
  caller?: Caller;
}

/** graphql-ws wants a document to execute, although the pipeline has run the operation by then. */
const ALREADY_RUN = { schema: {} as GraphQLSchema, document: parse('{ __typename }') };
const NO_HEADERS = {};

const GOING_AWAY = 1001;
const TRY_AGAIN_LATER = 1013;
const CLOSE_WAIT_MS = 2_000;
/** The most that a client may send before it is authenticated. It leaves room for the largest tokens. */
const MAX_BYTES_BEFORE_AUTHENTICATION = 64 * 1024;

/** graphql-ws over `ws`. A socket's credential comes in its first message, so identity is checked here as well. */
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
      onSubscribe: ({ extra }, id, payload) => this.run(extra, id, payload),
      execute: ({ contextValue }) => contextValue as ExecutionResult | Delivery,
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
    const { logger, limits, pipeline } = this.dependencies;
    let handle: ((text: string) => Promise<void>) | undefined;
    const connection: Connection = {
      webSocket,
      request,
      outbox: new Outbox(socket, () => webSocket.readyState === webSocket.OPEN),
      headers: pipeline.hasPlugins ? request.headers : NO_HEADERS,
      queue: new SocketQueue(socket, limits.maxCost, (text) => {
        if (webSocket.readyState !== webSocket.OPEN) return;
        handle?.(text).catch((error: unknown) => {
          logger.debug({}, `WebSocket message failed: ${messageOf(error)}`);
          webSocket.close(CloseCode.BadRequest, 'Invalid message received');
        });
      }),
      deliveries: new Set(),
      operations: new Set(),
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
        onMessage: (handler) => (handle = handler),
      },
      connection,
    );
    webSocket.on('message', (data: Buffer) => connection.queue.take(data.toString()));
    keepAlive(webSocket, socket);
    webSocket.once('close', (code) => {
      connection.queue.stop(() => undefined);
      for (const memory of connection.operations) memory.release();
      for (const delivery of connection.deliveries) void delivery.return();
      void onClosed(code);
    });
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
  private async run(
    connection: Connection,
    id: string,
    payload: SubscribePayload,
  ): Promise<ExecutionArgs | readonly GraphQLError[]> {
    const { pipeline, limits, budget } = this.dependencies;
    const { operations, queue } = connection;
    if (operations.size >= limits.maxSubscriptions)
      return [limitExceeded('max-subscriptions', limits.maxSubscriptions, 'This socket has too many operations open.')];
    const caller = connection.caller as Caller;
    const memory = budget.charge(caller);
    operations.add(memory);
    const outcome = await pipeline.run(payload as GraphQLParams, connection.headers, {
      caller,
      memory,
      schedule: (cost, run) => queue.run(cost, run),
    });
    if (outcome.kind === 'subscription') {
      if (payload.extensions?.reportStart === true) this.reportStart(connection, id, outcome.subscription);
      return { ...ALREADY_RUN, contextValue: this.deliver(connection, id, outcome.subscription, memory) };
    }
    endOperation(connection, memory);
    return outcome.kind === 'refusal' ? outcome.errors : { ...ALREADY_RUN, contextValue: resultOf(outcome) };
  }

  private reportStart(connection: Connection, id: string, { stream: { startCursor } }: Subscription): void {
    if (startCursor)
      void this.send(connection, JSON.stringify({ id, type: 'next', payload: { extensions: { startCursor } } }));
  }

  private deliver(connection: Connection, id: string, subscription: Subscription, memory: MemoryCharge): Delivery {
    const { pipeline } = this.dependencies;
    const delivery = new Delivery(asNext(id), subscription, connection.outbox, (error) => pipeline.endingError(error));
    connection.deliveries.add(delivery);
    // The socket may have closed while the subscription was being opened.
    if (connection.webSocket.readyState === connection.webSocket.CLOSED) void delivery.return();
    const forget = (): void => {
      connection.deliveries.delete(delivery);
      endOperation(connection, memory);
    };
    delivery.next().then(forget, forget);
    return delivery;
  }
}

function endOperation({ operations }: Connection, memory: MemoryCharge): void {
  operations.delete(memory);
  memory.release();
}

const resultOf = (outcome: Extract<Outcome, { kind: 'json' | 'result' }>): ExecutionResult =>
  outcome.kind === 'json' ? (JSON.parse(outcome.json.toString()) as ExecutionResult) : outcome.result;

/**
 * Closes once the running commands have answered, because a client repeats whatever had no answer. The code is 4403,
 * after which a client retries with a fresh token. It would give up after 4401.
 */
function closeAfterRunning({ webSocket, outbox, queue }: Connection, reason: string): void {
  outbox.stop();
  queue.stop(() => webSocket.close(CloseCode.Forbidden, reason));
}
