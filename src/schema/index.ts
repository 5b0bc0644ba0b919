// The schema with no extension, for codegen and tests. Each gateway builds one of its own.
import type { GraphQLSchema } from 'graphql';
import { createSchema } from './create-schema.js';

export { checkRules } from './create-schema.js';
export const schema: GraphQLSchema = createSchema();
