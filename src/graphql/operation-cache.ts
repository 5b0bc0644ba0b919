import { type DocumentNode, type GraphQLError, type GraphQLSchema, specifiedRules, type ValidationRule } from 'graphql';
import { LRUCache } from 'lru-cache';
import { parseWithinLimits, unlessTooDeep, validateBy, validateBySpecification } from './document.js';
import type { Limits } from './limits.js';
import { Operation } from './operation.js';

const CACHED_DOCUMENT_BYTES = 32 * 1024 * 1024;
const SPECIFIED_RULES = new Set(specifiedRules);

const keyOf = (query: string, operationName: string | undefined): string =>
  `${JSON.stringify(operationName ?? '')}${query}`;

/** Parses, validates and measures each document once. Plugins still see every step of every request. */
export class OperationCache {
  private readonly operations = new LRUCache<string, Operation>({
    max: 2_000,
    maxSize: CACHED_DOCUMENT_BYTES,
    sizeCalculation: ({ bytes }) => bytes,
  });
  /** A document that a plugin has supplied or changed has no key, and so is never cached under a client's text. */
  private readonly keys = new WeakMap<DocumentNode, string>();
  private readonly validFor = new WeakMap<DocumentNode, GraphQLSchema>();

  constructor(private readonly limits: Limits) {}

  parse(query: string, operationName: string | undefined): DocumentNode {
    const key = keyOf(query, operationName);
    const cached = this.operations.get(key);
    if (cached) return cached.document;
    const document = parseWithinLimits(query, this.limits);
    this.keys.set(document, key);
    return document;
  }

  /** The rules that plugins add may depend on the request, so their verdict is not kept. */
  validate(schema: GraphQLSchema, document: DocumentNode, rules: readonly ValidationRule[] = []): GraphQLError[] {
    return unlessTooDeep(this.limits, () => {
      const errors = this.validFor.get(document) === schema ? [] : validateBySpecification(schema, document);
      if (errors.length) return errors;
      this.validFor.set(document, schema);
      const added = rules.filter((rule) => !SPECIFIED_RULES.has(rule));
      return added.length ? validateBy(added, schema, document) : [];
    });
  }

  /** Takes a document through all three steps, and throws its first error. */
  check(schema: GraphQLSchema, query: string): Operation {
    const document = this.parse(query, undefined);
    const [error] = this.validate(schema, document);
    if (error) throw error;
    return this.operationOf(schema, document, undefined);
  }

  /** Throws if the operation is over a limit. */
  operationOf(schema: GraphQLSchema, document: DocumentNode, operationName: string | undefined): Operation {
    const key = this.keys.get(document);
    const isOwn = key?.startsWith(keyOf('', operationName)) === true;
    const cached = isOwn ? this.operations.get(key) : undefined;
    if (cached?.document === document && cached.schema === schema) return cached;
    const operation = new Operation(schema, document, operationName, this.limits);
    if (isOwn) this.operations.set(key, operation);
    return operation;
  }
}
