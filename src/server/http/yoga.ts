import type { IncomingMessage, ServerResponse } from 'node:http';
import { type ExecutionResult, type GraphQLError, OperationTypeNode } from 'graphql';
import { createYoga, type GraphQLParams, type Plugin } from 'graphql-yoga';
import type { Caller } from '../../resolvers/caller.js';
import { apiError } from '../../resolvers/errors.js';
import { REVOKED } from '../auth/authenticator.js';
import type { Params } from '../operations/executor.js';
import { recycleBuffer } from '../operations/json-bytes.js';
import type { Dependencies } from '../dependencies.js';
import { isWellFormed, parseGet, parsePost } from './body.js';
import { interruptStream, sendStream } from './event-stream.js';
import { asJson, JSON_TYPE, withStatus } from './respond.js';
import { streamFormatFor } from './stream-formats.js';

interface ServerContext {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
  readonly caller: Caller;
  /** The work that `answerWithoutYoga` has done already. */
  parsed?: Promise<GraphQLParams>;
  outcome?: Outcome;
}

type Outcome = ExecutionResult | Buffer;

export type GraphQLHandler = (request: IncomingMessage, response: ServerResponse, caller: Caller) => unknown;

/** A placeholder result, which Yoga ignores because the response has ended. */
const ALREADY_SENT: ExecutionResult = { data: null };

const PLAIN_JSON = [undefined, '*/*', 'application/json', 'application/json, text/plain, */*'];

/** Copies the headers into the extensions, where a WebSocket's operation carries the same values. */
function withHeaders(params: GraphQLParams, { headers }: IncomingMessage): Params {
  const fromHeaders = {
    idempotencyKey: headers['idempotency-key']?.toString().replace(/^"(.*)"$/, '$1'),
    idempotencyAge: headers['idempotency-age'],
    idempotencySince: headers['idempotency-since'],
    lastEventId: headers['last-event-id'] || undefined,
  };
  const { query, operationName, variables } = params;
  return { query, operationName, variables, extensions: { ...fromHeaders, ...params.extensions } };
}

function statusOfRefusal(error: GraphQLError | undefined, isDraining: boolean): Parameters<typeof withStatus>[1] {
  if (isDraining) return { status: 503 };
  // Clients expect to be asked for a persisted query's text with status 200, and no cache may remember that.
  if (error?.extensions.code === 'PERSISTED_QUERY_NOT_FOUND')
    return { status: 200, headers: { 'cache-control': 'no-store' } };
  return { status: 400, spec: true };
}

async function refusalOf(
  errors: readonly GraphQLError[],
  { executor }: Dependencies,
  { req, res }: ServerContext,
): Promise<ExecutionResult> {
  const [error] = errors;
  const format = req.headers['last-event-id'] && streamFormatFor(req.headers.accept);
  if (executor.isDraining && format && error) return interruptStream(res, format, error).then(() => ALREADY_SENT);
  const http = statusOfRefusal(error, executor.isDraining);
  return { errors: errors.map((each) => withStatus(each, http)) };
}

async function run(dependencies: Dependencies, params: GraphQLParams, context: ServerContext): Promise<Outcome> {
  const { executor, sockets, idle, authenticator } = dependencies;
  const { req, res, caller } = context;
  const { socket } = req;
  // Until its request is whole, a connection counts as idle, so that unfinished ones lock nobody out.
  idle.remove(socket);
  res.once('close', () => idle.add(socket));
  if (authenticator.hasReloadedSince(caller) && !(await authenticator.stillHolds(caller)))
    return { errors: [withStatus(apiError('UNAUTHENTICATED', REVOKED), { status: 401 })] };
  const request = executor.prepare(withHeaders(params, req), caller);
  if (!('operation' in request)) return refusalOf(request, dependencies, context);
  if (res.destroyed) request.memory.release();
  else res.once('close', () => request.memory.release());
  const { type } = request.operation;
  if (type === OperationTypeNode.MUTATION && req.method !== 'POST') {
    return {
      errors: [
        withStatus(apiError('BAD_USER_INPUT', 'A mutation must be sent with POST.'), {
          status: 405,
          headers: { allow: 'POST' },
        }),
      ],
    };
  }
  if (type !== OperationTypeNode.SUBSCRIPTION) {
    const answer = await executor.execute(request);
    if (Buffer.isBuffer(answer)) res.once('finish', () => recycleBuffer(answer));
    return answer;
  }

  const format = streamFormatFor(req.headers.accept);
  if (!format) {
    const advice = 'A subscription needs a WebSocket, or "Accept: text/event-stream".';
    return { errors: [withStatus(apiError('BAD_USER_INPUT', advice), { status: 406 })] };
  }
  const refusal = sockets.refusal(caller);
  if (refusal) return { errors: [withStatus(refusal, { status: 503 })] };
  if (!res.destroyed) sockets.track(caller, res);
  const subscription = await executor.subscribe(request);
  if (!('stream' in subscription)) return subscription;
  await sendStream(dependencies, subscription, caller, res, format);
  return ALREADY_SENT;
}

/** Answers a plain JSON POST, for which Yoga would be a fifth of the work. Returns false if Yoga is needed. */
async function answerWithoutYoga(dependencies: Dependencies, context: ServerContext): Promise<boolean> {
  const { req, res } = context;
  if (req.method !== 'POST' || !PLAIN_JSON.includes(req.headers.accept)) return false;
  const params = await (context.parsed = parsePost(req, dependencies, context.caller)).catch(() => undefined);
  if (!params || !isWellFormed(params)) return false;
  const outcome = (context.outcome = await run(dependencies, params, context));
  if (!Buffer.isBuffer(outcome)) return outcome === ALREADY_SENT;
  res.writeHead(200, { 'content-type': JSON_TYPE, 'content-length': outcome.length }).end(outcome);
  return true;
}

/** Yoga speaks GraphQL over HTTP. What it has parsed goes to the executor that WebSockets use too. */
export function createGraphQLHandler(dependencies: Dependencies): GraphQLHandler {
  const plugin: Plugin<object, ServerContext> = {
    onRequestParse({ request, serverContext, setRequestParser }) {
      if (request.method === 'POST')
        setRequestParser(
          () => serverContext.parsed ?? parsePost(serverContext.req, dependencies, serverContext.caller),
        );
      if (request.method === 'GET') setRequestParser(() => parseGet(serverContext.req));
    },
    onParams({ params, setParams, setParamsHandler }) {
      // Yoga requires a query, though the executor needs only its hash.
      if (params.extensions?.persistedQuery) setParams({ ...params, query: params.query ?? '' });
      setParamsHandler(async ({ params, context }) => {
        const outcome = context.outcome ?? (await run(dependencies, params, context));
        return Buffer.isBuffer(outcome) ? asJson(outcome) : outcome;
      });
    },
  };
  const yoga = createYoga<ServerContext>({
    schema: dependencies.executor.schema,
    plugins: [plugin],
    cors: false,
    graphiql: false,
    landingPage: false,
    multipart: false,
    logging: false,
    parserAndValidationCache: false,
    disposeOnProcessTerminate: false,
  });
  return async (req, res, caller) => {
    const context = { req, res, caller, parsed: undefined, outcome: undefined };
    if (!(await answerWithoutYoga(dependencies, context))) await yoga.handle(req, res, context);
  };
}
