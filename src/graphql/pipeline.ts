import type { IncomingHttpHeaders } from 'node:http';
import {
  type DocumentNode,
  type ExecutionResult,
  getOperationAST,
  type GraphQLError,
  type GraphQLSchema,
  OperationTypeNode,
  type Source,
  type ValidationRule,
} from 'graphql';
import { createYoga, type GraphQLParams, type Plugin, type YogaServerInstance } from 'graphql-yoga';
import { messageOf } from '../cti/errors.js';
import { ownContext } from '../resolvers/context.js';
import { shuttingDown } from '../resolvers/errors.js';
import type { Services } from '../resolvers/services.js';
import { callerView } from '../resolvers/views.js';
import { checkRules } from '../schema/create-schema.js';
import { Engine } from './engine.js';
import { type Extension, extensionContext } from './extension.js';
import type { Limits } from './limits.js';
import { OperationCache } from './operation-cache.js';
import { OperationRun, type Results, type RunDependencies, type Steps } from './operation-run.js';
import { noSuchOperation, type Operation } from './operation.js';
import { PersistedQueries } from './persisted.js';
import type { Outcome, Subscription, Transport } from './request.js';
import { type OperationMetrics, ResultFilter } from './results.js';
import { Subscriptions } from './subscriptions.js';

const RUN = Symbol('cti-graphql run');

/** The context that Yoga, the plugins and an extension's resolvers share. */
export interface SharedContext {
  readonly [RUN]: OperationRun;
  params?: GraphQLParams;
  request?: Request;
}

export interface PipelineOptions {
  readonly schema: GraphQLSchema;
  readonly extension?: Extension;
  readonly limits: Limits;
  readonly http: {
    /** The pattern of the paths that Yoga is to answer. */
    readonly endpoint: string;
    /** The HTTP transport reads a request before all the other plugins, and answers it after them. */
    readonly first: Plugin<object, SharedContext>;
    readonly last: Plugin<object, SharedContext>;
  };
}

const runOf = (context: unknown): OperationRun => (context as SharedContext)[RUN];
const operationNameIn = (context: unknown): string | undefined =>
  (context as SharedContext).params?.operationName || undefined;
/** Whatever a plugin throws is passed on as it is, and is masked with the other errors. */
const resultOfFailure = (error: unknown): ExecutionResult => ({
  errors: (error instanceof InvalidDocument ? error.errors : [error]) as GraphQLError[],
});

class InvalidDocument extends Error {
  constructor(readonly errors: readonly GraphQLError[]) {
    super(errors[0]?.message);
  }
}

/** The one way to run GraphQL, so that HTTP, SSE, WebSocket and webhooks have the same plugins, limits and errors. */
export class Pipeline {
  readonly yoga: YogaServerInstance<SharedContext, object>;
  readonly hasPlugins: boolean;
  private readonly dependencies: RunDependencies;
  private readonly cache: OperationCache;
  private readonly persisted = new PersistedQueries();
  private readonly waitUntil: (work: Promise<void>) => void;

  constructor(
    private readonly services: Services,
    metrics: OperationMetrics,
    private readonly options: PipelineOptions,
  ) {
    const { schema, extension, limits, http } = options;
    const filter = new ResultFilter(limits.maxAnswerBytes, services.logger, metrics);
    const engine = new Engine(services, limits, extension, metrics);
    this.dependencies = {
      services,
      metrics,
      engine,
      filter,
      subscriptions: new Subscriptions(filter),
      running: new Set(),
    };
    this.cache = new OperationCache(limits);
    this.hasPlugins = Boolean(extension?.plugins?.length);
    this.yoga = createYoga<SharedContext, object>({
      schema,
      plugins: [http.first, this.enginePlugin(), ...(extension?.plugins ?? []), this.paramsPlugin(), http.last],
      graphqlEndpoint: http.endpoint,
      cors: false,
      graphiql: false,
      landingPage: false,
      multipart: false,
      logging: false,
      maskedErrors: false,
      parserAndValidationCache: false,
      disposeOnProcessTerminate: false,
    });
    this.waitUntil = this.yoga.waitUntil;
  }

  get subscriptions(): ReadonlySet<Subscription> {
    return this.dependencies.subscriptions.open;
  }

  get isDraining(): boolean {
    return this.services.isStopping;
  }

  /** Begins an operation. Give the context to Yoga, and what comes of it to `finish`. */
  contextFor(transport: Transport): SharedContext {
    const context = { [RUN]: new OperationRun(this.dependencies, transport), waitUntil: this.waitUntil };
    return this.options.extension ? Object.assign(context, { caller: callerView(transport.caller) }) : context;
  }

  finish(context: SharedContext, results: Results): Outcome {
    return runOf(context).finish(results);
  }

  /** Runs a client's operation that has not come over HTTP. Plugins find the headers in its `request`. */
  async run(params: GraphQLParams, headers: IncomingHttpHeaders, transport: Transport): Promise<Outcome> {
    const context = this.contextFor(transport);
    try {
      const results = this.hasPlugins
        ? this.yoga.getResultForParams({ params, request: this.requestWith(headers) }, context)
        : this.handle(this.withText(params, params.query), undefined, context);
      return this.finish(context, (await results) ?? {});
    } catch (error) {
      return this.finish(context, resultOfFailure(error));
    }
  }

