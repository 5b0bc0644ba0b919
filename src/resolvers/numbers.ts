// From a number as a CRM holds it to one that the switch can dial.
import { type DialPrefixes, readNumber, withPrefix } from '../live/model/phone-number.js';
import { badInput } from './errors.js';

export const MAX_NUMBER_LENGTH = 200;

export function dialable(field: string, given: string, prefixes: DialPrefixes = []): string {
  if (given.length > MAX_NUMBER_LENGTH) throw badInput(field, 'is too long for a number');
  const { number, isLabel, extension } = readNumber(given);
  if (extension)
    throw badInput(
      field,
      `ends in the extension "${extension}", which cannot be dialled. Dial the number alone, and then use sendDtmf`,
    );
  if (!number) throw badInput(field, 'must not be empty');
  return isLabel ? number : withPrefix(number, prefixes);
}
