// The package's public types must not import Yoga's, which compile only with `skipLibCheck`.
import type { Plugin } from '@envelop/core';
import type { Context } from '../resolvers/context.js';
import { isThenable, withinTimeLimit } from '../resolvers/time-limit.js';
import { type CallerView, callerView } from '../resolvers/views.js';
import type { SchemaTools } from '../schema/create-schema.js';

/** What every resolver of an extension and every plugin finds in its context. */
export interface BaseContext {
  readonly caller: CallerView;
}

export interface ContextSource extends BaseContext {
  /** The key that the client has sent for this request. A client that retries sends the same one. */
  readonly idempotencyKey: string | null;
}

/** Your own additions to the API. `Own` is what `context` gives. */
export interface Extension<Own extends object = object> {
  /** Called for each operation, and for each event of a subscription that has a field of yours. */
  context?(source: ContextSource): Own | PromiseLike<Own>;
  /** Called once for each gateway, to add types and fields with Pothos. */
  schema?(tools: SchemaTools<Own & BaseContext>): void;
  /** Plugins for Envelop and for Yoga. To have Yoga's own hooks typed, give your plugin Yoga's `Plugin` type. */
  readonly plugins?: readonly (Plugin<BaseContext> | object)[];
}

/** Gives its argument, with the type of the resolvers' context worked out from `context`. */
export const defineExtension = <Own extends object = object>(extension: Extension<Own>): Extension<Own> => extension;

export async function extensionContext(extension: Extension | undefined, context: Context): Promise<object> {
  const { caller, extensions } = context;
  const own = extension?.context?.({ caller: callerView(caller), idempotencyKey: extensions.idempotencyKey ?? null });
  return (isThenable(own) ? await withinTimeLimit(context, "The extension's context", own) : own) ?? {};
}
