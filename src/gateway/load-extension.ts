import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { GraphQLSchema } from 'graphql';
import { messageOf } from '../cti/errors.js';
import type { Extension } from '../graphql/extension.js';
import { createSchema } from '../schema/create-schema.js';
import { UsageError } from '../config/usage-error.js';

export interface Api {
  readonly schema: GraphQLSchema;
  readonly extension?: Extension;
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A misspelt part would otherwise be ignored, and an allow-list with it. */
function checkShape(given: unknown): Extension {
  if (!isObject(given)) throw new Error('It must be an object with `schema`, `context` or `plugins`.');
  const { schema, context, plugins = [], ...others } = given;
  const [unknown] = Object.keys(others);
  if (unknown)
    throw new Error(`It has the unknown part \`${unknown}\`. Its parts are \`schema\`, \`context\` and \`plugins\`.`);
  for (const [name, part] of Object.entries({ schema, context }))
    if (part !== undefined && typeof part !== 'function') throw new Error(`Its \`${name}\` must be a function.`);
  // Envelop skips a false entry, so that a plugin can be conditional.
  if (!Array.isArray(plugins) || !plugins.every((plugin) => !plugin || isObject(plugin)))
    throw new Error(
      'Its `plugins` must be a list of objects. Call each function that makes one, as in `useTracing()`.',
    );
  return given;
}

async function importExtension(path: string): Promise<unknown> {
  const module = (await import(pathToFileURL(resolve(path)).href)) as { default?: unknown };
  if (module.default === undefined) throw new Error('It has no default export.');
  // TypeScript's CommonJS output keeps its default export one level further down.
  return isObject(module.default) && module.default.__esModule ? module.default.default : module.default;
}

/** Builds a gateway's own schema. `given` is an extension, or the path of a module whose default export is one. */
export async function loadApi(given: unknown): Promise<Api> {
  if (given === undefined) return { schema: createSchema() };
  try {
    const extension = checkShape(typeof given === 'string' ? await importExtension(given) : given);
    return { schema: createSchema(extension), extension };
  } catch (error) {
    const name = typeof given === 'string' ? `--extension: ${given}` : 'The extension';
    throw new UsageError(`${name} cannot be used. ${messageOf(error)}`, { cause: error });
  }
}
