import { type GraphQLError, Kind, OperationTypeNode, parse, print } from 'graphql';
import { collectFields } from 'graphql/execution/collectFields.js';
import type { Caller } from '../resolvers/caller.js';
import { reachOf } from '../server/auth/api-keys.js';
import type { Executor, Subscription } from '../server/operations/executor.js';
import type { Request } from '../server/operations/request.js';
import { type WebhookOptions, WebhookSetupError } from './options.js';

export const RECORDS = 'callRecordAdded';

/** The config file gives every value as text, so booleans and numbers are converted by the variable's declared type. */
function typedVariables({ subscription, variables = {} }: WebhookOptions): Record<string, unknown> {
  const typed = { ...variables };
  for (const node of parse(subscription).definitions) {
    for (const { variable, type } of (node.kind === Kind.OPERATION_DEFINITION && node.variableDefinitions) || []) {
      const value = typed[variable.name.value];
      const isLiteral = typeof value === 'string' && /^(true|false|0|-?[1-9]\d*)$/.test(value);
      if (isLiteral && /^(Boolean|U?Int|Float)!?$/.test(print(type))) typed[variable.name.value] = JSON.parse(value);
    }
  }
  return typed;
}

/** A webhook's subscription. It runs as a caller of its own, through the same executor as every client's. */
export class WebhookSubscription {
  /** The subscription's root field. */
  readonly field: string;
  /** Whether the document itself says where to begin. */
  readonly hasStart: boolean;
  private readonly variables: Record<string, unknown>;
  private readonly caller: Caller;

  /** Throws if the document or its variables are wrong. */
  constructor(
    private readonly executor: Executor,
    private readonly options: WebhookOptions,
  ) {
    const { name, agentId, teamIds } = options;
    this.caller = { id: `webhook:${name}`, scopes: ['read'], reach: reachOf(agentId, teamIds) };
    try {
      this.variables = typedVariables(options);
      const {
        operation,
        variables: { coerced: variables },
        memory,
      } = this.prepare();
      memory.release();
      const { schema, definition, fragments } = operation;
      const root = schema.getSubscriptionType();
      if (operation.type !== OperationTypeNode.SUBSCRIPTION || !root) throw new Error(`It is a ${operation.type}.`);
      const [node] = [...collectFields(schema, fragments, variables, root, definition.selectionSet).values()].flat();
      this.field = node?.name.value ?? '';
      this.hasStart =
        node?.arguments?.some(
          ({ name, value }) =>
            name.value === 'after' &&
            (value.kind === Kind.VARIABLE ? variables[value.name.value] : value.kind === Kind.STRING),
        ) ?? false;
    } catch (error) {
      throw new WebhookSetupError(
        `The subscription of the webhook ${name} cannot be used. ${(error as Error).message}`,
      );
    }
  }

  get isForRecords(): boolean {
    return this.field === RECORDS;
  }

  /** Rejects with the API's error. */
  async open(after?: string): Promise<Subscription> {
    const request = this.prepare(after);
    const subscription = await this.executor.subscribe(request);
    if ('stream' in subscription) return subscription;
    request.memory.release();
    throw subscription.errors?.[0] as GraphQLError;
  }

  private prepare(lastEventId?: string): Request {
    const params = { query: this.options.subscription, variables: this.variables, extensions: { lastEventId } };
    const request = this.executor.prepare(params, this.caller);
    if ('operation' in request) return request;
    throw request[0] as GraphQLError;
  }
}
