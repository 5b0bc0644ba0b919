// What --history and the webhooks accept.
import { existsSync } from 'node:fs';
import { z } from 'zod';
import { IN_MEMORY, isFile, isPostgres, looksLikePath, OFF } from '../../history/location.js';
import { checkedText, checkUrlPassword, integer, listOf, number, oneOf, text } from '../../config/kinds.js';
import { binding } from './values.js';

export const historyLocation = z.preprocess(
  (value) => (typeof value === 'string' ? value.trim() : value),
  checkedText((value) => {
    if (isPostgres(value)) checkUrlPassword(value);
    const isRight = isPostgres(value)
      ? URL.canParse(value.replace(/@\//, '@socket/'))
      : isFile(value) && (looksLikePath(value) || existsSync(value));
    if (!isRight && value !== OFF && value !== IN_MEMORY)
      throw new Error(
        `it must be a file's path such as calls.db, postgres://USER:PASSWORD@HOST/DATABASE with signs in the password percent-encoded, or ${OFF}`,
      );
  }),
);

const url = checkedText((value) => {
  if (!URL.canParse(value) || !/^https?:\/\//i.test(value))
    throw new Error('it must look like https://crm.example.com/calls');
  const { username, password } = new URL(value);
  if (username || password) throw new Error('a password goes in an Authorization header, under `headers`');
});

const OUR_HEADERS = /^(webhook-|content-length$|transfer-encoding$|connection$|host$|keep-alive$|upgrade$|expect$)/i;

const headers = z
  .record(z.string(), text.trim().regex(/^[\t -~]*$/, { error: 'must be one line of ASCII' }), {
    error: 'must be values by name',
  })
  .refine((all) => Object.keys(all).every((name) => /^[\w!#$%&'*+.^`|~-]+$/.test(name) && !OUR_HEADERS.test(name)), {
    error: 'has a name that is not valid, or that the gateway sets itself',
  });

const isSecret = (value: string): boolean => /^whsec_[A-Za-z\d+/]{32,}={0,2}$/.test(value);

const isGiven = z.unknown().refine((value): boolean => value !== undefined, { error: 'is missing' });

const secrets = listOf(text).refine((all) => all.length > 0 && all.every(isSecret), {
  error: 'must be whsec_ and at least 24 bytes in base64, as from: echo whsec_$(openssl rand -base64 32)',
});

const oauth = z.strictObject(
  {
    tokenUrl: url,
    clientId: text,
    clientSecret: text,
    scope: z.preprocess((value) => (Array.isArray(value) ? value.join(' ') : value), text).optional(),
    audience: text.optional(),
    resource: text.optional(),
    params: z
      .record(z.string(), text, { error: 'must be values by name' })
      .refine((all) => !('client_id' in all || 'client_secret' in all), {
        error: 'must not have the client, which goes in client-id and client-secret',
      })
      .optional(),
    credentialsIn: oneOf(['header', 'body']).optional(),
  },
  { error: 'must have token-url, client-id and client-secret' },
);

const webhook = z
  .strictObject({
    name: text.regex(/^[\w.-]{1,64}$/, { error: 'must be up to 64 letters, digits, dots and dashes' }),
    url,
    secret: isGiven.pipe(secrets),
    subscription: text,
    variables: z.record(z.string(), z.unknown(), { error: 'must be values by name' }).optional(),
    headers: headers.optional(),
    oauth: oauth.optional(),
    ...binding,
    batch: integer(1, 1_000).default(1),
    timeout: number(0.05, 120).default(15),
    giveUpAfter: number(0.05).default(3_600),
  })
  .refine(({ oauth, headers = {} }) => !oauth || !Object.keys(headers).some((name) => /^authorization$/i.test(name)), {
    error: 'has both oauth and an Authorization header',
  });

export const webhooks = z
  .array(webhook, { error: 'must be a list' })
  .refine((all) => new Set(all.map(({ name }) => name)).size === all.length, { error: 'has the same name twice' });
