import { createHash } from 'node:crypto';
import { Kind, print, visit } from 'graphql';
import type { Operation } from '../operations/operation.js';
import type { Request } from '../operations/request.js';

/** These arguments choose where a stream starts and whether it reports progress. They do not change an event's JSON. */
const POSITION_ARGUMENTS = ['after', 'snapshot', 'progress'];

interface Shape {
  readonly digest: string;
  readonly variableNames: readonly string[];
}

const digest = (text: string): string => createHash('sha256').update(text).digest('base64');
const shapes = new WeakMap<Operation, Shape>();

/** No field under a subscription has arguments of those names, so they can be dropped wherever they are. */
function shapeOf({ document, definition }: Operation): Shape {
  const variableNames = new Set<string>();
  const bare = visit(document, {
    OperationDefinition: (node) => (node === definition ? undefined : null),
    VariableDefinition: () => null,
    Argument: ({ name }) => (POSITION_ARGUMENTS.includes(name.value) ? null : undefined),
    [Kind.VARIABLE]: ({ name }) => void variableNames.add(name.value),
  });
  return { digest: digest(print(bare)), variableNames: [...variableNames] };
}

/** The key is equal only for subscriptions with the same document, variables and rights. */
export function shareKey({ operation, variables, caller }: Request): string {
  const shape = shapes.get(operation) ?? shapeOf(operation);
  shapes.set(operation, shape);
  const used = Object.fromEntries(shape.variableNames.map((name) => [name, variables.coerced[name]]));
  return digest(JSON.stringify([caller.scopes.toSorted(), caller.reach, used, shape.digest]));
}
