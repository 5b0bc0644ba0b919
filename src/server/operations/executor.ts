import {
  createSourceEventStream,
  execute,
  type ExecutionArgs,
  type ExecutionResult,
  GraphQLError,
  type GraphQLSchema,
  OperationTypeNode,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import { Stream } from '../../live/events/stream.js';
import type { MemoryCharge } from '../../resolvers/budget.js';
import type { Caller } from '../../resolvers/caller.js';
import { Context } from '../../resolvers/context.js';
import { shuttingDown } from '../../resolvers/errors.js';
import { readExtensions } from '../../resolvers/extensions.js';
import type { Services } from '../../resolvers/services.js';
import { type SharedSubscription, SharedSubscriptions } from '../fan-out/shared-subscriptions.js';
import type { Limits } from '../limits.js';
import type { Metrics } from '../metrics.js';
import { answerTooLarge, jsonLength } from './answer-size.js';
import { JsonWriter, type FastPathResult } from './json-writer.js';
import { Operation, RefusedRequest } from './operation.js';
import { PersistedQueries } from './persisted.js';
import { publicError } from './redact.js';
import type { Answer, Request } from './request.js';
import { type Variables, type VariableValues, withoutLists } from './variables.js';
import { estimateMemory } from './memory-estimate.js';

export interface Params {
  readonly query?: string;
  readonly operationName?: string | null;
  readonly variables?: Variables | null;
  readonly extensions?: Readonly<Record<string, unknown>> | null;
}

/** A subscriber's own stream of events, and the execution that it shares with equal subscriptions. */
export interface Subscription {
  readonly stream: Stream<object>;
  readonly share: SharedSubscription;
  close(): void;
}

/** What is kept of a request in order to run it, which for a subscription is once for each event. */
interface Runnable extends Pick<Request, 'operation' | 'caller' | 'extensions'> {
  readonly variables: Variables;
  /** A mutation has none. */
  readonly writer?: JsonWriter;
}

/** The estimate covers an operation's stream, its place in the log's index, and its transport's records. */
const BYTES_PER_OPERATION = 5_000;
/** An answer from graphql-js is held as objects, as text and as bytes. */
const COPIES_OF_FULL_ANSWER = 3;
const BYTES_PER_FIELD = 120;
const CACHED_DOCUMENT_BYTES = 32 * 1024 * 1024;

/** The one way to run GraphQL, so that HTTP, SSE and WebSocket have the same limits and the same errors. */
export class Executor {
  readonly subscriptions = new Set<Subscription>();
  private readonly operations = new LRUCache<string, Operation>({
    max: 2_000,
    maxSize: CACHED_DOCUMENT_BYTES,
    sizeCalculation: ({ bytes }) => bytes,
  });
  private readonly persisted = new PersistedQueries();
  private readonly running = new Set<Promise<unknown>>();
  private readonly shares: SharedSubscriptions;

  constructor(
    readonly schema: GraphQLSchema,
    private readonly services: Services,
    private readonly limits: Limits,
    private readonly metrics: Metrics,
  ) {
    this.shares = new SharedSubscriptions((request) => {
      const runnable = this.runnableFor(request, withoutLists(request.variables));
      return (event) => {
        metrics.eventExecutions++;
        return this.run(runnable, event);
      };
    });
  }

  get isDraining(): boolean {
    return this.services.isStopping;
  }

  /** Gives the request, ready to run, or the errors that refuse it. */
  prepare(params: Params, caller: Caller): Request | readonly GraphQLError[] {
    const { query: text = '', operationName } = params;
    const { persistedQuery } = params.extensions ?? {};
    try {
      if (this.isDraining) throw shuttingDown();
      const query = persistedQuery ? this.persisted.resolve(text, persistedQuery) : text;
      const extensions = readExtensions(params.extensions ?? {});
      const key = `${JSON.stringify(operationName ?? '')}${query}`;
      let operation = this.operations.get(key);
      if (!operation) {
        operation = new Operation(this.schema, query, operationName || undefined, this.limits);
        this.operations.set(key, operation);
      }
      const { variables, cost } = operation.bind(params.variables ?? {});
      const bytes =
        BYTES_PER_OPERATION + estimateMemory(params).bytes + (operation.hasFixedShape ? 0 : operation.planBytes);
      return {
        variables,
        cost,
        operation,
        caller,
        extensions,
        memory: this.services.budget.admit(caller, bytes, operation),
      };
    } catch (error) {
      const errors =
        error instanceof RefusedRequest
          ? error.errors
          : [error instanceof GraphQLError ? error : this.publicError(error)];
      this.metrics.countErrors(errors);
      return errors;
    }
  }

  async execute(request: Request): Promise<Answer> {
    const startedAt = performance.now();
    const result = this.services.catchUp().then(() => this.answer(request));
    this.running.add(result);
    try {
      return await result;
    } finally {
      this.running.delete(result);
      this.metrics.timeOperation(request.operation.type, performance.now() - startedAt);
    }
  }

  async subscribe(request: Request): Promise<Subscription | ExecutionResult> {
    const { operation, variables, caller, extensions, memory } = request;
    const context = new Context(this.services, caller, extensions, memory);
    const stream = await createSourceEventStream(argumentsOf(operation, variables.sent, context));
    if (!(stream instanceof Stream)) return this.cleaned(stream as ExecutionResult);

    const share = this.shares.join(request);
    const subscription: Subscription = {
      stream: stream as Stream<object>,
      share,
      close: () => {
        if (!this.subscriptions.delete(subscription)) return;
        stream.close();
        this.shares.leave(share);
        memory.release();
      },
    };
    this.subscriptions.add(subscription);
    return subscription;
  }

  /** The error with which a subscription ends. */
  endingError(error: unknown): GraphQLError {
    const shown = this.publicError(error);
    this.metrics.countErrors([shown]);
    return shown;
  }

  /** Refuses new work, and resolves when what is running has its result. */
  async drain(): Promise<void> {
    this.services.isStopping = true;
    await Promise.allSettled(this.running);
  }

  /** The caller is charged for what is read while the answer is made, and for the answer until it has been sent. */
  private async answer(request: Request): Promise<Answer> {
    const { caller, memory, operation } = request;
    const working = this.services.budget.charge(caller, 0);
    try {
      // The size of a command's result is known only when it is too late to refuse, so its estimate is charged first.
      if (operation.type === OperationTypeNode.MUTATION) working.reserve(request.cost * BYTES_PER_FIELD);
      const answer = await this.run(this.runnableFor(request, request.variables), undefined, working);
      const bytes = Buffer.isBuffer(answer)
        ? answer.buffer.byteLength
        : COPIES_OF_FULL_ANSWER * jsonLength(answer, Infinity);
      working.release();
      // A command has run by now, so its result is never withheld for lack of room.
      if (operation.type === OperationTypeNode.MUTATION) memory.add(bytes);
      else memory.reserve(bytes);
      return answer;
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw error;
      return this.cleaned({ errors: [error] });
    } finally {
      working.release();
    }
  }

  private runnableFor({ operation, caller, extensions }: Request, { sent, coerced }: VariableValues): Runnable {
    const isMutation = operation.type === OperationTypeNode.MUTATION;
    const writer = isMutation ? undefined : new JsonWriter(operation, coerced, this.limits.maxAnswerBytes);
    return { operation, caller, extensions, variables: sent, writer };
  }

  private run(runnable: Runnable, event?: object, working?: MemoryCharge): Answer | Promise<Answer> {
    const { operation, caller, extensions, variables, writer } = runnable;
    // Each run has a context of its own, so a subscription never reads from an earlier event's loaders.
    const context = new Context(this.services, caller, extensions, working);
    const orExecuteFully = (written: FastPathResult): Answer | Promise<Answer> => {
      if (written instanceof GraphQLError) return this.cleaned({ errors: [written] });
      if (typeof written !== 'number') return written;
      if (written) working?.reserve(COPIES_OF_FULL_ANSWER * written);
      const result = execute(argumentsOf(operation, variables, context, event));
      const withinLimit = (whole: ExecutionResult): ExecutionResult => this.withinLimit(whole, operation);
      return result instanceof Promise ? result.then(withinLimit) : withinLimit(result);
    };
    const written = writer?.run(context, event) ?? 0;
    return written instanceof Promise ? written.then(orExecuteFully) : orExecuteFully(written);
  }

  private withinLimit(result: ExecutionResult, { type }: Operation): ExecutionResult {
    const { maxAnswerBytes } = this.limits;
    const cleaned = this.cleaned(result);
    if (jsonLength(cleaned, maxAnswerBytes) <= maxAnswerBytes) return cleaned;
    const warning = type === OperationTypeNode.MUTATION ? 'The commands may have run. ' : '';
    return this.cleaned({ errors: [answerTooLarge(maxAnswerBytes, warning)] });
  }

  private cleaned(result: ExecutionResult): ExecutionResult {
    if (!result.errors) return result;
    const errors = result.errors.map((error) => this.publicError(error));
    this.metrics.countErrors(errors);
    return { ...result, errors };
  }

  private publicError(error: unknown): GraphQLError {
    return publicError(error, this.services.logger);
  }
}

const argumentsOf = (
  { schema, document, definition }: Operation,
  variableValues: Variables,
  contextValue: Context,
  rootValue?: object,
): ExecutionArgs => ({
  schema,
  document,
  operationName: definition.name?.value,
  variableValues,
  contextValue,
  rootValue,
});
