import { isPostgres } from '../location.js';
import type { Database } from './tables.js';

/** Only the driver that is needed is loaded. Nothing connects until the first statement. */
export const openDatabase = async (location: string, { isForCommand = false } = {}): Promise<Database> =>
  isPostgres(location)
    ? (await import('./postgres.js')).openPostgres(location)
    : (await import('./sqlite.js')).openSqlite(location, isForCommand);
