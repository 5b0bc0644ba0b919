import SchemaBuilder, {
  BasePlugin,
  type PothosOutputFieldConfig,
  type SchemaTypes,
  unwrapOutputFieldType,
} from '@pothos/core';
import { defaultFieldResolver, type GraphQLSchema, type GraphQLTypeResolver } from 'graphql';
import type { Scope } from '../../resolvers/caller.js';
import { ownContext } from '../../resolvers/context.js';
import { isOpenType, OPEN_TYPES } from '../../resolvers/views.js';
import { guardExtensionField, guardExtensionSubscription, returnedTypeOf } from './extension-fields.js';
import { type Field, needingRead, needingScope, type Resolver } from './scopes.js';

export const GUARDS_PLUGIN = 'ctiGraphqlGuards';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- Pothos takes a plugin's types in no other way.
  namespace PothosSchemaTypes {
    interface Plugins<Types extends SchemaTypes> {
      ctiGraphqlGuards: GuardsPlugin<Types>;
    }
    // eslint-disable-next-line @typescript-eslint/no-unused-vars -- The parameter must match Pothos's declaration.
    interface SchemaBuilderOptions<Types extends SchemaTypes> {
      builtInSchema?: GraphQLSchema;
    }
  }
}

const ROOTS = ['Query', 'Mutation', 'Subscription'];

/** Wraps each field in the checks that it needs, so that neither our fields nor an extension's can miss one. */
export class GuardsPlugin<Types extends SchemaTypes> extends BasePlugin<Types> {
  private readonly typesUnderRoot = new Map<string, ReadonlySet<string>>();

  override wrapResolve(resolver: Resolver, config: PothosOutputFieldConfig<Types>): Resolver {
    const field = this.describe(config);
    const guarded = this.guard(resolver, field);
    // A subscription's scope is checked once, when it begins.
    return field.parentType === 'Subscription' ? guarded : needingScope(guarded, field);
  }

  override wrapSubscribe(
    subscribe: Resolver | undefined,
    config: PothosOutputFieldConfig<Types>,
  ): Resolver | undefined {
    const field = this.describe(config);
    if (!subscribe) return undefined;
    const guarded = this.isBuiltIn(field)
      ? this.withOwnContext(subscribe)
      : guardExtensionSubscription(subscribe, field);
    return needingScope(guarded, field);
  }

  /** Our records are private, so an extension's union is not asked which type one of them has. */
  override wrapResolveType(resolveType: GraphQLTypeResolver<unknown, object>): GraphQLTypeResolver<unknown, object> {
    return (value, ...rest) => returnedTypeOf(value) ?? resolveType(value, ...rest);
  }

  private guard(resolver: Resolver, field: Field): Resolver {
    if (this.isBuiltIn(field)) return this.withOwnContext(this.isLink(field) ? needingRead(resolver, field) : resolver);

    const { parentType, name } = field;
    const isOnBuiltInType = !ROOTS.includes(parentType) && this.builder.options.builtInSchema?.getType(parentType);
    if (isOnBuiltInType && !isOpenType(parentType))
      throw new Error(`${parentType}.${name} cannot be added. These types take fields: ${OPEN_TYPES.join(', ')}.`);
    const guarded = guardExtensionField(resolver, field);
    // An extension's field on our record leads to other data, as a link does, unless it names a scope of its own.
    const needsRead = !field.scope && (isOnBuiltInType || this.isLink(field));
    return needsRead ? needingRead(guarded, field) : guarded;
  }

  /** With an extension, graphql-js passes the context that plugins and the extension share. */
  private withOwnContext(resolve: Resolver): Resolver {
    if (!this.builder.options.builtInSchema || resolve === defaultFieldResolver) return resolve;
    return (parent, args, context, info) => resolve(parent, args, ownContext(context), info);
  }

  private isBuiltIn({ parentType, name }: Field): boolean {
    const { builtInSchema } = this.builder.options;
    const type = builtInSchema?.getType(parentType);
    return !builtInSchema || (type !== undefined && 'getFields' in type && name in type.getFields());
  }

  /**
   * Whether the field leads from one record to another, which a caller without `read` may not follow from the record
   * that its command returns. Any type that a query can return counts as a record, so new fields are covered too.
   */
  private isLink({ parentType, type, kind }: Field): boolean {
    if (kind !== 'Object' || ROOTS.includes(parentType)) return false;
    const records = this.typesUnder('Query');
    const isPayload = this.typesUnder('Mutation').has(parentType) || this.typesUnder('Subscription').has(parentType);
    return records.has(type) && (records.has(parentType) || !isPayload);
  }

  private typesUnder(root: string): ReadonlySet<string> {
    const fields = this.builder.configStore.getFields(root, 'Object');
    const types =
      this.typesUnderRoot.get(root) ?? new Set([...fields.values()].map((each) => this.describe(each).type));
    this.typesUnderRoot.set(root, types);
    return types;
  }

  private describe({ parentType, name, type, extensions }: PothosOutputFieldConfig<Types>): Field {
    const target = this.builder.configStore.getTypeConfig(unwrapOutputFieldType(type));
    let listDepth = 0;
    for (let inner = type; inner.kind === 'List'; inner = inner.type) listDepth++;
    return {
      parentType,
      name,
      type: target.name,
      kind: target.graphqlKind,
      listDepth,
      isNullable: type.nullable,
      scope: extensions?.scope as Scope | undefined,
    };
  }
}

SchemaBuilder.registerPlugin(GUARDS_PLUGIN, GuardsPlugin);
