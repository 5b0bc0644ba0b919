import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { readSecret } from '../../config/files.js';
import { UsageError } from '../../config/usage-error.js';
import { camelKeys, explainIssues, isRecord, mapEntries, shownKey } from '../../config/data.js';
import { fileOf, type Option, type OptionTable, type Resolved } from '../../config/kinds.js';
import { type Lookup, parseExpanded } from '../../config/placeholders.js';
import type { Source } from './sources.js';

interface Given {
  readonly value: unknown;
  readonly label: string;
  readonly folder?: string;
}

function explain(label: string, issues: z.core.$ZodIssue[], isPlainList: boolean | undefined): string {
  const { path, message } = explainIssues(issues);
  const steps = path.map((step) => (typeof step === 'number' ? ` entry ${step + 1}` : `, ${String(step)}`));
  const place = isPlainList || !steps.length ? '' : `:${steps.join('')}`;
  return `${label}${place} ${message}.`;
}

/** The first source that has an option, or the file of a secret one, gives its value. */
function find(name: string, { isSecret }: Option, sources: readonly Source[]): Given {
  for (const source of sources) {
    const { values, folder } = source;
    const value = values[name];
    const path = isSecret ? values[fileOf(name)] : undefined;
    if (typeof path === 'string') {
      const label = source.label(fileOf(name));
      if (value !== undefined) throw new UsageError(`Give ${source.label(name)} or ${label}, and not both.`);
      return { value: readSecret(path, label), label, folder: dirname(path) };
    }
    if (isSecret && folder === undefined && typeof value === 'string' && /^\$\{\w+\}$/.test(value))
      throw new UsageError(`${source.label(name)} is a placeholder that nothing has filled in.`);
    if (value !== undefined) return { value, label: source.label(name), folder };
  }
  return { value: undefined, label: name };
}

/** An entry of a list, such as an API key, may give `key-file` in place of `key`. */
function withSecrets(data: unknown, { label, folder = '' }: Given): unknown {
  for (const entry of [data].flat()) {
    const twice = isRecord(entry) && Object.keys(entry).find((key) => fileOf(key) in entry);
    if (twice) throw new UsageError(`${label}: give ${shownKey(twice)} or ${shownKey(twice)}-file, and not both.`);
  }
  return mapEntries(data, ([key, value]) =>
    /^(key|secret|clientSecret)File$/.test(key) && typeof value === 'string'
      ? [key.replace('File', ''), readSecret(resolve(folder, value), label)]
      : [key, value],
  );
}

/** Parses a value that is given as the text of YAML, or as the name of a file that holds it. */
function dataOf(option: Option, { value, label }: Given, lookup: Lookup): unknown {
  if (typeof value !== 'string') return value;
  if (option.read) return option.read(value, label, lookup);
  return option.value === 'YAML' ? parseExpanded(value, lookup, label) : value;
}

export function resolveOptions<T extends OptionTable>(
  table: T,
  sources: readonly Source[],
  lookup: Lookup = () => undefined,
): Resolved<T> {
  const entries = Object.entries(table).map(([name, option]) => {
    const given = find(name, option, sources);
    const data = dataOf(option, given, lookup);
    const result = option.schema.safeParse(withSecrets(camelKeys(data), given));
    if (!result.success) throw new UsageError(explain(given.label, result.error.issues, option.isList));
    return [name, result.data];
  });
  return Object.fromEntries(entries) as Resolved<T>;
}
