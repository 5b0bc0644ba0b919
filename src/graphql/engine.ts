import {
  createSourceEventStream,
  execute,
  type ExecutionArgs,
  type ExecutionResult,
  locatedError,
  OperationTypeNode,
} from 'graphql';
import { isAsyncIterable } from 'graphql-yoga';
import { Context, OWN_CONTEXT, ownContext } from '../resolvers/context.js';
import type { Services } from '../resolvers/services.js';
import { answerTooLarge } from './answer-size.js';
import { EventResults, type EventRunner } from './event-results.js';
import { type Extension, extensionContext } from './extension.js';
import { JsonWriter, type Written } from './json-writer.js';
import type { Limits } from './limits.js';
import { type AcceptedRequest, asObjects, WrittenResult } from './request.js';
import type { OperationMetrics } from './results.js';
import { shareKey } from './share-key.js';
import { withoutLists } from './variables.js';

type MaybePromise<T> = T | Promise<T>;

/** An answer from graphql-js is held as objects, as text and as bytes. */
export const COPIES_OF_FULL_ANSWER = 3;

/**
 * Envelop's `execute` and `subscribe`. It takes the fast path, and lets subscriptions share their results, wherever
 * neither an extension nor a plugin could tell the difference.
 */
export class Engine {
  private readonly hasPlugins: boolean;

  constructor(
    private readonly services: Services,
    private readonly limits: Limits,
    private readonly extension: Extension | undefined,
    private readonly metrics: OperationMetrics,
  ) {
    this.hasPlugins = Boolean(extension?.plugins?.length);
  }

  async execute(args: ExecutionArgs, accepted: AcceptedRequest): Promise<ExecutionResult> {
    const context = ownContext(args.contextValue);
    const request = this.unlessChanged(accepted, args);
    const isPlain = this.isPlain(request);
    const executeFully = (): MaybePromise<ExecutionResult> =>
      execute(isPlain ? { ...args, contextValue: context } : args);
    if (!request || request.operation.type === OperationTypeNode.MUTATION) return executeFully();
    const writer = new JsonWriter(request.operation, request.variables.coerced, this.limits.maxAnswerBytes);
    const result = await this.writeOr(executeFully, writer, isPlain, context);
    return this.hasPlugins ? asObjects(result) : result;
  }

  async subscribe(args: ExecutionArgs, accepted: AcceptedRequest): Promise<EventResults | ExecutionResult> {
    const source = await createSourceEventStream(
      this.extension ? args : { ...args, contextValue: ownContext(args.contextValue) },
    );
    if (!isAsyncIterable(source)) return source;
    const request = this.unlessChanged(accepted, args);
    const isPlain = this.isPlain(request);
    // A plugin can put something of this one request into the context, for an extension's field to read.
    const mayShare = request && (isPlain || !this.hasPlugins);
    const createRunner = (): EventRunner =>
      request && isPlain ? this.plainRunner(request) : this.fullRunner(args, accepted, request);
    return new EventResults(source, mayShare ? shareKey(request) : undefined, createRunner);
  }

  /** It keeps nothing of the request's context, since thousands of subscriptions hold one of these each. */
  private plainRunner({ operation, variables, caller, extensions }: AcceptedRequest): EventRunner {
    const { schema, document, definition } = operation;
    const { sent: variableValues, coerced } = withoutLists(variables);
    const operationName = definition.name?.value;
    const writer = new JsonWriter(operation, coerced, this.limits.maxAnswerBytes);
    return (rootValue) => {
      this.metrics.eventExecutions++;
      // Each event has a context of its own, so a subscription never reads from an earlier event's loaders.
      const contextValue = new Context(this.services, caller, extensions);
      const executeFully = (): MaybePromise<ExecutionResult> =>
        execute({ schema, document, operationName, variableValues, contextValue, rootValue });
      return this.writeOr(executeFully, writer, true, contextValue, rootValue);
    };
  }

  private fullRunner(
    args: ExecutionArgs,
    { caller, extensions }: AcceptedRequest,
    unchanged?: AcceptedRequest,
  ): EventRunner {
    const writer =
      unchanged && new JsonWriter(unchanged.operation, unchanged.variables.coerced, this.limits.maxAnswerBytes);
    return async (rootValue) => {
      this.metrics.eventExecutions++;
      const context = new Context(this.services, caller, extensions);
      const executeFully = async (): Promise<ExecutionResult> => {
        const own = await extensionContext(this.extension, context);
        const contextValue = { ...(args.contextValue as object), ...own, [OWN_CONTEXT]: context };
        return execute({ ...args, contextValue, rootValue });
      };
      try {
        return await (writer ? this.writeOr(executeFully, writer, false, context, rootValue) : executeFully());
      } catch (error) {
        return { errors: [locatedError(error, undefined)] };
      }
    };
  }

  /** Gives the writer's JSON if that is the whole result. Otherwise the writer has only measured it. */
  private writeOr(
    executeFully: () => MaybePromise<ExecutionResult>,
    writer: JsonWriter,
    isPlain: boolean,
    context: Context,
    rootValue?: unknown,
  ): MaybePromise<ExecutionResult> {
    const use = (written: Written): MaybePromise<ExecutionResult> => {
      if (written.kind === 'too large') return { errors: [answerTooLarge(this.limits.maxAnswerBytes)] };
      if (written.kind === 'json' && isPlain) return new WrittenResult(written.json);
      const bytes = written.kind === 'json' ? written.json.length : written.bytes;
      context.meter?.reserve(COPIES_OF_FULL_ANSWER * bytes);
      return executeFully();
    };
    // A plugin that times resolvers must see their waits, so the writer leaves those to graphql-js.
    const written = writer.run(context, rootValue, isPlain || !this.hasPlugins);
    return written instanceof Promise ? written.then(use) : use(written);
  }

  /** Gives the request with the variables that the plugins have left it, or undefined if they have changed more. */
  private unlessChanged(request: AcceptedRequest, args: ExecutionArgs): AcceptedRequest | undefined {
    if (!this.hasPlugins) return request;
    const { operation } = request;
    const isSame =
      args.schema === operation.schema &&
      args.document === operation.document &&
      args.operationName === operation.definition.name?.value &&
      (args.rootValue ?? args.fieldResolver) === undefined;
    return isSame ? { ...request, ...operation.bind(args.variableValues ?? {}) } : undefined;
  }

  /** Whether only our own resolvers run, as we wrote them. */
  private isPlain(request: AcceptedRequest | undefined): boolean {
    return (
      request !== undefined &&
      request.operation.isBuiltIn &&
      !(this.hasPlugins && request.operation.hasWrappedResolvers)
    );
  }
}
