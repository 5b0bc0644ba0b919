// Turns what users write into what the wire takes. The encoder checks lengths, characters and ranges.
import type { Input } from '../cti/messages/types.js';
import { type NamedVariable, VARIABLE_FIELDS } from '../live/model/call-data.js';
import { apiError, badInput } from './errors.js';

export type Maybe<T> = T | null | undefined;

export interface CallDataInput {
  readonly variables?: Maybe<readonly { readonly number: number; readonly value: string }[]>;
  readonly namedVariables?: Maybe<
    readonly { readonly name: string; readonly index?: Maybe<number>; readonly value: string }[]
  >;
  readonly wrapUp?: Maybe<string>;
  readonly userToUserInfo?: Maybe<string>;
}

export type DataFields = Pick<
  Input<'MAKE_CALL_REQ'>,
  (typeof VARIABLE_FIELDS)[number] | 'namedVariables' | 'namedArrays' | 'callWrapupData' | 'userToUserInfo'
>;

export function checkVariableNumber(field: string, number: number): number {
  if (number < 1 || number > VARIABLE_FIELDS.length)
    throw badInput(field, `must be from 1 to ${VARIABLE_FIELDS.length}`);
  return number;
}

export function dataFields(data: Maybe<CallDataInput>): DataFields {
  const variables: Record<string, string> = {};
  for (const { number, value } of data?.variables ?? []) {
    const field = `callVariable${checkVariableNumber('data.variables.number', number)}`;
    if (field in variables) throw badInput('data.variables', `has call variable ${number} twice`);
    variables[field] = value;
  }
  const named: NamedVariable[] = (data?.namedVariables ?? []).map(({ name, index, value }) => ({
    name,
    index: index ?? undefined,
    value,
  }));
  if (new Set(named.map(({ name, index }) => `${index} ${name}`)).size < named.length) {
    throw badInput('data.namedVariables', 'has the same variable twice');
  }
  return {
    ...variables,
    namedVariables: named.filter(({ index }) => index === undefined),
    namedArrays: named.flatMap(({ name, index, value }) => (index === undefined ? [] : { name, index, value })),
    callWrapupData: data?.wrapUp ?? undefined,
    userToUserInfo: data?.userToUserInfo ?? undefined,
  };
}

/** An ID that is a number on the wire. */
export function numericId(field: string, id: string, max = 0xfffffffe): number {
  if (!/^\d{1,10}$/.test(id) || Number(id) > max) throw badInput(field, `must be a whole number from 0 to ${max}`);
  return Number(id);
}

export function nonEmpty(field: string, value: string): string {
  if (!value) throw badInput(field, 'must not be empty');
  return value;
}

/** Requires exactly one of two arguments. */
export function checkOneOf(args: Record<string, unknown>): void {
  const given = Object.values(args).filter((value) => value !== undefined && value !== null);
  if (given.length !== 1)
    throw apiError('BAD_USER_INPUT', `Give ${Object.keys(args).join(' or ')}${given.length ? ', not both' : ''}.`);
}
