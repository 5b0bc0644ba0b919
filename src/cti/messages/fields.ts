// The helpers with which the message tables are written.
import type { Field, FloatingFields, WireType } from './layout.js';
import { tags } from './tags.js';

type Details = Omit<Field, 'type'>;
type FieldMaker<T extends WireType> = <const D extends Details = object>(details?: D) => { readonly type: T } & D;

const fieldOf =
  <T extends WireType>(type: T): FieldMaker<T> =>
  <D>(details?: D) => ({ type, ...(details as D) });

export const uchar = fieldOf('UCHAR');
export const ushort = fieldOf('USHORT');
export const int = fieldOf('INT');
export const uint = fieldOf('UINT');
export const time = fieldOf('TIME');
export const bool = fieldOf('BOOL');

type Tags = typeof tags;
type Tagged<N extends keyof Tags, Extra> = { readonly [K in N]: Tags[K] & Extra };

const pick = <N extends keyof Tags, Extra>(names: N[], extra: Extra): Tagged<N, Extra> =>
  Object.fromEntries(names.map((name) => [name, { ...tags[name], ...extra }])) as Tagged<N, Extra>;

export const optional = <N extends keyof Tags>(...names: N[]): Tagged<N, unknown> => pick(names, {});

export const required = <N extends keyof Tags>(...names: N[]): Tagged<N, { required: true }> =>
  pick(names, { required: true });

/** Optional floating fields that came with a later protocol version. */
export const since = <N extends keyof Tags>(version: number, ...names: N[]): Tagged<N, { since: number }> =>
  pick(names, { since: version });

export const list = <E extends FloatingFields>(
  countedBy: string,
  entry: E,
  maxEntries?: number,
): { entry: E; countedBy: string; maxEntries?: number } => ({ entry, countedBy, maxEntries });

/** A run of UINT counters, each named with the suffix of its period. */
export const counters = <N extends string, S extends string>(
  names: readonly N[],
  suffix: S,
): Record<`${N}${S}`, { type: 'UINT' }> =>
  Object.fromEntries(names.map((name) => [name + suffix, uint()])) as Record<`${N}${S}`, { type: 'UINT' }>;
