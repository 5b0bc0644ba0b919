import * as enums from './enums.js';
import * as masks from './masks.js';
import * as nulls from './nulls.js';

export { enums, masks, nulls };
export type EnumName = keyof typeof enums;
export type MaskName = keyof typeof masks;
export type NullName = keyof typeof nulls;

type Table = Readonly<Record<string, number>>;
type Unprefixed<T extends Table, P extends string> = { [K in keyof T]: K extends `${P}${infer N}` ? N : K }[keyof T] &
  string;

/** Cisco's name for a value, if the table lists it. */
export const nameOf = <T extends Table>(table: T, value: number): (keyof T & string) | undefined =>
  Object.keys(table).find((name) => table[name] === value);

/** The names of the bits that are set. */
export const bitsOf = <T extends Table>(table: T, mask: number): (keyof T & string)[] =>
  Object.keys(table).filter((name) => ((table[name] ?? 0) & mask) !== 0);

export const combine = (bits: readonly number[]): number => bits.reduce((mask, bit) => mask | bit, 0) >>> 0;

export interface Vocabulary<Name extends string> {
  readonly names: readonly Name[];
  name(value: number | undefined): Name | undefined;
}
export type NameIn<V> = V extends Vocabulary<infer Name> ? Name : never;

/** An enum's names without their prefix. NONE stands for an absent value, so it is left out. */
export function enumNames<T extends Table, P extends string>(
  table: T,
  prefix: P,
): Vocabulary<Exclude<Unprefixed<T, P>, 'NONE'>> {
  type Name = Exclude<Unprefixed<T, P>, 'NONE'>;
  const byValue = new Map<number | undefined, Name>();
  for (const [full, value] of Object.entries(table)) {
    const name = full.startsWith(prefix) ? full.slice(prefix.length) : full;
    if (name !== 'NONE') byValue.set(value, name as Name);
  }
  return { names: [...byValue.values()], name: (value) => byValue.get(value) };
}
