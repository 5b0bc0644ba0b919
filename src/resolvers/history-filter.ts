// Checks a filter of the history, and limits it to its caller's reach before it gets to the database.
import type { History } from '../history/history.js';
import { formsOf } from '../history/number-forms.js';
import type { DataMatch, RecordFilter } from '../history/records.js';
import { DAY_MS } from '../history/summary/periods.js';
import type { RangeFilter } from '../history/summary/range.js';
import { hiddenFrom } from './access.js';
import type { Context } from './context.js';
import { badInput } from './errors.js';
import type { Maybe } from './input.js';
import { MAX_NUMBER_LENGTH } from './numbers.js';

export interface FilterInput extends Omit<RecordFilter, 'reach' | 'numbers' | 'hidesNumbers' | 'data'> {
  readonly customerNumber?: Maybe<string>;
  readonly data?: Maybe<{ readonly name: string; readonly value: string }>;
}

export const MAX_IDS = 5_000;
export const MAX_SUMMARY_DAYS = 366;

function matchOf({ search }: History, { name, value }: NonNullable<FilterInput['data']>): DataMatch {
  const key = search.keyOf(name);
  if (!key)
    throw badInput(
      'filter.data.name',
      `must be named by --history-search, which has ${search.names.join(', ') || 'no names'}`,
    );
  if (!value) throw badInput('filter.data.value', 'must not be empty');
  return { key, value };
}

export function filterOf(context: Context, history: History, filter: Maybe<FilterInput>): RecordFilter {
  const { caller, services } = context;
  for (const [name, value] of Object.entries(filter ?? {})) {
    const values = [value].flat();
    if (values.length > MAX_IDS) throw badInput(`filter.${name}`, `must have at most ${MAX_IDS} items`);
    if (values.some((each) => typeof each === 'string' && each.includes('\0')))
      throw badInput(`filter.${name}`, 'must not contain a NUL character');
  }
  const { customerNumber: number, data, ...rest } = filter ?? {};
  if ((rest.from ?? -Infinity) > (rest.to ?? Infinity)) throw badInput('filter.to', 'must not be before filter.from');
  if (number && number.length > MAX_NUMBER_LENGTH) throw badInput('filter.customerNumber', 'is too long for a number');
  return {
    ...rest,
    numbers: typeof number === 'string' ? formsOf(number, services.site) : undefined,
    hidesNumbers: typeof number === 'string' ? hiddenFrom(context).has('customerPhoneNumber') : undefined,
    data: data ? matchOf(history, data) : undefined,
    reach: caller.reach,
  };
}

/** Gives a summary's filter both ends. */
export function rangeOf(filter: RecordFilter): RangeFilter {
  const to = filter.to ?? Math.max(Date.now() + 1, filter.from ?? 0);
  const from = filter.from ?? to - DAY_MS;
  if (from < 0 || to - from > MAX_SUMMARY_DAYS * DAY_MS)
    throw badInput('filter.from', `must be after 1969, and at most ${MAX_SUMMARY_DAYS} days before filter.to`);
  return { ...filter, from, to };
}
