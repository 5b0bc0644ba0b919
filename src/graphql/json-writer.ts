import type { Context } from '../resolvers/context.js';
import { JsonBytes, Literal, TOO_LARGE } from './json-bytes.js';
import type { Operation } from './operation.js';
import { argumentsOf, type Output, type PlannedField, planOf } from './plan.js';
import type { Variables } from './variables.js';

/** `bytes` is the size of all that could be written, when graphql-js must give the result. */
export type Written =
  | { readonly kind: 'json'; readonly json: Buffer }
  | { readonly kind: 'incomplete'; readonly bytes: number }
  | { readonly kind: 'too large' };

const NOT_WRITTEN: Written = { kind: 'incomplete', bytes: 0 };
const TOO_MUCH: Written = { kind: 'too large' };

/** All writers share one buffer, which is safe because writing is synchronous. */
const out = new JsonBytes();
const DATA = new Literal('{"data":');
const NULL = new Literal('null');
const COMMA = new Literal(',');
const OBJECT_END = new Literal('}');
const NO_FIELDS = new Literal('{}');
const LIST_START = new Literal('[');
const LIST_END = new Literal(']');
const NO_ITEMS = new Literal('[]');
/** This error only signals a fallback, so one instance is reused and no stack is captured. */
const NEEDS_GRAPHQL_JS = new Error('This result needs graphql-js');
/** About what a field's error adds to an answer. */
const BYTES_PER_ERROR = 200;
/** The fields of the result being written that have failed, or must be waited for. */
let skipped = 0;
/** The variables of the result being written, and the arguments that they have given its fields so far. */
let requestVariables: Variables = {};
const boundArguments = new Map<PlannedField, Variables | undefined>();

function argumentsFor(field: PlannedField): Variables | undefined {
  if (field.args) return field.args;
  if (!boundArguments.has(field)) boundArguments.set(field, argumentsOf(field, requestVariables));
  return boundArguments.get(field);
}

/** Writing goes on past such a field, so that the size of the rest is known before graphql-js builds it. */
function skip(error: unknown): void {
  if (error === TOO_LARGE) throw TOO_LARGE;
  skipped++;
}

function fail(): never {
  throw NEEDS_GRAPHQL_JS;
}

/** Gives what `read` does, or an error that makes the writer skip the field. */
function orSkip<T>(read: () => T): T | Error {
  try {
    return read();
  } catch {
    return NEEDS_GRAPHQL_JS;
  }
}

function valueOf(field: PlannedField, parent: unknown, args: Variables | undefined, context: Context): unknown {
  if (!args || field.isLeftOut) fail();
  const { resolve } = field;
  return resolve ? resolve(parent, args, context, field.info) : (parent as Variables)[field.info.fieldName];
}

function write(output: Output, value: unknown, context: Context): void {
  if (value === undefined || value === null) {
    if (output.isRequired) fail();
    out.literal(NULL);
  } else if (typeof value === 'object' && value instanceof Promise) {
    // graphql-js gets the same answer from the operation's loaders, and reports any failure.
    value.catch(() => undefined);
    fail();
  } else if (output.names) out.literal(output.names.get(value) ?? fail());
  else if (output.leaf) out.value(output.leaf.serialize(value));
  else if (output.item) writeList(output.item, value as readonly unknown[], context);
  else writeObject(output.fields, value, context);
}

function writeList(output: Output, items: readonly unknown[], context: Context): void {
  let opening = LIST_START;
  for (const item of items) {
    out.literal(opening);
    write(output, item, context);
    opening = COMMA;
  }
  out.literal(opening === LIST_START ? NO_ITEMS : LIST_END);
}

function writeObject(fields: readonly PlannedField[], parent: unknown, context: Context): void {
  for (const field of fields) {
    out.literal(field.opening);
    try {
      write(field.output, valueOf(field, parent, argumentsFor(field), context), context);
    } catch (error) {
      skip(error);
    }
  }
  out.literal(fields.length ? OBJECT_END : NO_FIELDS);
}

/**
 * The fast path for reading: it calls our own resolvers and writes their values straight into JSON. It covers results
 * that have no error, no wait below the root fields and no field that the plan leaves out. For any other it gives only
 * a size, so that a huge answer is refused before graphql-js builds it. Our resolvers only read, so that is safe.
 */
export class JsonWriter {
  /** Undefined if the variables do not suit a directive. */
  private readonly fields?: readonly PlannedField[];
  private readonly args?: readonly (Variables | undefined)[];

  constructor(
    operation: Operation,
    private readonly variables: Variables,
    private readonly maxBytes = Infinity,
  ) {
    const plan = orSkip(() => planOf(operation, variables));
    this.fields = plan instanceof Error ? undefined : plan;
    this.args = this.fields?.map((field) => field.args ?? argumentsOf(field, variables));
  }

  run(context: Context, rootValue?: unknown, mayWait = true): Written | Promise<Written> {
    const { fields, args } = this;
    if (!fields) return NOT_WRITTEN;
    const values = fields.map((field, index) => orSkip(() => valueOf(field, rootValue, args?.[index], context)));
    if (!mayWait || !values.some((value) => value instanceof Promise)) return this.writeRoot(fields, values, context);
    const settling = values.map((value) => Promise.resolve(value).catch(() => NEEDS_GRAPHQL_JS));
    return Promise.all(settling).then((settled) => this.writeRoot(fields, settled, context));
  }

  private writeRoot(fields: readonly PlannedField[], values: readonly unknown[], context: Context): Written {
    try {
      out.maxBytes = this.maxBytes;
      skipped = 0;
      requestVariables = this.variables;
      out.literal(DATA);
      fields.forEach(({ opening, output }, index) => {
        out.literal(opening);
        try {
          write(output, values[index] === NEEDS_GRAPHQL_JS ? fail() : values[index], context);
        } catch (error) {
          skip(error);
        }
      });
      out.literal(fields.length ? OBJECT_END : NO_FIELDS);
      out.literal(OBJECT_END);
      if (!skipped) return { kind: 'json', json: out.take() };
      return out.length > this.maxBytes
        ? TOO_MUCH
        : { kind: 'incomplete', bytes: out.length + skipped * BYTES_PER_ERROR };
    } catch {
      return TOO_MUCH;
    } finally {
      out.clear();
      requestVariables = {};
      if (boundArguments.size) boundArguments.clear();
    }
  }
}
