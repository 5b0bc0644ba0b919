import {
  type FieldNode,
  getArgumentValues,
  type GraphQLError,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  isLeafType,
  isListType,
  isNonNullType,
  TypeNameMetaFieldDef,
} from 'graphql';
import { collectFields, collectSubfields } from 'graphql/execution/collectFields.js';
import type { Context } from '../../resolvers/context.js';
import { answerTooLarge } from './answer-size.js';
import { JsonBytes, TOO_LARGE } from './json-bytes.js';
import type { Operation } from './operation.js';
import type { Variables } from './variables.js';

/** The JSON, or an error if it is too large. If the full executor is needed, the bytes of all that could be written. */
export type FastPathResult = Buffer | GraphQLError | number;

type Write = (value: unknown, context: Context) => void;

interface Step {
  /** The key, with the punctuation before it. */
  readonly opening: Uint8Array;
  readonly resolve: (parent: unknown, context: Context) => unknown;
  readonly write: Write;
}

/** All writers share one buffer, which is safe because writing is synchronous. */
const out = new JsonBytes();
const DATA = Buffer.from('{"data":');
const NULL = Buffer.from('null');
const COMMA = Buffer.from(',');
const OBJECT_END = Buffer.from('}');
const NO_FIELDS = Buffer.from('{}');
const LIST_START = Buffer.from('[');
const LIST_END = Buffer.from(']');
const NO_ITEMS = Buffer.from('[]');
/** Requests that differ only in their root arguments, such as 2,000 agents' filters, share the plan below the root. */
const firstPlans = new WeakMap<Operation, readonly Step[]>();
/** This error only signals a fallback, so one instance is reused and no stack is captured. */
const NEEDS_FULL_EXECUTOR = new Error('This result needs the full executor');
/** About what a field's error adds to an answer. */
const BYTES_PER_ERROR = 200;
/** The fields of the result being written that have failed, or must be waited for. */
let skipped = 0;

/** Writing goes on past such a field, so that the size of the rest is known before graphql-js builds it. */
function skip(error: unknown): void {
  if (error === TOO_LARGE) throw TOO_LARGE;
  skipped++;
}

const fail = (): never => {
  throw NEEDS_FULL_EXECUTOR;
};

/** Gives what `read` does, or an error that makes the writer skip the field. */
function orSkip<T>(read: () => T): T | Error {
  try {
    return read();
  } catch {
    return NEEDS_FULL_EXECUTOR;
  }
}

/**
 * The fast path for reading: it calls the schema's resolvers and writes their values straight into JSON. It covers
 * results that have no error and no wait below the root fields, in a schema without interfaces or unions. For any
 * other it gives only a size, and graphql-js runs the operation instead. Reads change nothing, so that is safe.
 */
export class JsonWriter {
  private rootSteps?: readonly Step[];

  constructor(
    private readonly operation: Operation,
    private readonly variables: Variables,
    private readonly maxBytes = Infinity,
  ) {}

  run(context: Context, rootValue?: unknown): FastPathResult | Promise<FastPathResult> {
    const steps = orSkip(() => (this.rootSteps ??= this.planRoot()));
    if (steps instanceof Error) return 0;
    const values = steps.map((step) => orSkip(() => step.resolve(rootValue, context)));
    if (!values.some((value) => value instanceof Promise)) return this.writeRoot(values, context);
    const settling = values.map((value) => Promise.resolve(value).catch(() => NEEDS_FULL_EXECUTOR));
    return Promise.all(settling).then((settled) => this.writeRoot(settled, context));
  }

  private writeRoot(values: readonly unknown[], context: Context): FastPathResult {
    try {
      out.maxBytes = this.maxBytes;
      skipped = 0;
      out.raw(DATA);
      this.rootSteps?.forEach(({ opening, write }, index) => {
        out.raw(opening);
        try {
          write(values[index] === NEEDS_FULL_EXECUTOR ? fail() : values[index], context);
        } catch (error) {
          skip(error);
        }
      });
      out.raw(values.length ? OBJECT_END : NO_FIELDS);
      out.raw(OBJECT_END);
      if (!skipped) return out.take();
      return out.length > this.maxBytes ? answerTooLarge(this.maxBytes) : out.length + skipped * BYTES_PER_ERROR;
    } catch {
      return answerTooLarge(this.maxBytes);
    } finally {
      out.clear();
    }
  }

