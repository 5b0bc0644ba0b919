import {
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLError,
  type GraphQLSchema,
  OperationTypeNode,
} from 'graphql';
import { type GraphQLParams, isAsyncIterable } from 'graphql-yoga';
import { Context, OWN_CONTEXT } from '../resolvers/context.js';
import { readExtensions } from '../resolvers/extensions.js';
import type { Services } from '../resolvers/services.js';
import { COPIES_OF_FULL_ANSWER, type Engine } from './engine.js';
import { EventResults } from './event-results.js';
import { estimateMemory } from './memory-estimate.js';
import type { Operation } from './operation.js';
import { ownPlanBytes } from './plan.js';
import { type AcceptedRequest, type Outcome, type Transport, WrittenResult } from './request.js';
import type { OperationMetrics, ResultFilter } from './results.js';
import type { Subscriptions } from './subscriptions.js';

export type Results = ExecutionResult | AsyncIterable<ExecutionResult>;

/** The functions that take one operation from its text to its results. Envelop's call each plugin's hooks. */
export interface Steps {
  readonly schema: GraphQLSchema;
  parse(query: string): DocumentNode;
  validate(schema: GraphQLSchema, document: DocumentNode): readonly GraphQLError[];
  contextFactory(): unknown;
  execute(args: ExecutionArgs): Results | Promise<Results>;
  subscribe(args: ExecutionArgs): Results | Promise<Results>;
}

export interface RunDependencies {
  readonly services: Services;
  readonly engine: Engine;
  readonly filter: ResultFilter;
  readonly subscriptions: Subscriptions;
  readonly metrics: OperationMetrics;
  /** The queries and mutations that a shutdown must wait for. */
  readonly running: Set<Promise<unknown>>;
}

/** The estimate covers an operation's stream, its place in the log's index, and its transport's records. */
const BYTES_PER_OPERATION = 5_000;
const BYTES_PER_FIELD = 120;

/** One operation, from its limits to its outcome. These steps stand around the plugins, so that none can skip one. */
export class OperationRun {
  /** The document's text as the client sent it, before any plugin. */
  sentQuery?: string;
  private accepted?: AcceptedRequest;
  private events?: EventResults;

  constructor(
    private readonly dependencies: RunDependencies,
    readonly transport: Transport,
  ) {}

  /** Throws if the request is over a limit, or has wrong variables. */
  start(operation: Operation, params: GraphQLParams, steps: Steps, shared: object): Promise<Results> {
    const { transport } = this;
    const { caller, memory } = transport;
    const extensions = readExtensions({ ...transport.extensions, ...params.extensions });
    const { variables, cost } = operation.bind(params.variables ?? {});
    const bytes = BYTES_PER_OPERATION + estimateMemory(params).bytes + ownPlanBytes(operation, variables.coerced);
    memory.admit(bytes, operation, operation.type === OperationTypeNode.SUBSCRIPTION);
    transport.checkType?.(operation.type);
    const request = (this.accepted = { operation, variables, cost, caller, extensions });

    const run = (): Promise<Results> =>
      operation.type === OperationTypeNode.SUBSCRIPTION
        ? this.runSteps(request, steps, shared, memory)
        : this.answer(request, steps, shared);
    return transport.schedule ? transport.schedule(cost, run) : run();
  }

  readonly execute = (args: ExecutionArgs): Promise<ExecutionResult> =>
    this.dependencies.engine.execute(args, this.accepted as AcceptedRequest);

  readonly subscribe = async (args: ExecutionArgs): Promise<Results> => {
    const results = await this.dependencies.engine.subscribe(args, this.accepted as AcceptedRequest);
    if (results instanceof EventResults) this.events = results;
    return results;
  };

  /** Takes what the last plugin has given. */
  finish(results: Results): Outcome {
    const { filter, subscriptions } = this.dependencies;
    const { transport, accepted, events } = this;
    if (isAsyncIterable(results))
      return { kind: 'subscription', subscription: subscriptions.add(results, events, transport.readAhead) };
    void events?.return();
    if (!accepted && results.errors && !('data' in results))
      return { kind: 'refusal', errors: filter.errors(results.errors) };

    const isMutation = accepted?.operation.type === OperationTypeNode.MUTATION;
    try {
      if (results instanceof WrittenResult) {
        transport.memory.reserve(results.json.buffer.byteLength);
        return { kind: 'json', json: results.json };
      }
      const { result, bytes } = filter.result(results, isMutation ? 'The commands may have run. ' : '');
      // A command has run by now, so its result is never withheld for lack of room. Nor is an error alone.
      if (isMutation || !result.data) transport.memory.add(COPIES_OF_FULL_ANSWER * bytes);
      else transport.memory.reserve(COPIES_OF_FULL_ANSWER * bytes);
      return { kind: 'result', result };
    } catch (error) {
      return { kind: 'result', result: { errors: filter.errors([error]) } };
    }
  }

  /** What is read while the answer is made is charged until then. The answer is charged until it has been sent. */
  private async answer(request: AcceptedRequest, steps: Steps, shared: object): Promise<Results> {
    const { services, metrics, running } = this.dependencies;
    const { type } = request.operation;
    const startedAt = performance.now();
    const working = services.budget.charge(request.caller);
    const results = services.catchUp().then(() => {
      // The size of a command's result is known only when it is too late to refuse, so its estimate is charged first.
      if (type === OperationTypeNode.MUTATION) working.reserve(request.cost * BYTES_PER_FIELD);
      return this.runSteps(request, steps, shared, working);
    });
    running.add(results);
    try {
      return await results;
    } finally {
      running.delete(results);
      working.release();
      metrics.timeOperation(type, performance.now() - startedAt);
    }
  }

  private async runSteps(
    { operation, variables, caller, extensions }: AcceptedRequest,
    steps: Steps,
    shared: object,
    meter: Transport['memory'],
  ): Promise<Results> {
    const { schema, document, definition, type } = operation;
    Object.assign(shared, { [OWN_CONTEXT]: new Context(this.dependencies.services, caller, extensions, meter) });
    const contextValue = await steps.contextFactory();
    const args = {
      schema,
      document,
      contextValue,
      variableValues: variables.sent,
      operationName: definition.name?.value,
    };
    return type === OperationTypeNode.SUBSCRIPTION ? steps.subscribe(args) : steps.execute(args);
  }
}
