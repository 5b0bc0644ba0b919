import type { IncomingMessage, ServerResponse } from 'node:http';
import { type ExecutionResult, type GraphQLError, OperationTypeNode } from 'graphql';
import type { GraphQLParams } from 'graphql-yoga';
import { recycleBuffer } from '../../graphql/json-bytes.js';
import type { Results } from '../../graphql/operation-run.js';
import type { PipelineOptions, SharedContext } from '../../graphql/pipeline.js';
import { type Outcome, type Transport, WrittenResult } from '../../graphql/request.js';
import type { MemoryCharge } from '../../resolvers/budget.js';
import type { Caller } from '../../resolvers/caller.js';
import { apiError } from '../../resolvers/errors.js';
import { REVOKED } from '../auth/authenticator.js';
import type { Dependencies } from '../dependencies.js';
import { parseGet, parsePost } from './body.js';
import { sendErrorStream, sendStream } from './event-stream.js';
import { type HttpStatus, withStatus } from './respond.js';
import { type StreamFormat, streamFormatFor } from './stream-formats.js';

const EXCHANGE = Symbol('cti-graphql exchange');
const exchangeOf = (context: SharedContext): Exchange =>
  (context as SharedContext & { [EXCHANGE]: Exchange })[EXCHANGE];

/** Yoga speaks GraphQL over HTTP. These hooks give it our parser, and have each result checked before it goes out. */
export const HTTP_PLUGINS: Pick<PipelineOptions['http'], 'first' | 'last'> = {
  first: {
    onRequestParse({ request, serverContext, setRequestParser }) {
      if (request.method === 'POST' || request.method === 'GET')
        setRequestParser(() => exchangeOf(serverContext).readParams());
    },
  },
  last: {
    onResultProcess(step) {
      const { result, serverContext, resultProcessor } = step;
      const answer = exchangeOf(serverContext).answerFor(
        result as Results,
        serverContext,
        resultProcessor !== undefined,
      );
      if (answer) step.setResult(answer);
      // The plugins get an empty response to put their headers on, and the stream then follows those.
      else step.setResultProcessor((_, { Response }) => new Response(), '*/*');
    },
  },
};

/** One request and its response. */
export class Exchange implements Transport {
  readonly memory: MemoryCharge;
  readonly extensions: Transport['extensions'];
  /** Set if the answer is a stream, which we write ourselves so that subscribers can share their bytes. */
  private sendAsStream?: () => Promise<void>;

  constructor(
    private readonly dependencies: Dependencies,
    private readonly req: IncomingMessage,
    private readonly res: ServerResponse,
    readonly caller: Caller,
  ) {
    const { headers } = req;
    // A WebSocket's operation carries the same values in its own extensions.
    this.extensions = {
      idempotencyKey: headers['idempotency-key']?.toString().replace(/^"(.*)"$/, '$1'),
      idempotencyAge: headers['idempotency-age'],
      idempotencySince: headers['idempotency-since'],
      lastEventId: headers['last-event-id'] || undefined,
    };
    this.memory = dependencies.budget.charge(caller);
    if (res.destroyed) this.memory.release();
    else res.once('close', () => this.memory.release());
  }

  async serve(): Promise<void> {
    const { req, res } = this;
    const { pipeline } = this.dependencies;
    const context = Object.assign(pipeline.contextFor(this), { req, res, [EXCHANGE]: this });
    // The response is written here, since Yoga's own listener would show a plugin's failure with its stack.
    const response = await pipeline.yoga.handleNodeRequestAndResponse(req, res, context);
    for (const [name, value] of response.headers) if (name !== 'content-length') res.appendHeader(name, value);
    if (this.sendAsStream) return this.sendAsStream();
    res.statusCode = response.status;
    res.end(await bytesOf(response));
  }

  async readParams(): Promise<GraphQLParams> {
    const { dependencies, req, res, caller } = this;
    const { idle, authenticator } = dependencies;
    const { socket } = req;
    const params = req.method === 'GET' ? parseGet(req) : await parsePost(req, dependencies, caller);
    // Until its request is whole, a connection counts as idle, so that unfinished ones lock nobody out.
    idle.remove(socket);
    res.once('close', () => idle.add(socket));
    if (authenticator.hasReloadedSince(caller) && !(await authenticator.stillHolds(caller)))
      throw withStatus(apiError('UNAUTHENTICATED', REVOKED), { status: 401 });
    return params;
  }

