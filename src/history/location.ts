// The forms of --history. This file loads no driver.
import { resolve } from 'node:path';

export const OFF = 'off';
export const IN_MEMORY = ':memory:';

export const isPostgres = (location: string): boolean => /^postgres(ql)?:\/\//i.test(location);
export const isFile = (location: string): boolean =>
  location !== OFF && location !== IN_MEMORY && !location.includes('://');

/** A word, a variable that nothing has filled in, or a connection string would make a file of that name, unnoticed. */
export const looksLikePath = (location: string): boolean =>
  /[./\\]/.test(location) &&
  !/:\/\/|^(postgres(ql)?|jdbc|sqlite|file):|(^|[\s;])(host|dbname|server)=|^(\$|%\w+%|\{\{)/i.test(location);

/** Where the history is, without the URL's password. */
export function describeLocation(location: string): string {
  if (!isPostgres(location)) return location === IN_MEMORY ? 'memory' : resolve(location);
  const { host, pathname } = new URL(location.replace(/@\//, '@socket/'));
  return `PostgreSQL at ${host}${pathname}`;
}
