import type { IncomingMessage, ServerResponse } from 'node:http';
import { type ExecutionResult, OperationTypeNode } from 'graphql';
import { createYoga, type GraphQLParams, type Plugin } from 'graphql-yoga';
import type { Caller } from '../../resolvers/caller.js';
import { apiError } from '../../resolvers/errors.js';
import { giveBack } from '../operations/json-bytes.js';
import type { Parts } from '../parts.js';
import { parsePost } from './body.js';
import { eventStream } from './event-stream.js';
import { asJson, withStatus } from './respond.js';

interface ServerContext {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
  readonly caller: Caller;
}

export type GraphQLHandler = (request: IncomingMessage, response: ServerResponse, caller: Caller) => unknown;

/** For an answer that Yoga has yet to write out. */
const BYTES_PER_FIELD = 8;

async function run(
  parts: Parts,
  params: GraphQLParams,
  { req, res, caller }: ServerContext,
): Promise<ExecutionResult | AsyncIterable<ExecutionResult>> {
  const { executor, sockets } = parts;
  const request = executor.prepare(params, caller);
  if (!('operation' in request)) {
    const http = executor.isDraining ? { status: 503 } : ({ status: 400, spec: true } as const);
    return { errors: request.map((error) => withStatus(error, http)) };
  }
  if (res.destroyed) request.hold.release();
  else res.once('close', request.hold.release);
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
    request.hold.add(Buffer.isBuffer(answer) ? answer.buffer.byteLength : request.cost * BYTES_PER_FIELD);
    if (!Buffer.isBuffer(answer)) return answer;
    res.once('finish', () => giveBack(answer));
    return asJson(answer);
  }

  if (!/text\/event-stream|multipart\/mixed|\*\/\*/.test(req.headers.accept ?? '*/*')) {
    const advice = 'A subscription needs a WebSocket, or "Accept: text/event-stream".';
    return { errors: [withStatus(apiError('BAD_USER_INPUT', advice), { status: 406 })] };
  }
  const refusal = sockets.refusal(caller);
  if (refusal) return { errors: [withStatus(refusal, { status: 503 })] };
  if (!res.destroyed) sockets.track(caller, res);
  const subscription = await executor.subscribe(request);
  return 'stream' in subscription ? eventStream(parts, subscription, caller, res) : subscription;
}

/** Yoga speaks GraphQL over HTTP and SSE. What it has parsed goes to the executor that WebSockets use too. */
export function createGraphQLHandler(parts: Parts): GraphQLHandler {
  const plugin: Plugin<object, ServerContext> = {
    onRequestParse({ request, serverContext, setRequestParser }) {
      if (request.method === 'POST') setRequestParser(() => parsePost(serverContext.req, parts.limits.maxBodyBytes));
    },
    onParams({ setParamsHandler }) {
      setParamsHandler(({ params, context }) => run(parts, params, context));
    },
  };
  const yoga = createYoga<ServerContext>({
    schema: parts.executor.schema,
    plugins: [plugin],
    cors: false,
    graphiql: false,
    landingPage: false,
    multipart: false,
    logging: false,
    parserAndValidationCache: false,
    disposeOnProcessTerminate: false,
  });
  return (req, res, caller) => yoga.handle(req, res, { req, res, caller });
}