  checkType(type: OperationTypeNode): void {
    const { req, res, caller } = this;
    const { sockets } = this.dependencies;
    if (type === OperationTypeNode.MUTATION && req.method !== 'POST') {
      const refusal = apiError('BAD_USER_INPUT', 'A mutation must be sent with POST.');
      throw withStatus(refusal, { status: 405, headers: { allow: 'POST' } });
    }
    if (type !== OperationTypeNode.SUBSCRIPTION) return;
    if (!this.format) throw notAcceptable();
    const refusal = sockets.refusal(caller);
    if (refusal) throw withStatus(refusal, { status: 503 });
    if (!res.destroyed) sockets.track(caller, res);
  }

  /** Gives what Yoga is to send, or undefined for a stream. `isAcceptable` is false if Yoga has no format for it. */
  answerFor(results: Results, context: SharedContext, isAcceptable: boolean): ExecutionResult | undefined {
    const { dependencies, req, res, caller } = this;
    const outcome = dependencies.pipeline.finish(context, results);
    if (outcome.kind === 'json') {
      res.once('finish', () => recycleBuffer(outcome.json));
      return new WrittenResult(outcome.json);
    }
    const { format } = this;
    if (outcome.kind === 'subscription') {
      const { subscription } = outcome;
      // A plugin may still fail, and then the stream is never sent.
      res.once('close', () => subscription.close());
      if (!format) return { errors: [notAcceptable()] };
      this.sendAsStream = () => sendStream(dependencies, subscription, caller, res, format);
      return undefined;
    }

    const result = outcome.kind === 'refusal' ? { errors: outcome.errors } : outcome.result;
    const [error] = result.errors ?? [];
    const isResumingInVain =
      outcome.kind === 'refusal' && dependencies.pipeline.isDraining && req.headers['last-event-id'];
    if (format && error && !('data' in result) && (isResumingInVain || !isAcceptable)) {
      this.sendAsStream = () => sendErrorStream(res, format, error);
      return undefined;
    }
    const originals = (results as ExecutionResult).errors ?? [];
    const errors = result.errors?.map((each, index) => {
      const status = this.statusOf(each, originals[index], outcome);
      return status ? withStatus(each, status) : each;
    });
    return errors ? { ...result, errors } : result;
  }

  private get format(): StreamFormat | undefined {
    return streamFormatFor(this.req.headers.accept);
  }

  private statusOf(
    { extensions: { code } }: GraphQLError,
    original: unknown,
    outcome: Outcome,
  ): HttpStatus | undefined {
    const given = (original as GraphQLError | undefined)?.extensions?.http as HttpStatus | undefined;
    if (outcome.kind === 'result') {
      // Under this media type, the specification allows status 200 only for a result that has `data`.
      const needsStatus = !('data' in outcome.result) && this.req.headers.accept?.includes('graphql-response+json');
      return given ?? (needsStatus ? { status: STATUS_BY_CODE[String(code)] ?? 400, spec: true } : undefined);
    }
    if (code === 'CTI_UNAVAILABLE') return { status: 503 };
    // Clients expect to be asked for a persisted query's text with status 200, and no cache may remember that.
    if (code === 'PERSISTED_QUERY_NOT_FOUND') return { status: 200, headers: { 'cache-control': 'no-store' } };
    return given ?? { status: STATUS_BY_CODE[String(code)] ?? 400, spec: true };
  }
}

const STATUS_BY_CODE: Readonly<Partial<Record<string, number>>> = {
  FORBIDDEN: 403,
  INTERNAL_SERVER_ERROR: 500,
  CTI_UNAVAILABLE: 503,
  HISTORY_UNAVAILABLE: 503,
};

const notAcceptable = (): GraphQLError =>
  withStatus(apiError('BAD_USER_INPUT', 'A subscription needs a WebSocket, or "Accept: text/event-stream".'), {
    status: 406,
  });

/** Yoga's own Response hands over its buffer with no copy. A plugin may give one of Node 20's, which cannot. */
async function bytesOf(response: Response & { bytes?: () => Promise<Uint8Array> }): Promise<Uint8Array> {
  return response.bytes ? response.bytes() : new Uint8Array(await response.arrayBuffer());
}
