// What the options that have a form of their own accept.
import { z } from 'zod';
import { isCountry } from '../../history/number-forms.js';
import { NEWEST_VERSION, OLDEST_VERSION, RELEASES } from '../../cti/codec/limits.js';
import { parseSides } from '../../cti/session/address.js';
import { itemsIn, withoutQuotes } from '../../config/lists.js';
import { SCOPES } from '../../resolvers/caller.js';
import { isRecord } from '../../config/data.js';
import { checkedText, checkUrlPassword, integer, listOf, oneOf, text } from '../../config/kinds.js';

export const version = z.preprocess(
  (value, context) => {
    const [release = ''] = /\b\d+\.\d+/.exec(String(value)) ?? [];
    if (RELEASES[release])
      context.addIssue(
        `takes the protocol's version, and not the release: release ${release} is protocol ${RELEASES[release]}`,
      );
    return value;
  },
  integer(OLDEST_VERSION, NEWEST_VERSION),
);

export const sides = z.preprocess(
  (value) => {
    const parts = [value].flat();
    return parts.every((side) => typeof side === 'string') ? parts.flatMap(itemsIn).join() : value;
  },
  z
    .string({ error: "must be HOST or HOST:PORT, or a list of two. An IPv6 address needs quotes: '[::1]:42027'" })
    .pipe(checkedText((value) => parseSides(value, false)) as z.ZodType<string, string>),
);

export const origin = checkedText((value) => {
  if (!URL.canParse(value) || !/^[a-z-]+:\/\/[^/?#*]+\/?$/i.test(value))
    throw new Error('an origin looks like https://crm.example.com, with no path or wildcard');
}).transform((value) => (new URL(value).origin === 'null' ? value.replace(/\/$/, '') : new URL(value).origin));

export const redisUrl = checkedText((value) => {
  checkUrlPassword(value);
  if (!URL.canParse(value) || !/^rediss?:\/\/[^/]+(\/\d*)?$/.test(value))
    throw new Error('it must look like redis://HOST:6379, or rediss://… for TLS');
});

/**
 * Matches a variable that a shell or template failed to expand. Anyone who has seen the file could send that as the
 * key.
 */
const PLACEHOLDER = /^(\$[A-Z\d]*_[A-Z\d_]*|\$env:\w+|%\w+%|\$\(\w+\)|\$?\{\{.*\}\})$/;

/** A secret that authenticates its holder. */
export const credential = (length: number): z.ZodString =>
  text
    .refine((value) => !PLACEHOLDER.test(value), {
      error: 'is a placeholder that nothing has filled in. To take it from the environment, write ${NAME}',
    })
    .min(length, { error: `must be at least ${length} characters long` });

export const binding = {
  agentId: text
    .trim()
    .regex(/^[^\s,;]+$/, { error: "must be one agent's ID. For several, use teamIds" })
    .optional(),
  teamIds: listOf(text).optional(),
};

const apiKey = z.strictObject({
  name: text,
  // A header can carry neither a line break, nor spaces at its ends.
  key: text.trim().regex(/^.*$/, { error: 'must be on one line' }).pipe(credential(16)),
  scopes: listOf(oneOf(SCOPES)),
  ...binding,
});

export const apiKeys = z
  .array(apiKey, { error: 'must be a list' })
  .refine((keys) => new Set(keys.map(({ key }) => key)).size === keys.length, { error: 'has the same key twice' });

const reasonCode = z.strictObject({
  code: integer(1, 0xffff),
  name: text,
  state: oneOf(['NOT_READY', 'LOGOUT']).optional(),
});

/** Reason codes, as a list or in the short form `{ 1: Lunch }`. */
export const reasonCodes = z.preprocess(
  (value) => (isRecord(value) ? Object.entries(value).map(([code, name]) => ({ code, name })) : value),
  z
    .array(reasonCode, { error: 'must be a list' })
    .refine((all) => new Set(all.map(({ code, state }) => `${code} ${state}`)).size === all.length, {
      error: 'has the same code twice',
    }),
);

/** A reason has spaces of its own, so only commas divide a text. */
export const wrapUpReasons = z.preprocess(
  (value) => {
    const reasons: unknown = typeof value === 'string' ? value.trim().split(/\s*,\s*/) : value;
    if (!Array.isArray(reasons)) return reasons;
    return reasons.map((reason: unknown) => (typeof reason === 'string' ? withoutQuotes(reason) : reason));
  },
  z.array(text.max(39, { error: 'must be at most 39 characters long' }), { error: 'must be a list' }),
);

const COUNTRY = { error: 'must be a country code of two letters, such as US or GB' };
export const country = z
  .string(COUNTRY)
  .toUpperCase()
  .refine((code) => code !== 'UK', { error: `${COUNTRY.error}. For the United Kingdom, write GB`, abort: true })
  .refine(isCountry, COUNTRY);

export const dialPrefix = z
  .string({ error: 'must look like +1=91' })
  .regex(/^[\d+*#]+=[\d+*#]*$/, { error: 'must look like +1=91' });
