// Checks the other things that a gateway with these options needs. It only reads, and posts to no webhook.
import { accessSync, closeSync, constants, existsSync, openSync, readSync } from 'node:fs';
import { dirname } from 'node:path';
import { sql } from 'kysely';
import { newClient, type RedisOptions } from '../../cluster/dial.js';
import { Sentinels } from '../../cluster/sentinels.js';
import { messageOf } from '../../cti/errors.js';
import { silentLogger } from '../../cti/logger.js';
import type { Resolved } from '../../config/kinds.js';
import { keySet, redisSettings } from '../../gateway/options/settings.js';
import { setupProblem } from '../../history/database/failures.js';
import { openDatabase } from '../../history/database/open.js';
import { describeLocation, isFile, isPostgres } from '../../history/location.js';
import { type KeyServer, RemoteKeys } from '../../server/auth/remote-keys.js';
import type { doctorOptions } from '../options.js';
import type { Report } from './report.js';

const SQLITE_HEADER = 'SQLite format 3\0';

async function redisInfo(options: RedisOptions): Promise<string> {
  const sentinels = options.sentinels?.length ? new Sentinels(options) : undefined;
  const url = (await sentinels?.primary().finally(() => sentinels.close())) ?? new URL(options.url);
  const client = newClient(url, options).on('error', () => undefined);
  try {
    await client.connect();
    await client.sendCommand(['EVAL', 'return 1', '0']);
    // A managed Redis may refuse INFO, and the gateway does without it.
    return await client.sendCommand<string>(['INFO']).catch(() => '');
  } finally {
    if (client.isOpen) client.destroy();
  }
}

async function checkRedis(report: Report, options: RedisOptions): Promise<void> {
  const info = await redisInfo(options);
  const valueOf = (name: string): string | undefined => new RegExp(`^${name}:(\\S+)`, 'm').exec(info)?.[1];
  const policy = valueOf('maxmemory_policy') ?? 'noeviction';
  if (valueOf('role') === 'slave') return report.problem('It is a replica', 'Give the primary, or --redis-sentinels.');
  if (valueOf('cluster_enabled') === '1') return report.problem('It is a Redis Cluster', 'Use a single primary.');
  report.ok('Reachable, and it runs scripts');
  if (policy !== 'noeviction') report.note(`Its policy is ${policy}`, 'Set maxmemory-policy noeviction.');
  if (info && options.sentinels?.length && !valueOf('min_slaves_good_slaves'))
    report.note('It takes writes while it is cut off from its replicas', 'Set min-replicas-to-write 1.');
}

/** The file is not opened as a database, since that would create it, or change its permissions. */
function checkSqlite(report: Report, path: string): void {
  accessSync(dirname(path), constants.W_OK);
  if (!existsSync(path)) return report.ok('The file is not there yet, and this user can make it');
  const file = openSync(path, 'r+');
  const header = Buffer.alloc(SQLITE_HEADER.length);
  const length = readSync(file, header);
  closeSync(file);
  if (length && header.toString() !== SQLITE_HEADER) throw new Error('it is not a SQLite database');
  report.ok('It is a SQLite file that this user can write');
}

async function checkPostgres(report: Report, url: string): Promise<void> {
  const database = await openDatabase(url);
  const { rows } = await sql<{ isReadOnly: boolean; mayWrite: boolean }>`select
    current_setting('transaction_read_only') = 'on' as is_read_only,
    coalesce(has_table_privilege(to_regclass('cti_history'), 'update'), has_schema_privilege(current_schema(), 'create')) as may_write`
    .execute(database.main)
    .catch((error: unknown) => Promise.reject(new Error(setupProblem(error, 'postgres') ?? messageOf(error))))
    .finally(() => database.close());
  if (rows[0]?.isReadOnly) report.problem('It is read-only', 'Give the primary.');
  else if (rows[0]?.mayWrite) report.ok('Reachable, and this user can write there');
  else report.problem('This user cannot write there', 'Let it create tables in a schema of that database.');
}

async function checkKeyServer(report: Report, server: KeyServer): Promise<void> {
  const keys = new RemoteKeys(server, silentLogger);
  await keys.fetch();
  if (keys.lastFailure) throw new Error(keys.lastFailure);
  if (keys.count) report.ok(`It publishes ${keys.count} ${keys.count === 1 ? 'key' : 'keys'}`);
  else report.problem('It publishes no keys', "Give the jwks_uri of the issuer's discovery document.");
}

export async function checkServices(report: Report, settings: Resolved<typeof doctorOptions>): Promise<void> {
  const { history = '', jwks } = settings;
  const check = async (heading: string, option: string, run: () => unknown): Promise<void> => {
    report.heading(heading);
    try {
      await run();
    } catch (error) {
      report.problem(`It cannot be used: ${messageOf(error)}`, `Check ${option}, and that this machine can reach it.`);
    }
  };
  const redis = redisSettings(settings);
  if (redis) await check(`Redis: ${new URL(redis.url).host}`, '--redis', () => checkRedis(report, redis));
  if (isPostgres(history) || (history && isFile(history)))
    await check(`History: ${describeLocation(history)}`, '--history', () =>
      isPostgres(history) ? checkPostgres(report, history) : checkSqlite(report, history),
    );
  const keys = jwks === undefined ? undefined : keySet(jwks, settings);
  if (keys && 'url' in keys) await check(`Key server: ${keys.url.host}`, '--jwks', () => checkKeyServer(report, keys));
}
