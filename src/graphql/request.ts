import type { ExecutionResult, GraphQLError, OperationTypeNode } from 'graphql';
import type { Stream } from '../live/events/stream.js';
import type { MemoryCharge } from '../resolvers/budget.js';
import type { Caller } from '../resolvers/caller.js';
import type { Extensions } from '../resolvers/extensions.js';
import type { Binding, Operation } from './operation.js';
import type { SharedSubscription } from './shared-subscriptions.js';

/** What a transport gives the pipeline beside a request's parameters. */
export interface Transport {
  readonly caller: Caller;
  /** All that the operation holds is charged here. The transport releases it when the client has read the last of it. */
  readonly memory: MemoryCharge;
  /** Values from headers, for those that the request's own `extensions` lack. */
  readonly extensions?: Readonly<Record<string, unknown>>;
  /** How many results may be made ahead of the reader, when they come through a plugin. */
  readonly readAhead?: number;
  /** Throws if the transport cannot carry such an operation now. */
  checkType?(type: OperationTypeNode): void;
  /** Runs an accepted operation when its turn comes. */
  schedule?<T>(cost: number, run: () => Promise<T>): Promise<T>;
}

/** An operation that is valid and within the limits, with its variables. */
export interface AcceptedRequest extends Binding {
  readonly operation: Operation;
  readonly caller: Caller;
  readonly extensions: Extensions;
}

/** A subscriber's own stream of events, and what turns each into JSON, which equal subscriptions may share. */
export interface Subscription {
  readonly stream: Stream<object>;
  /** What the root field has given, which is `stream` itself unless the results come through a plugin. */
  readonly source: unknown;
  readonly share: Pick<SharedSubscription, 'render' | 'execute'>;
  close(): void;
}

/** How an operation has turned out. All its errors are safe to show. */
export type Outcome =
  | { readonly kind: 'refusal'; readonly errors: readonly GraphQLError[] }
  | { readonly kind: 'result'; readonly result: ExecutionResult }
  | { readonly kind: 'json'; readonly json: Buffer }
  | { readonly kind: 'subscription'; readonly subscription: Subscription };

/** A result that is JSON already. Yoga sends what `stringify` gives, and takes bytes although its types ask for text. */
export class WrittenResult implements ExecutionResult {
  declare readonly data?: undefined;
  constructor(readonly json: Buffer) {}
  readonly stringify = (): string => this.json as unknown as string;
}

/** Plugins get every result as objects. */
export const asObjects = (result: ExecutionResult): ExecutionResult =>
  result instanceof WrittenResult ? (JSON.parse(result.json.toString()) as ExecutionResult) : result;
