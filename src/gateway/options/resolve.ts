import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { parseData, readText } from '../files.js';
import { UsageError } from '../usage-error.js';
import { camel, envName, FILE, kebab, type OptionTable, type Resolved } from './kinds.js';

/** Values from one place, and what that place calls an option. */
export interface Source {
  readonly values: Readonly<Record<string, unknown>>;
  label(name: string): string;
}

export const fromFlags = (values: Source['values']): Source => ({ values, label: (name) => `--${kebab(name)}` });

export function fromEnvironment(table: OptionTable, env: NodeJS.ProcessEnv): Source {
  const values = Object.fromEntries(Object.keys(table).map((name) => [name, env[envName(name)] || undefined]));
  return { values, label: envName };
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Keys may be written as the flags are, or in camelCase, at any depth. */
function camelKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(camelKeys);
  return isRecord(value)
    ? Object.fromEntries(Object.entries(value).map(([key, inner]) => [camel(key), camelKeys(inner)]))
    : value;
}

/** A path in the file is relative to the file. */
export function fromConfigFile(path: string, known: OptionTable): Source {
  const data = parseData(readText(path, '--config'), `--config: ${path}`, true);
  // A file that a failed deployment left empty would otherwise start the simulator, with no authentication.
  if (data === null || data === undefined) throw new UsageError(`--config: ${path} is empty.`);
  if (!isRecord(data)) throw new UsageError(`--config: ${path} must hold options by name, such as "port: 4000".`);
  const spellings = new Map<string, string>();
  const values: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(data)) {
    const name = camel(key);
    checkKnown(known, name, `${key} in ${path}`);
    if (spellings.has(name)) throw new UsageError(`${key} in ${path} is given twice.`);
    // An empty `api-keys:` must not pass for a decision to have none.
    if (value === null) throw new UsageError(`${key} in ${path} has no value.`);
    const isPath = known[name]?.value?.endsWith(FILE) && typeof value === 'string' && !/^https?:/.test(value);
    values[name] = isPath ? resolve(dirname(path), value) : value;
    spellings.set(name, key);
  }
  return { values, label: (name) => `${spellings.get(name)} in ${path}` };
}

export function checkKnown(table: OptionTable, name: string, label: string): void {
  if (Object.hasOwn(table, name)) return;
  const letters = (word: string): Set<string> => new Set(word.toLowerCase());
  const isClose = (other: string): boolean =>
    Math.abs(other.length - name.length) <= 1 &&
    [...letters(other)].filter((letter) => !letters(name).has(letter)).length <= 1 &&
    other[0] === name[0];
  const guess = Object.keys(table).find(isClose);
  throw new UsageError(`${label} is not an option.${guess ? ` Did you mean ${kebab(guess)}?` : ''}`);
}

/** Never quotes the value, which may be a secret. */
function explain(label: string, [issue]: z.core.$ZodIssue[], isPlainList: boolean | undefined): string {
  const place = isPlainList
    ? ''
    : (issue?.path ?? [])
        .map((step) => (typeof step === 'number' ? ` entry ${step + 1}` : `, ${String(step)}`))
        .join('');
  const problem =
    issue?.code === 'unrecognized_keys' ? `has the unknown field ${issue.keys.join(', ')}` : issue?.message;
  return `${label}${place && `:${place}`} ${problem}.`;
}

/** The first source that has an option gives its value. */
export function resolveOptions<T extends OptionTable>(table: T, sources: readonly Source[]): Resolved<T> {
  const entries = Object.entries(table).map(([name, { schema, value, isList }]) => {
    const source = sources.find(({ values }) => values[name] !== undefined);
    const label = source?.label(name) ?? name;
    const given = source?.values[name];
    const result = schema.safeParse(
      camelKeys(value === 'YAML' && typeof given === 'string' ? parseData(given, label, true) : given),
    );
    if (!result.success) throw new UsageError(explain(label, result.error.issues, isList));
    return [name, result.data];
  });
  return Object.fromEntries(entries) as Resolved<T>;
}
