// The border between our records and an extension's resolvers: views go out, and checked records come back.
import { runLocalCommand } from '../../resolvers/commands/local-commands.js';
import { type Context, ownContext } from '../../resolvers/context.js';
import { limitExceeded } from '../../resolvers/errors.js';
import { isThenable, withinTimeLimit } from '../../resolvers/time-limit.js';
import { isOpenType, type OpenType, recordFor, typeOfView, viewOf } from '../../resolvers/views.js';
import type { Field, Resolver } from './scopes.js';

const returnedTypes = new WeakMap<object, OpenType>();

/** The type of a record of ours that an extension's field has returned. */
export const returnedTypeOf = (value: unknown): OpenType | undefined => returnedTypes.get(value as object);

export function guardExtensionField(resolve: Resolver, field: Field): Resolver {
  const { parentType, name, listDepth } = field;
  return (parent, args, shared, info) => {
    const context = ownContext(shared);
    const run = (): unknown => {
      checkValueCount(context, 1);
      const source = isOpenType(parentType) ? viewOf(parentType, parent, context) : parent;
      return accept(resolve(source, args, shared, info), field, listDepth, context);
    };
    return parentType === 'Mutation' ? runLocalCommand(context, name, run) : run();
  };
}

export const guardExtensionSubscription =
  (subscribe: Resolver, { parentType, name }: Field): Resolver =>
  (parent, args, shared, info) => {
    const source = subscribe(parent, args, shared, info);
    return isThenable(source) ? withinTimeLimit(ownContext(shared), `${parentType}.${name}`, source) : source;
  };

/** An operation's cost rests on an estimate of each list's length, so an extension's values are also counted. */
function checkValueCount(context: Context, more: number): void {
  const { maxCost } = context.services.limits;
  context.extensionValues += more;
  if (context.extensionValues > maxCost) throw limitExceeded('max-cost', maxCost, 'The answer has too many values.');
}

const isList = (value: unknown): value is Iterable<unknown> =>
  typeof value === 'object' && value !== null && Symbol.iterator in value;

/** Gives each promise in a resolver's result its time limit, and puts our records in place of their views and IDs. */
function accept(value: unknown, field: Field, listDepth: number, context: Context): unknown {
  if (isThenable(value)) {
    const settled = withinTimeLimit(context, `${field.parentType}.${field.name}`, value);
    return settled.then((result) => accept(result, field, listDepth, context));
  }
  if (value === null || value === undefined || value instanceof Error) return value;
  if (listDepth) return isList(value) ? acceptList(value, field, listDepth, context) : value;

  const isAbstract = field.kind === 'Union' || field.kind === 'Interface';
  const type = isAbstract ? typeOfView(value) : field.type;
  if (!type || !isOpenType(type)) return value;
  const record = recordFor(type, value, context);
  if (record && isAbstract) returnedTypes.set(record, type);
  return record;
}

/** Leaves out a record that the caller may not see, as our own lists do. */
function acceptList(values: Iterable<unknown>, field: Field, listDepth: number, context: Context): unknown[] {
  const accepted: unknown[] = [];
  for (const value of values) {
    checkValueCount(context, 1);
    const item = accept(value, field, listDepth - 1, context);
    // graphql-js never sees the items of a list that fails later on, so their failures would go unhandled.
    if (item instanceof Promise) item.catch(() => undefined);
    if (item !== undefined || value === undefined) accepted.push(item);
  }
  return accepted;
}
