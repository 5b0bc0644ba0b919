// Walks over parsed YAML.
import type { z } from 'zod';
import { camel } from './kinds.js';

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

type Entry = [key: string, value: unknown];

/** The keys under these belong to a webhook, so they keep their spelling. */
const FOREIGN = ['headers', 'variables', 'params'];

export function mapEntries(data: unknown, change: (entry: Entry) => Entry): unknown {
  if (Array.isArray(data)) return data.map((item) => mapEntries(item, change));
  if (!isRecord(data)) return data;
  return Object.fromEntries(
    Object.entries(data).map(([key, value]) =>
      change([key, FOREIGN.includes(key) ? value : mapEntries(value, change)]),
    ),
  );
}

export function mapTexts(data: unknown, change: (text: string) => string): unknown {
  if (typeof data === 'string') return change(data);
  if (Array.isArray(data)) return data.map((item) => mapTexts(item, change));
  if (!isRecord(data)) return data;
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, mapTexts(value, change)]));
}

/** Keys may be written as the flags are, or in camelCase, at any depth. */
export const camelKeys = (data: unknown): unknown => mapEntries(data, ([key, value]) => [camel(key), value]);

/** A missing space or quote can turn a secret into a key, so only what looks like a name is shown. */
export function shownKey(key: string): string {
  const [name = ''] = /^[A-Za-z][a-z]{0,14}([-_A-Z][a-z]{0,14}){0,4}(?=$|[:=\s])/.exec(key) ?? [];
  return name === key ? key : `${name}…`;
}

/** Says what is wrong with an option's value. It never quotes the value, which may be a secret. */
export function explainIssues(issues: readonly z.core.$ZodIssue[]): { path: PropertyKey[]; message: string } {
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (!unknown) return issues[0] ?? { path: [], message: 'is wrong' };
  return { path: unknown.path, message: `has the unknown field ${unknown.keys.map(shownKey).join(', ')}` };
}