  /** Runs an operation from the gateway's own configuration. It skips Yoga's hooks, so that no allow-list refuses it. */
  async runConfigured(params: GraphQLParams, transport: Transport): Promise<Outcome> {
    const context = this.contextFor(transport);
    return this.finish(context, await this.handle(params, this.requestWith({}), context));
  }

  /** Checks a document without running it, or any plugin. Throws the first error. */
  check(query: string): Operation {
    return this.cache.check(this.options.schema, query);
  }

  /** The error with which a subscription ends. */
  endingError(error: unknown): GraphQLError {
    return this.dependencies.filter.errors([error])[0] as GraphQLError;
  }

  /** Refuses new work, and resolves when what is running has its result. */
  async drain(): Promise<void> {
    this.services.isStopping = true;
    await Promise.allSettled(this.dependencies.running);
  }

  /** Lets the plugins finish. Their failure must not keep the rest of the gateway open. */
  async close(): Promise<void> {
    try {
      await this.yoga.dispose();
    } catch (error) {
      this.services.logger.warn({}, `A plugin has failed to close: ${messageOf(error)}`);
    }
  }

  /** Yoga's plugins expect an HTTP request with every operation. */
  private requestWith(headers: IncomingHttpHeaders): Request {
    const init = { method: 'POST', headers: headers as Record<string, string> };
    return new this.yoga.fetchAPI.Request('http://localhost/graphql', init);
  }

  private async handle(params: GraphQLParams, request: Request | undefined, context: SharedContext): Promise<Results> {
    try {
      if (this.isDraining) throw shuttingDown();
      context.params = params;
      context.request = request;
      // Envelop's hooks are a large part of a small operation's cost, so they run only if a plugin can be listening.
      const steps: Steps = this.hasPlugins ? this.yoga.getEnveloped(context) : this.ownSteps(context);
      const document = steps.parse(params.query ?? '');
      const errors = steps.validate(steps.schema, document);
      if (errors.length) return { errors };
      const operation = this.cache.operationOf(steps.schema, document, operationNameIn(context));
      return await runOf(context).start(operation, params, steps, context);
    } catch (error) {
      return resultOfFailure(error);
    }
  }

  private ownSteps(context: SharedContext): Steps {
    const { cache } = this;
    const { schema, extension } = this.options;
    const { execute, subscribe } = runOf(context);
    return {
      schema,
      parse: (query) => cache.parse(query, operationNameIn(context)),
      validate: (_, document) => cache.validate(schema, document),
      contextFactory: () =>
        extension
          ? extensionContext(extension, ownContext(context)).then((own) => Object.assign(context, own))
          : context,
      execute,
      subscribe,
    };
  }

  /** It comes before the extension's plugins, so that those can wrap or replace each of its functions. */
  private enginePlugin(): Plugin<object, SharedContext> {
    const { cache } = this;
    const { extension, schema: ownSchema } = this.options;
    const handle = (given: { params: GraphQLParams; request: Request; context: SharedContext }): Promise<Results> =>
      this.handle(given.params, given.request, given.context);
    return {
      onSchemaChange: ({ schema }) => void checkRules(schema as GraphQLSchema),
      onParams({ params, context, setParamsHandler }) {
        runOf(context).sentQuery = params.query;
        setParamsHandler(handle);
      },
      onParse({ context, setParseFn }) {
        const name = operationNameIn(context);
        setParseFn((source: string | Source) => cache.parse(typeof source === 'string' ? source : source.body, name));
        // Yoga refuses these two cases next, with other codes than we have released.
        return ({ result }) => {
          if (result instanceof Error || !result) return;
          const type = getOperationAST(result as DocumentNode, name)?.operation;
          if (type === OperationTypeNode.MUTATION) runOf(context).transport.checkType?.(type);
          if (type) return;
          const errors = cache.validate(ownSchema, result as DocumentNode);
          throw new InvalidDocument(errors.length ? errors : [noSuchOperation()]);
        };
      },
      onValidate: ({ setValidationFn }) =>
        setValidationFn((schema: GraphQLSchema, document: DocumentNode, rules?: ValidationRule[]) =>
          cache.validate(schema, document, rules),
        ),
      onContextBuilding: ({ context, extendContext }) =>
        extension && extensionContext(extension, ownContext(context)).then(extendContext),
      onExecute: ({ context, setExecuteFn }) => setExecuteFn(runOf(context).execute),
      onSubscribe: ({ context, setSubscribeFn }) => setSubscribeFn(runOf(context).subscribe),
    };
  }

  /** It comes after the extension's plugins, so that those see the parameters as the client sent them. */
  private paramsPlugin(): Plugin<object, SharedContext> {
    return { onParams: ({ params, setParams, context }) => setParams(this.withText(params, runOf(context).sentQuery)) };
  }

  /** Gives the parameters with a persisted query's text, and without other properties, which Yoga would refuse. */
  private withText({ query, operationName, variables, extensions }: GraphQLParams, sentQuery?: string): GraphQLParams {
    // A plugin that has supplied the text has a store of its own, whose keys need not be hashes.
    const hash = query === sentQuery && (extensions?.persistedQuery as unknown);
    if (hash && this.isDraining) throw shuttingDown();
    const text = hash && typeof (query ?? '') === 'string' ? this.persisted.resolve(query ?? '', hash) : query;
    return { query: text, operationName: operationName || undefined, variables, extensions };
  }
}
