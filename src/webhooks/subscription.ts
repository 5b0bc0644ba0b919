import { Kind, OperationTypeNode, parse, print } from 'graphql';
import type { Operation } from '../graphql/operation.js';
import type { Pipeline } from '../graphql/pipeline.js';
import type { Subscription } from '../graphql/request.js';
import type { Budget } from '../resolvers/budget.js';
import type { Caller } from '../resolvers/caller.js';
import { reachOf } from '../server/auth/api-keys.js';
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

interface Checked {
  /** The subscription's root field. */
  readonly field: string;
  /** Whether the document itself says where to begin. */
  readonly hasStart: boolean;
  readonly variables: Record<string, unknown>;
}

function readSubscription(options: WebhookOptions, check: (query: string) => Operation): Checked {
  const variables = typedVariables(options);
  const operation = check(options.subscription);
  if (operation.type !== OperationTypeNode.SUBSCRIPTION) throw new Error(`It is a ${operation.type}.`);
  const { coerced } = operation.bind(variables).variables;
  const node = operation.subscribedField(coerced);
  const after = node.arguments?.find(({ name }) => name.value === 'after')?.value;
  const hasStart = after?.kind === Kind.VARIABLE ? Boolean(coerced[after.name.value]) : after?.kind === Kind.STRING;
  return { field: node.name.value, hasStart, variables };
}

/** Throws if a webhook's document or its variables are wrong, or if it asks for records that are not kept. */
export function checkSubscription(
  options: WebhookOptions,
  check: (query: string) => Operation,
  hasHistory: boolean,
): Checked {
  const { name } = options;
  let checked: Checked;
  try {
    checked = readSubscription(options, check);
  } catch (error) {
    throw new WebhookSetupError(`The subscription of the webhook ${name} cannot be used. ${(error as Error).message}`);
  }
  if (checked.field === RECORDS && !hasHistory)
    throw new WebhookSetupError(`The webhook ${name} needs --history for ${RECORDS}.`);
  return checked;
}

/** A webhook's subscription. It runs as a caller of its own, through the same pipeline as every client's. */
export class WebhookSubscription {
  readonly field: string;
  readonly hasStart: boolean;
  private readonly variables: Record<string, unknown>;
  private readonly caller: Caller;

  /** Throws as `checkSubscription` does. */
  constructor(
    private readonly pipeline: Pipeline,
    private readonly budget: Budget,
    private readonly options: WebhookOptions,
    hasHistory: boolean,
  ) {
    const { name, agentId, teamIds } = options;
    this.caller = { id: `webhook:${name}`, scopes: ['read'], reach: reachOf(agentId, teamIds) };
    const checked = checkSubscription(options, (query) => pipeline.check(query), hasHistory);
    this.field = checked.field;
    this.hasStart = checked.hasStart;
    this.variables = checked.variables;
  }

  get isForRecords(): boolean {
    return this.field === RECORDS;
  }

  /** Rejects with the API's error. */
  async open(lastEventId?: string): Promise<Subscription> {
    const { pipeline, caller, options } = this;
    const memory = this.budget.charge(caller);
    const params = { query: options.subscription, variables: this.variables, extensions: { lastEventId } };
    const outcome = await pipeline.runConfigured(params, { caller, memory, readAhead: options.batch });
    if (outcome.kind === 'subscription') {
      const { subscription } = outcome;
      const close = (): void => {
        subscription.close();
        memory.release();
      };
      return { ...subscription, close };
    }
    memory.release();
    const errors = outcome.kind === 'refusal' ? outcome.errors : outcome.kind === 'result' && outcome.result.errors;
    throw (errors && errors[0]) || new Error('A plugin has answered with a single result.');
  }
}
