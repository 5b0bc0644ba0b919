// The names by which options refer to call data. Each is turned into a key, in which letter case plays no part.
import { MAX_ECC_NAME_BYTES } from '../../cti/codec/limits.js';
import { type CallData, VARIABLE_FIELDS } from './call-data.js';

export const TEXT_FIELDS = [
  'wrapUp',
  'callerEnteredDigits',
  'userToUserInfo',
  'customerPhoneNumber',
  'customerAccountNumber',
] as const;

const ECC = 'ecc:';

export const variableKey = (number: number): string => `variable${number}`;
export const eccKey = (name: string): string => ECC + name.toLowerCase();

const FIXED_KEYS = [...VARIABLE_FIELDS.map((_, index) => variableKey(index + 1)), ...TEXT_FIELDS];

/** A site may give an ECC variable any name. Only the usual ones pass without `ecc:`, so that a slip is noticed. */
const isUsualEccName = (name: string): boolean =>
  /^(user|ba|.*\.)/i.test(name) && !/^(usertouser|(call|data|variables?|namedvariables?)\.)/i.test(name);

/** The keys that a name stands for, which are none if it can match nothing. A `*` at its end stands for any text. */
export function keysOf(written: string): string[] {
  const [, prefix, name = '', star = ''] = /^(ecc:)?([^\s*[\]]*)(\*?)$/i.exec(written) ?? [];
  if (!name && !star) return [];
  const fits = (key: string): boolean =>
    star ? key.toLowerCase().startsWith(name.toLowerCase()) : key.toLowerCase() === name.toLowerCase();
  const fixed = prefix ? [] : FIXED_KEYS.filter(fits);
  const isEcc =
    prefix !== undefined ||
    (star ? fixed.length > 0 || isUsualEccName(name) : isUsualEccName(name) && !name.endsWith('.'));
  return isEcc && name.length <= MAX_ECC_NAME_BYTES ? [...fixed, eccKey(name) + star] : fixed;
}

/** Each value that is set, with its key. The elements of an ECC array share one. */
export const valuesIn = (data: CallData): (readonly [key: string, value: string])[] =>
  [
    ...data.variables.map(({ number, value }) => [variableKey(number), value] as const),
    ...data.namedVariables.map(({ name, value }) => [eccKey(name), value] as const),
    ...TEXT_FIELDS.map((field) => [field, data[field] ?? ''] as const),
  ].filter(([, value]) => value);
