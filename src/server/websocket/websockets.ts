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
import type { Parts } from '../parts.js';
import { keepAlive } from './keep-alive.js';
import { asNext, chooseProtocol, refuseOtherProtocol } from './protocols.js';
import { MAX_UNREAD_BYTES, Turns } from './turns.js';

interface Connection {
  readonly webSocket: WebSocket;
  readonly request: IncomingMessage;
  readonly outbox: Outbox;
  readonly turns: Turns;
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

const [GOING_AWAY, TRY_AGAIN_LATER] = [1001, 1013];
const CLOSE_WAIT_MS = 2_000;
/** Room for the largest of tokens. */
const MAX_BYTES_BEFORE_ADMISSION = 64 * 1024;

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
      handleProtocols: chooseProtocol,
    });
    this.protocol = makeServer<Record<string, unknown>, Connection>({
      connectionInitWaitTimeout: 10_000,
      onConnect: (context) => this.admit(context),
      onSubscribe: ({ extra }, id, payload) => this.prepare(extra, id, payload),
      execute: ({ contextValue }) => inTurn(contextValue as Job, (job) => this.execute(job)),
      subscribe: ({ contextValue }) => inTurn(contextValue as Job, (job) => this.subscribe(job)),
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
    const { logger, limits } = this.parts;
    const connection: Connection = {
      webSocket,
      request,
      outbox: new Outbox(socket, () => webSocket.readyState === webSocket.OPEN),
      turns: new Turns(socket, limits.maxCost),
      deliveries: new Set(),
      pending: new Set(),
    };
    // `ws` has closed the socket with the right code by the time it reports an error.
    webSocket.on('error', (error) => logger.debug({}, `WebSocket error: ${error.message}`));
    socket.on('drain', () => webSocket.resume());
    let bytes = 0;
    socket.on('data', (chunk: Buffer) => {
      if (!connection.caller && (bytes += chunk.length) > MAX_BYTES_BEFORE_ADMISSION) webSocket.terminate();
      // A client that sends and does not read is not listened to until it has.
      else if (webSocket.bufferedAmount > MAX_UNREAD_BYTES) webSocket.pause();
    });

    if (webSocket.protocol !== GRAPHQL_TRANSPORT_WS_PROTOCOL) return refuseOtherProtocol(webSocket);

    const onClosed = this.protocol.opened(
      {
        protocol: webSocket.protocol,
        send: (text) => this.send(connection, text),
        close: (code, reason) => webSocket.close(code, reason),
        onMessage: (handle) =>
          webSocket.on('message', (data: Buffer) => {
            if (webSocket.readyState !== webSocket.OPEN) return;
            handle(data.toString()).catch((error: unknown) => {
              logger.debug({}, `WebSocket message failed: ${messageOf(error)}`);
              webSocket.close(CloseCode.BadRequest, 'Invalid message received');
            });
          }),
      },
      connection,
    );
    keepAlive(webSocket, socket);
    webSocket.once('close', (code) => {
      connection.turns.stop(() => undefined);
      for (const { hold } of connection.pending) hold.release();
      for (const delivery of connection.deliveries) void delivery.return();
      void onClosed(code);
    });
  }

  /** The text is the caller's to pay for until the kernel has it. */
  private send({ webSocket, caller }: Connection, text: string): Promise<void> {
    const hold = caller && this.parts.budget.hold(caller, 3 * text.length);
    return new Promise((resolve) => webSocket.send(text, () => resolve(hold?.release())));
  }

  private async admit({
    extra: connection,
    connectionParams,
  }: SocketContext<Record<string, unknown>, Connection>): Promise<boolean> {
    const { webSocket, request } = connection;
    const { authenticator, sockets, idle } = this.parts;
    const turnAway = (code: number, { message }: Error): false => (webSocket.close(code, message.slice(0, 100)), false);
    try {
      const nested = connectionParams?.headers as Record<string, unknown> | undefined;
      const credential = credentialIn(connectionParams) ?? credentialIn(nested) ?? credentialIn(request.headers);
      const caller = await authenticator.identify(credential, request.socket.remoteAddress);
      if (webSocket.readyState !== webSocket.OPEN) return false;
      const refusal = sockets.refusal(caller);
      if (refusal) return turnAway(TRY_AGAIN_LATER, refusal);
      connection.caller = caller;
      sockets.track(caller, webSocket);
      idle.remove(request.socket);
      webSocket.once(
        'close',
        authenticator.watch(caller, (reason) => dismiss(connection, reason)),
      );
      return true;
    } catch (error) {
      if (!(error instanceof CredentialError)) throw error;
      return turnAway(error instanceof KeysUnavailableError ? TRY_AGAIN_LATER : CloseCode.Forbidden, error);
    }
  }

  /** A mistake is that operation's error, and leaves the socket and its other operations alone. */
  private prepare(
    connection: Connection,
    id: string,
    payload: SubscribePayload,
  ): ExecutionArgs | readonly GraphQLError[] {
    const { executor, limits } = this.parts;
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
    const answer = await this.parts.executor.execute(request);
    return Buffer.isBuffer(answer) ? (JSON.parse(answer.toString()) as ExecutionResult) : answer;
  }

  private async subscribe({ id, request, connection }: Job): Promise<Delivery | ExecutionResult> {
    const { executor } = this.parts;
    const subscription = await executor.subscribe(request);
    if (!('stream' in subscription)) return subscription;
    const delivery = new Delivery(asNext(id), subscription, connection.outbox, (error) => executor.endingError(error));
    connection.deliveries.add(delivery);
    // The socket may have closed while this was on its way.
    if (connection.webSocket.readyState === connection.webSocket.CLOSED) void delivery.return();
    const forget = (): boolean => connection.deliveries.delete(delivery);
    delivery.next().then(forget, forget);
    return delivery;
  }
}

async function inTurn<T>(job: Job, run: (job: Job) => Promise<T>): Promise<T> {
  const { request, connection } = job;
  let result: T | undefined;
  try {
    return (result = await connection.turns.run(request.cost, () => run(job)));
  } finally {
    connection.pending.delete(request);
    if (!(result instanceof Delivery)) request.hold.release();
  }
}

/**
 * A client runs again whatever had no answer when its socket closed, so the running commands answer first. It retries
 * after 4403, with a fresh token, and would give up after 4401.
 */
function dismiss({ webSocket, outbox, turns }: Connection, reason: string): void {
  outbox.shut();
  turns.stop(() => webSocket.close(CloseCode.Forbidden, reason));
}
