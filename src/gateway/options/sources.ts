// The places that options come from.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isFile, looksLikePath } from '../../history/location.js';
import { readText } from '../../config/files.js';
import { UsageError } from '../../config/usage-error.js';
import { isRecord, shownKey } from '../../config/data.js';
import { camel, envName, FILE, kebab, type OptionTable } from '../../config/kinds.js';
import { type Lookup, parseExpanded } from '../../config/placeholders.js';

/** Values from one place, and what that place calls an option. */
export interface Source {
  readonly values: Readonly<Record<string, unknown>>;
  /** The folder of a file. Its paths are relative to that, and its placeholders have been expanded. */
  readonly folder?: string;
  label(name: string): string;
}

export const fromFlags = (values: Source['values']): Source => ({ values, label: (name) => `--${kebab(name)}` });

/** An empty variable counts as unset, since that is how Compose and Helm pass on one that is. */
export function fromEnvironment(
  table: OptionTable,
  lookup: Lookup,
  labelOf = (variable: string): string => variable,
): Source {
  const values = Object.fromEntries(Object.keys(table).map((name) => [name, lookup(envName(name)) || undefined]));
  return { values, label: (name) => labelOf(envName(name)) };
}

/** Whether a value is relative to its config file. A URL is not, and neither is what --history takes in place of a path. */
function isPath(name: string, value: string, folder: string): boolean {
  if (name !== 'history') return !/^$|^[a-z][a-z+]+:[^\\]/i.test(value);
  return isFile(value) && value !== '' && (looksLikePath(value) || existsSync(resolve(folder, value)));
}

export function fromConfigFile(path: string, known: OptionTable, lookup: Lookup): Source {
  const data = parseExpanded(readText(path, '--config'), lookup, `--config: ${path}`);
  // A file that a failed deployment left empty would otherwise start the simulator, with no authentication.
  if (data === null || data === undefined) throw new UsageError(`--config: ${path} is empty.`);
  if (!isRecord(data)) throw new UsageError(`--config: ${path} must hold options by name, such as "port: 4000".`);
  const folder = dirname(path);
  const spellings = new Map<string, string>();
  const values: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(data)) {
    const name = camel(key);
    checkKnown(known, name, `${shownKey(key)} in ${path}`);
    if (spellings.has(name)) throw new UsageError(`${key} in ${path} is given twice.`);
    // An empty `api-keys:` must not pass for a decision to have none.
    if (value === null) throw new UsageError(`${key} in ${path} has no value.`);
    const isRelative = known[name]?.value?.endsWith(FILE) && typeof value === 'string' && isPath(name, value, folder);
    values[name] = isRelative ? resolve(folder, value) : value;
    spellings.set(name, key);
  }
  return { values, folder, label: (name) => `${spellings.get(name)} in ${path}` };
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
