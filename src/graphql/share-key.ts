import { createHash } from 'node:crypto';
import { Kind, print, visit } from 'graphql';
import type { Operation } from './operation.js';
import type { AcceptedRequest } from './request.js';

/** These arguments choose where a stream starts and whether it reports progress. They do not change an event's JSON. */
const POSITION_ARGUMENTS = ['after', 'snapshot', 'progress'];

interface Shape {
  readonly digest: string;
  readonly variableNames: readonly string[];
}

const digest = (text: string): string => createHash('sha256').update(text).digest('base64');
const shapes = new WeakMap<Operation, Shape>();

/** No built-in field under a subscription has arguments of those names, so they can be dropped wherever they are. */
function shapeOf({ document, definition, isBuiltIn }: Operation): Shape {
  const variableNames = new Set<string>();
  const bare = visit(document, {
    OperationDefinition: (node) => (node === definition ? undefined : null),
    VariableDefinition: () => (isBuiltIn ? null : undefined),
    Argument: ({ name }) => (isBuiltIn && POSITION_ARGUMENTS.includes(name.value) ? null : undefined),
    [Kind.VARIABLE]: ({ name }) => void variableNames.add(name.value),
  });
  return { digest: digest(print(bare)), variableNames: [...variableNames] };
}

/**
 * The key is equal only for subscriptions with the same document, variables and rights. An extension's field may depend
 * on who asks, so with one the caller must be the same too.
 */
export function shareKey({ operation, variables, caller }: AcceptedRequest): string {
  const shape = shapes.get(operation) ?? shapeOf(operation);
  shapes.set(operation, shape);
  // An extension's scalar may coerce to a value that JSON cannot tell from another.
  const values = operation.isBuiltIn ? variables.coerced : variables.sent;
  const used = Object.fromEntries(shape.variableNames.map((name) => [name, values[name]]));
  const callerId = operation.isBuiltIn ? undefined : caller.id;
  return digest(JSON.stringify([callerId, caller.scopes.toSorted(), caller.reach, used, shape.digest]));
}
