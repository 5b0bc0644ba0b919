import type { ExecutionResult } from 'graphql';
import type { Hold } from '../../resolvers/budget.js';
import type { Caller } from '../../resolvers/caller.js';
import type { Extensions } from '../../resolvers/extensions.js';
import type { Binding, Operation } from './operation.js';

/** An operation that has been accepted. Its transport releases `hold` once the client has had the last of it. */
export interface Request extends Binding {
  readonly operation: Operation;
  readonly caller: Caller;
  readonly extensions: Extensions;
  readonly hold: Hold;
}

/** A result, which is JSON already if it took the fast path. */
export type Answer = ExecutionResult | Buffer;
