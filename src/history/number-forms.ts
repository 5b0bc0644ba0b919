// The forms in which the history may hold one customer's number. The switch stores what it dialled or was sent.
import { createRequire } from 'node:module';
import type * as Numbering from 'libphonenumber-js/min';
import { customerNumberIn, type DialPlan, readNumber, withPrefix } from '../live/model/phone-number.js';

/** The numbering plans are loaded on first use, since only a site that names its country needs them. */
const numbering = (): typeof Numbering => createRequire(import.meta.url)('libphonenumber-js/min') as typeof Numbering;

export const isCountry = (code: string): boolean => numbering().isSupportedCountry(code);

/** A number as it is written abroad, and as it is dialled in `country`. */
function formsIn(country: Numbering.CountryCode, number: string): string[] {
  const parsed = numbering().parsePhoneNumberFromString(number, { defaultCountry: country, extract: false });
  if (!parsed?.isPossible()) return [];
  const dialled = [parsed.format('IDD', { fromCountry: country })];
  // Without its plus, a foreign number could be another customer's national one.
  const isDomestic = parsed.countryCallingCode === numbering().getCountryCallingCode(country);
  if (isDomestic) dialled.push(parsed.formatNational(), parsed.nationalNumber, parsed.number.slice(1));
  return [parsed.number, ...dialled.flatMap((form) => (form ? form.replace(/\D/g, '') : []))];
}

/** Gives no form for a text that holds no number. */
export function formsOf(given: string, { dialPrefixes = [], country }: Partial<DialPlan> = {}): string[] {
  const { number, isLabel } = readNumber(given);
  if (isLabel) return [...new Set([given, customerNumberIn(given) ?? given])];
  if (!number) return [];
  const undone = dialPrefixes
    .map(([from, to]) => from + number.slice(to.length))
    .filter((original) => original && withPrefix(original, dialPrefixes) === number);
  const written = [number, ...undone].flatMap((form) => [
    form,
    ...(country ? formsIn(country as Numbering.CountryCode, form) : []),
  ]);
  return [...new Set(written.flatMap((form) => [form, withPrefix(form, dialPrefixes)]))].filter(Boolean);
}
