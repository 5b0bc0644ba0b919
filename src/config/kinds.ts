// The kinds of option. Each takes its value as text too, which is how flags, the environment and YAML give it.
import { z } from 'zod';
import { itemsIn } from './lists.js';

export interface Option<Schema extends z.ZodType = z.ZodType> {
  readonly schema: Schema;
  /** The name of the option's value in `--help`. A switch has none. */
  readonly value?: string;
  readonly help: string;
  readonly isList?: boolean;
  readonly isSecret?: boolean;
  /** Reads the file that the value names. `lookup` gives the environment's variables for its placeholders. */
  readonly read?: (path: string, label: string, lookup: (name: string) => string | undefined) => unknown;
}
export type OptionTable = Readonly<Record<string, Option>>;

export type Resolved<T extends OptionTable> = { readonly [K in keyof T]: z.output<T[K]['schema']> };

export const option = <S extends z.ZodType>(value: string, schema: S, help: string): Option<S> => ({
  schema,
  value,
  help,
});

export function number(min: number, max = Number.MAX_SAFE_INTEGER, kind = 'a number'): z.ZodType<number> {
  const error = `must be ${kind} ${max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`}`;
  const checked = z.number({ error }).min(min, { error }).max(max, { error });
  const fromText = (value: unknown, context: z.RefinementCtx): unknown => {
    if (typeof value !== 'string' || !value.trim()) return value;
    // In much of the world 10.000 is ten thousand.
    const thousands = /^\s*[1-9]\d{0,2}(\.\d{3})+\s*$/.test(value) ? Number(value.replaceAll('.', '')) : Infinity;
    const readings = [thousands, Number(value)].filter(Number.isFinite).join(' or ');
    if (thousands <= max) context.addIssue(`is ambiguous, since its dot may separate thousands. Write ${readings}`);
    return Number(value);
  };
  return z.preprocess(fromText, kind === 'a number' ? checked : checked.int({ error }));
}

export const integer = (min: number, max?: number): z.ZodType<number> => number(min, max, 'a whole number');

export const text = z
  .string({ error: ({ input }) => (input === undefined ? 'is missing' : 'must be text') })
  .min(1, { error: 'must not be empty' });

export const oneOf = <const T extends readonly string[]>(values: T): z.ZodType<T[number]> =>
  z.literal(values, { error: `must be one of ${values.join(', ')}` });

/** A list, or text that holds one. */
export const listOf = <T>(item: z.ZodType<T>): z.ZodType<T[]> =>
  z.preprocess(
    (value) => [value].flat().flatMap((part: unknown) => (typeof part === 'string' ? itemsIn(part) : [part])),
    z.array(item),
  );

export const list = <T>(value: string, item: z.ZodType<T>, help: string): Option<z.ZodDefault<z.ZodType<T[]>>> => ({
  ...option(value, listOf(item).default([]), help),
  isList: true,
});

export const toggle = (help: string, byDefault = false): Option<z.ZodDefault<z.ZodType<boolean>>> => ({
  schema: (z.union([z.boolean(), z.stringbool()], { error: 'must be true or false' }) as z.ZodType<boolean>).default(
    byDefault,
  ),
  help,
});

export const FILE = 'FILE';
export const file = (help: string): Option<z.ZodOptional<typeof text>> => option(FILE, text.optional(), help);

export const fileOf = <N extends string>(name: N): `${N}File` => `${name}File`;

type Secret<N extends string, O> = Record<N, O> & Record<`${N}File`, ReturnType<typeof file>>;

/** An option, and a second one that reads it from a file. */
export const secret = <N extends string, O extends Option>(name: N, declared: O): Secret<N, O> =>
  ({ [name]: { ...declared, isSecret: true }, [fileOf(name)]: file('The same, from a file') }) as Secret<N, O>;

/** Text that `check` accepts. Its error becomes the option's. */
export const checkedText = (check: (text: string) => unknown): z.ZodType<string> =>
  text.superRefine((value, context) => {
    try {
      check(value);
    } catch (error) {
      context.addIssue({ code: 'custom', message: `is wrong: ${(error as Error).message.replace(/\.$/, '')}` });
    }
  });

/** A `#` or `/` in a password ends the URL's host early, and the URL may then still be valid, for another host. */
export function checkUrlPassword(url: string): void {
  if (/#|:\/\/[^/@]*\/[^?]*@/.test(url)) throw new Error('in its password, write # as %23 and / as %2F');
}

export const kebab = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
export const camel = (name: string): string =>
  name.replace(/[-_]([a-z])/g, (_, letter: string) => letter.toUpperCase());
export const ENV_PREFIX = 'CTI_GRAPHQL_';
export const envName = (name: string): string => ENV_PREFIX + kebab(name).replaceAll('-', '_').toUpperCase();
