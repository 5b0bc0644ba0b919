// Gives `sslmode` the meanings that it has in psql. The driver takes most modes for `verify-full`.
import { readFileSync } from 'node:fs';
import { UnusableDatabaseError } from '../errors.js';

function checkFiles(parameters: URLSearchParams): void {
  for (const name of ['sslrootcert', 'sslcert', 'sslkey']) {
    const path = parameters.get(name);
    try {
      if (path && path !== 'system') readFileSync(path);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new UnusableDatabaseError(
        `${path} cannot be read (${code}). Correct ${name} in the URL, and let the gateway's user read that file`,
      );
    }
  }
}

function modesFor(mode: string, hasOwnCa: boolean): string[] | undefined {
  if (mode === 'prefer') return ['prefer', 'disable'];
  if (mode === 'allow') return ['disable', 'prefer'];
  // Anyone can get a certificate from a public authority, so without a CA of the site's the name is checked too.
  if (mode === 'verify-ca') return [hasOwnCa ? mode : 'verify-full'];
  // psql's `require` checks nothing. Earlier releases verified the server, and sites rely on that.
  return mode === 'require' ? ['verify-full'] : undefined;
}

/** The URLs to try, in order. The driver takes the last value of a parameter, so changes are appended. */
export function urlsToTry(url: string): string[] {
  const parameters = new URLSearchParams(url.split('?')[1]);
  checkFiles(parameters);
  const withMore = (base: string, more: string): string => `${base}${base.includes('?') ? '&' : '?'}${more}`;
  const ca = parameters.get('sslrootcert');
  const base = ca === 'system' ? withMore(url, 'sslrootcert=&sslmode=verify-full') : url;
  const mode = parameters.get('sslmode') ?? process.env.PGSSLMODE ?? '';
  const isTakenAsGiven = ca === 'system' || (mode === 'require' && parameters.get('uselibpqcompat') === 'true');
  const modes = isTakenAsGiven ? undefined : modesFor(mode, Boolean(ca));
  return modes?.map((each) => withMore(url, `uselibpqcompat=true&sslmode=${each}`)) ?? [base];
}
