import type { ExecutionResult } from 'graphql';
import type { MemoryCharge } from '../../resolvers/budget.js';
import type { Caller } from '../../resolvers/caller.js';
import type { Extensions } from '../../resolvers/extensions.js';
import type { Binding, Operation } from './operation.js';

/** An accepted operation. Its transport releases `memory` once the client has read the last of it. */
export interface Request extends Binding {
  readonly operation: Operation;
  readonly caller: Caller;
  readonly extensions: Extensions;
  readonly memory: MemoryCharge;
}

/** A result, which is JSON already if it took the fast path. */
export type Answer = ExecutionResult | Buffer;
