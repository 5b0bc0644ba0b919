import type { ObjectRef } from '@pothos/core';
import { assertValidSchema, type GraphQLSchema } from 'graphql';
import type { OpenType, Views } from '../resolvers/views.js';
import { noteBuiltInFields } from './built-in-fields.js';
import { declareBuiltIns } from './built-in.js';
import { type Builder, createBuilder, listOf, needs, type Types } from './common/builder.js';
import { declareRefs } from './common/refs.js';
import { declareRecords } from './history/records.js';

type TypesWith<Context extends object> = PothosSchemaTypes.ExtendDefaultTypes<
  Omit<Types, 'Context'> & { Context: Context }
>;

/** What an extension's `schema` function gets. `Context` is what its resolvers get. */
export interface SchemaTools<Context extends object> {
  readonly builder: PothosSchemaTypes.SchemaBuilder<TypesWith<Context>>;
  /** A field on one of these gets a view as its parent. A field that gives one returns a view, or an ID. */
  readonly types: {
    readonly [T in OpenType]: ObjectRef<
      TypesWith<Context>,
      Views[T] | (T extends 'CallRecord' ? never : string),
      Views[T]
    >;
  };
  readonly needs: typeof needs;
  readonly listOf: typeof listOf;
}

interface SchemaExtension<Context extends object> {
  schema?(tools: SchemaTools<Context>): void;
}

/** Deny by default: a root field without a rule would be open to every caller, so it stops the start instead. */
export function checkRules(schema: GraphQLSchema): GraphQLSchema {
  for (const root of [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()]) {
    const open = Object.values(root?.getFields() ?? {}).find(({ extensions }) => !extensions.scope);
    if (open) throw new Error(`${root?.name}.${open.name} has no access rule. Give it one with needs().`);
  }
  return schema;
}

function toolsFor<Context extends object>(builder: Builder): SchemaTools<Context> {
  const { CallType, AgentType, TaskType, SkillGroupType, TeamType } = declareRefs(builder);
  const types = {
    Call: CallType,
    Agent: AgentType,
    Task: TaskType,
    CallRecord: declareRecords(builder).CallRecordType,
    SkillGroup: SkillGroupType,
    Team: TeamType,
  };
  // The guards turn records into views and back, so the extension sees other shapes than these refs declare.
  return { builder, types, needs, listOf } as unknown as SchemaTools<Context>;
}

/** Tells an extension's fields from our own. It is only read, and no gateway serves it. */
let reference: GraphQLSchema | undefined;

/** Builds a new schema, which shares nothing with any other. Throws for a fault of the extension's. */
export function createSchema<Context extends object>(extension?: SchemaExtension<Context>): GraphQLSchema {
  const builtInSchema = extension && (reference ??= createSchema());
  const builder = createBuilder(builtInSchema);
  declareBuiltIns(builder);
  const outcome: unknown = extension?.schema?.(toolsFor(builder));
  if (outcome instanceof Promise) {
    outcome.catch(() => undefined);
    throw new Error('Its `schema` function must not be asynchronous.');
  }
  const schema = builder.toSchema();
  assertValidSchema(schema);
  noteBuiltInFields(schema, builtInSchema ?? schema);
  return checkRules(schema);
}
