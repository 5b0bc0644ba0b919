// Which records have a customer's number that came from the call data `customerPhoneNumber`, and is hidden with it.
import type { SensitiveData } from '../live/model/sensitive-data.js';
import type { CallRecord } from './records.js';

/**
 * An earlier release's record has no mark, and the next agent's record of a dialer's customer lacks the data as well. So
 * there, any outbound record counts whose customer is not simply the number that was dialled.
 */
export function hasNumberFromData(record: CallRecord): boolean {
  const { data, isNumberFromData, direction, customerNumber, dialedNumber } = record;
  if (data.customerPhoneNumber) return true;
  return isNumberFromData ?? (direction === 'OUTBOUND' && customerNumber !== dialedNumber);
}

/** The same as a condition in SQL. */
export const WITH_NUMBER_FROM_DATA = `(
  (data like '%"customerPhoneNumber":"%' and data not like '%"customerPhoneNumber":""%')
  or coalesce(is_number_from_data = 1, direction = 'OUTBOUND' and customer_number <> coalesce(dialed_number, ''), 1 = 0))`;

export const visibleNumberOf = (record: CallRecord, hidden: SensitiveData): string | null =>
  hidden.has('customerPhoneNumber') && hasNumberFromData(record) ? null : record.customerNumber;
