import type { Fields } from '../../cti/messages/types.js';
import { isSame } from './same.js';

export interface CallVariable {
  readonly number: number;
  readonly value: string;
}

export interface NamedVariable {
  readonly name: string;
  readonly index?: number;
  readonly value: string;
}

/** A cleared value is kept as an empty string, so that an older snapshot cannot bring it back. */
export interface CallData {
  readonly variables: readonly CallVariable[];
  readonly namedVariables: readonly NamedVariable[];
  readonly wrapUp?: string;
  readonly callerEnteredDigits?: string;
  readonly userToUserInfo?: string;
  readonly customerPhoneNumber?: string;
  readonly customerAccountNumber?: string;
}

/** Cisco's "call context": the fields that describe a call. Each message has some of them. */
export type CallContext = Partial<Fields<'CALL_DATA_UPDATE_EVENT'>>;

export const NO_DATA: CallData = { variables: [], namedVariables: [] };

export const VARIABLE_FIELDS = ([1, 2, 3, 4, 5, 6, 7, 8, 9, 10] as const).map(
  (number) => `callVariable${number}` as const,
);

// A bound that no real call reaches, since a call's named variables may take only 2,000 bytes.
const MAX_NAMED_VARIABLES = 1_000;

export function dataOf(context: CallContext): CallData {
  const variables: CallVariable[] = [];
  VARIABLE_FIELDS.forEach((field, index) => {
    const value = context[field];
    if (value !== undefined) variables.push({ number: index + 1, value });
  });
  return {
    variables,
    namedVariables: [...(context.namedVariables ?? []), ...(context.namedArrays ?? [])],
    wrapUp: context.callWrapupData,
    callerEnteredDigits: context.callerEnteredDigits,
    userToUserInfo: context.userToUserInfo,
    customerPhoneNumber: context.customerPhoneNumber,
    customerAccountNumber: context.customerAccountNumber,
  };
}

function overlay<T>(under: readonly T[], over: readonly T[], keyOf: (item: T) => unknown): readonly T[] {
  if (!over.length || !under.length) return over.length ? over : under;
  return [...new Map([...under, ...over].map((item) => [keyOf(item), item])).values()];
}

/** Gives `newer` with `older`'s entries in place of equal ones. A server repeats the whole set when one value changes. */
export function reusing(older: readonly NamedVariable[], newer: readonly NamedVariable[]): readonly NamedVariable[] {
  const reused = newer.map((variable, at) => {
    const isEqual = (other?: NamedVariable): boolean =>
      other?.value === variable.value && other.name === variable.name && other.index === variable.index;
    return (isEqual(older[at]) ? older[at] : older.find(isEqual)) ?? variable;
  });
  return reused.length === older.length && reused.every((variable, at) => variable === older[at]) ? older : reused;
}

/** Lays `newer` over `older`. Returns `older` itself if nothing changed, so that the log keeps no second copy. */
export function mergeData(older: CallData, newer: CallData): CallData {
  const named = overlay(older.namedVariables, newer.namedVariables, ({ name, index }) => `${name}[${index}]`);
  const merged = {
    variables: overlay(older.variables, newer.variables, ({ number }) => number).toSorted(
      (a, b) => a.number - b.number,
    ),
    namedVariables: reusing(older.namedVariables, named.slice(-MAX_NAMED_VARIABLES)),
    wrapUp: newer.wrapUp ?? older.wrapUp,
    callerEnteredDigits: newer.callerEnteredDigits ?? older.callerEnteredDigits,
    userToUserInfo: newer.userToUserInfo ?? older.userToUserInfo,
    customerPhoneNumber: newer.customerPhoneNumber ?? older.customerPhoneNumber,
    customerAccountNumber: newer.customerAccountNumber ?? older.customerAccountNumber,
  };
  return isSame(older, merged) ? older : merged;
}

/** The data that has been written between `before` and `now`. */
export function writtenSince(before: CallData, now: CallData): CallData {
  const text = (field: 'wrapUp' | 'callerEnteredDigits' | 'userToUserInfo'): string | undefined =>
    now[field] === before[field] ? undefined : now[field];
  return {
    variables: now.variables.filter((variable) => !before.variables.includes(variable)),
    namedVariables: now.namedVariables.filter((variable) => !before.namedVariables.includes(variable)),
    wrapUp: text('wrapUp'),
    callerEnteredDigits: text('callerEnteredDigits'),
    userToUserInfo: text('userToUserInfo'),
  };
}

export const variableOf = (data: CallData, number: number): string | undefined =>
  data.variables.find((variable) => variable.number === number)?.value || undefined;

export const namedVariableOf = (data: CallData, name: string, index: number | undefined): string | undefined =>
  data.namedVariables.find((variable) => variable.name === name && variable.index === index)?.value || undefined;

export interface RouterCallKey {
  readonly day: number;
  readonly callId: number;
  readonly sequenceNumber?: number;
}

/** A real key's call ID is never 0. A direct call has that, perhaps with a day, and it links nothing. */
export function routerCallKeyOf(context: CallContext): RouterCallKey | undefined {
  const { routerCallKeyDay: day = 0, routerCallKeyCallId: callId = 0, routerCallKeySequenceNumber } = context;
  return callId ? { day, callId, sequenceNumber: routerCallKeySequenceNumber } : undefined;
}
