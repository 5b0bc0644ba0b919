import { readFileSync } from 'node:fs';
import {
  buildSchema,
  Kind,
  parse,
  parseType,
  print,
  TypeInfo,
  valueFromASTUntyped,
  visit,
  visitWithTypeInfo,
} from 'graphql';

let schema: ReturnType<typeof buildSchema> | undefined;

/** The published schema, which is all that a client knows. */
export const publishedSchema = () =>
  (schema ??= buildSchema(readFileSync('schema.graphql', 'utf8'), { assumeValid: true, noLocation: true }));

/** Moves every argument of a document into a variable, as real clients send them. */
export function withVariables(text: string): [query: string, variables: Record<string, unknown>] {
  const types = new TypeInfo(publishedSchema());
  const variables: Record<string, unknown> = {};
  const definitions: object[] = [];
  const document = visit(
    parse(text),
    visitWithTypeInfo(types, {
      Argument: {
        leave(node) {
          const variable = { kind: Kind.VARIABLE, name: { kind: Kind.NAME, value: `v${definitions.length}` } };
          variables[variable.name.value] = valueFromASTUntyped(node.value);
          definitions.push({ kind: Kind.VARIABLE_DEFINITION, variable, type: parseType(String(types.getInputType())) });
          return { ...node, value: variable };
        },
      },
      OperationDefinition: { leave: (node) => ({ ...node, variableDefinitions: definitions }) },
    }),
  );
  return [print(document), variables];
}

function sampleOf(type): string {
  if (type.ofType) return String(type).startsWith('[') ? '[]' : sampleOf(type.ofType);
  if (type.getValues) return type.getValues()[0].name;
  if (type.getFields) return `{ ${samplesFor(Object.values(type.getFields()))} }`;
  return type.name === 'DateTime' ? '"2100-01-01T00:00:00Z"' : '"1"';
}

const samplesFor = (args) =>
  args
    .filter(({ type }) => String(type).endsWith('!'))
    .map(({ name, type }) => `${name}: ${sampleOf(type)}`)
    .join();

/** A value for each required argument of a field, in brackets if there are any. */
export const requiredArguments = (args) => samplesFor(args) && `(${samplesFor(args)})`;
