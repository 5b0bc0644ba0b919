import { GraphQLError } from 'graphql';
import { z } from 'zod';
import { isoTime } from '../../resolvers/iso-time.js';
import { oncePerBuilder } from './builder.js';

const MAX_UINT = 0xffffffff;
const INSTANT = z.union([z.iso.datetime({ offset: true }), z.iso.datetime({ offset: true, precision: -1 })]);

/** Takes a space for the T, and an offset with no colon or no minutes, as databases and other languages write them. */
const inStrictForm = (text: string): string =>
  text
    .toUpperCase()
    .replace(/^([\d-]{10}) /, '$1T')
    .replace(/(T.*[+-]\d\d)(\d\d)?$/, (_, start: string, minutes: string = '00') => `${start}:${minutes}`);

export const declareScalars = oncePerBuilder((builder) => {
  builder.scalarType('DateTime', {
    description: 'A moment in ISO 8601 form, in UTC, such as 2026-01-31T09:30:00.000Z.',
    serialize: (time) => isoTime(Number(time)),
    parseValue(value) {
      // A time without an offset is refused, since it would be read in the time zone of the gateway's machine.
      const { data } = INSTANT.safeParse(typeof value === 'string' ? inStrictForm(value) : value);
      if (z.iso.date().safeParse(value).success)
        throw new GraphQLError(
          `DateTime needs a time and an offset beside the date, such as ${String(value)}T00:00:00Z.`,
        );
      if (!data)
        throw new GraphQLError('DateTime must be in ISO 8601 form, with Z or an offset, such as 2026-01-31T09:30:00Z.');
      return Date.parse(data);
    },
  });

  builder.scalarType('UInt', {
    description: "0 to 4,294,967,295 as a JSON number. GraphQL's Int stops at 2^31, and wire values do not.",
    serialize: (value) => value,
    parseValue(value) {
      if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= MAX_UINT) return value;
      throw new GraphQLError(`UInt must be a whole number from 0 to ${MAX_UINT}.`);
    },
  });
});