  private planRoot(): Step[] {
    const { schema, definition, fragments } = this.operation;
    const type = schema.getRootType(definition.operation) as GraphQLObjectType;
    const steps = this.plan(type, collectFields(schema, fragments, this.variables, type, definition.selectionSet));
    const earlier = firstPlans.get(this.operation);
    if (!earlier && this.operation.hasFixedShape) firstPlans.set(this.operation, steps);
    return steps.map((step, index) => ({ ...(earlier?.[index] ?? step), resolve: step.resolve }));
  }

  private plan(parentType: GraphQLObjectType, selection: Map<string, readonly FieldNode[]>): Step[] {
    const { schema, definition: operation } = this.operation;
    return [...selection].map(([key, fieldNodes], index) => {
      const [node] = fieldNodes as [FieldNode];
      const fieldName = node.name.value;
      const field = fieldName === '__typename' ? TypeNameMetaFieldDef : parentType.getFields()[fieldName];
      const opening = Buffer.from(`${index ? ',' : '{'}"${key}":`);
      if (!field) return { opening, resolve: fail, write: fail };

      const write = this.writerFor(field.type, fieldNodes);
      const args = orSkip(() => getArgumentValues(field, node, this.variables));
      if (args instanceof Error) return { opening, resolve: fail, write };
      const info = {
        schema,
        operation,
        parentType,
        fieldName,
        fieldNodes,
        returnType: field.type,
        path: { key },
      } as GraphQLResolveInfo;
      const { resolve } = field;
      return {
        opening,
        resolve: resolve
          ? (parent, context) => resolve(parent, args, context, info)
          : (parent) => (parent as Variables)[fieldName],
        write,
      };
    });
  }

  private writerFor(type: GraphQLOutputType, nodes: readonly FieldNode[]): Write {
    const isRequired = isNonNullType(type);
    const write = this.presentWriterFor(isRequired ? type.ofType : type, nodes);
    return (value, context) => {
      if (value instanceof Promise) throw discardPending(value);
      if (value !== undefined && value !== null) return write(value, context);
      if (isRequired) throw NEEDS_FULL_EXECUTOR;
      out.raw(NULL);
    };
  }

  private presentWriterFor(type: GraphQLOutputType, nodes: readonly FieldNode[]): Write {
    if (isLeafType(type)) return (value) => out.value(type.serialize(value));
    if (isListType(type)) {
      const write = this.writerFor(type.ofType, nodes);
      return (items, context) => {
        let opening = LIST_START;
        for (const item of items as readonly unknown[]) {
          out.raw(opening);
          write(item, context);
          opening = COMMA;
        }
        out.raw(opening === LIST_START ? NO_ITEMS : LIST_END);
      };
    }
    // Subfields are planned on first use, so that a part of the document which no data reaches costs nothing.
    let steps: readonly Step[] | undefined;
    const object = type as GraphQLObjectType;
    return (parent, context) => {
      steps ??= this.plan(
        object,
        collectSubfields(this.operation.schema, this.operation.fragments, this.variables, object, nodes),
      );
      for (const { opening, resolve, write } of steps) {
        out.raw(opening);
        try {
          write(resolve(parent, context), context);
        } catch (error) {
          skip(error);
        }
      }
      out.raw(steps.length ? OBJECT_END : NO_FIELDS);
    };
  }
}

/**
 * Drops a pending value. The full executor gets the same answer from the operation's loaders, and reports any failure.
 */
function discardPending(value: unknown): Error {
  if (value instanceof Promise) value.catch(() => undefined);
  return NEEDS_FULL_EXECUTOR;
}
