// Tells a wrong set-up, which stops the start, from an outage, which passes, and from a fault of one record.
import { messageOf } from '../../cti/errors.js';
import { UnusableDatabaseError } from '../errors.js';
import type { Database } from './tables.js';

const textOf = (error: unknown): string => `${(error as { code?: string }).code} ${messageOf(error)}`;

/** The patterns are for PostgreSQL's code, or Node's, followed by the message. */
const POSTGRES_REMEDIES: readonly [RegExp, string][] = [
  [/password must be|no password/i, 'The server wants a password. Put it in the URL, or in PGPASSWORD'],
  [/^ERR_TLS_CERT_ALTNAME/, "Use a host name that the server's certificate has, or sslmode=verify-ca with sslrootcert"],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)/, "Renew the server's certificate, or correct this machine's clock"],
  [
    /^\w*(SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_)/,
    "Add sslrootcert=FILE to the URL, with the certificate that signed the server's",
  ],
  [/^ERR_OSSL/, 'Give sslcert and sslkey as a matching pair of PEM files'],
  [/does not support SSL/, 'Turn TLS on at the server, or give sslmode=prefer'],
  [
    /^28|^08P01 .*(authentication failed|no such user|SSL required)/i,
    "Check the URL's user, password and sslmode against what the server allows",
  ],
  [/^3D|^08P01 no such database/, 'Create the database, or correct its name'],
  [
    /^42501 must be owner/,
    "An upgrade changes the tables, which only their owner may do. Start this release once as that user, or grant the owner's role to this one",
  ],
  [
    /^42501 permission denied for (table|relation)/,
    "Grant the user select, insert, update and delete on all the history's tables",
  ],
  [/^3F|^42501/, 'Let the user create tables in a schema of that database'],
];

const SQLITE_OUTAGE = /^(ENOSPC|EDQUOT)|disk is full|disk I\/O error|database is locked/;

/** The message for an error that waiting will not cure. Undefined for an outage. */
export function setupProblem(error: unknown, kind: Database['kind']): string | undefined {
  const message = messageOf(error).replace(/\.$/, '');
  if (error instanceof UnusableDatabaseError) return message;
  if (kind === 'sqlite') return SQLITE_OUTAGE.test(textOf(error)) ? undefined : message;
  const [, remedy] = POSTGRES_REMEDIES.find(([pattern]) => pattern.test(textOf(error))) ?? [];
  return remedy && `${message}. ${remedy}`;
}

export const isAboutEncoding = (error: unknown): boolean => textOf(error).startsWith('22P05');

/** Whether the database has refused a value, so that the same write would fail for ever. */
export const isAboutValue = (error: unknown): boolean =>
  /^(22|23|54)[\dA-Z]{3} |constraint failed|datatype mismatch|too big/.test(textOf(error));
