// The history's tests run on SQLite, or under `npm run test:postgres` on a PostgreSQL of their own.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openDatabase } from '../../src/history/database/open.js';
import { freePort } from './fake-server.js';
import { tempFolder } from './files.js';
import { afterTest, until } from './wait.js';

export const onPostgres = globalThis.ON_POSTGRES === true;

/** Debian keeps these off the path. */
function program(name: string) {
  const versions = existsSync('/usr/lib/postgresql') ? readdirSync('/usr/lib/postgresql') : [];
  return versions.length ? join('/usr/lib/postgresql', versions.sort().at(-1)!, 'bin', name) : name;
}

async function run(url: string, statement: string) {
  const { default: pg } = await import('pg');
  const client = new pg.Client(url);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

/** A folder with these files, and the options with which a server runs in it. The servers will not run as root. */
function serverFolder(files: Record<string, string>) {
  const folder = mkdtempSync(join(tmpdir(), 'cti-graphql-'));
  const idOf = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
  const user = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content, { mode: 0o600 });
  if (user) for (const name of ['', ...Object.keys(files)]) chownSync(join(folder, name), user.uid, user.gid);
  return { folder, options: { ...user, cwd: folder, stdio: 'ignore' as const } };
}

/** With `tls`, the user `secure` needs that and a password. */
async function startPostgres(tls?: { cert: string; key: string }) {
  const port = await freePort();
  const hba = 'host all cti,owner,guest 127.0.0.1/32 trust\nhostssl all secure 127.0.0.1/32 scram-sha-256\n';
  const { folder, options } = serverFolder({ hba, cert: tls?.cert ?? '', key: tls?.key ?? '' });
  execFileSync(program('initdb'), ['-D', 'data', '-U', 'cti', '-E', 'UTF8', '--no-locale', '-N'], options);
  const settings = [
    `hba_file=${folder}/hba`,
    ...(tls ? ['ssl=on', `ssl_cert_file=${folder}/cert`, `ssl_key_file=${folder}/key`] : []),
  ];
  const flags = ['-D', 'data', '-h', '127.0.0.1', '-p', String(port), '-k', '', '-F'];
  const child = spawn(program('postgres'), [...flags, ...settings.flatMap((setting) => ['-c', setting])], options);
  const url = `postgres://cti@127.0.0.1:${port}`;
  await until(() => run(`${url}/postgres`, 'select 1'));
  const stop = async () => {
    child.kill('SIGQUIT');
    await once(child, 'exit');
    rmSync(folder, { recursive: true });
  };
  return { url, stop };
}

let server: ReturnType<typeof startPostgres> | undefined;
let serial = 0;
afterAll(async () => (await server)?.stop());

export async function newPostgres(clauses = '') {
  const { url } = await (server ??= startPostgres());
  const name = `history${++serial}`;
  await run(`${url}/postgres`, `create database ${name} ${clauses}`);
  return `${url}/${name}`;
}

/** A server for this test alone. The URL is that of a user who needs TLS and a password. */
export async function ownPostgres(tls: { cert: string; key: string }) {
  const { url, stop } = await startPostgres(tls);
  afterTest(stop);
  await run(`${url}/postgres`, "create user secure superuser password 'hunter2'");
  return `${url.replace('cti@', 'secure:hunter2@')}/postgres`;
}

/** Gives the URL of the same database through PgBouncer, which has one connection to it for all its clients. */
export async function pgBouncerFor(location: string) {
  const [url, port] = [new URL(location), await freePort()];
  const { folder, options } = serverFolder({
    ini: `[databases]\n* = host=127.0.0.1 port=${url.port} user=cti\n[pgbouncer]\nlisten_addr = 127.0.0.1
listen_port = ${port}\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 1\n`,
  });
  const child = spawn(existsSync('/usr/sbin/pgbouncer') ? '/usr/sbin/pgbouncer' : 'pgbouncer', ['ini'], options);
  afterTest(() => (child.kill('SIGKILL'), rmSync(folder, { recursive: true })));
  url.port = String(port);
  await until(() => run(url.href, 'select 1'));
  return url.href;
}

/** What --history takes, for an empty database. */
export const newDatabase = async () => (onPostgres ? newPostgres() : join(tempFolder(), 'calls.db'));

export async function connectTo(location: string) {
  const database = await openDatabase(location);
  afterTest(() => database.close());
  return database;
}

export const callRecord = (id: string | number, more: object = {}) => ({
  kind: 'call' as const,
  record: {
    ...{
      id: String(id),
      callId: `call-${id}`,
      firstCallId: null,
      contactId: `call-${id}`,
      agentId: '1001',
      teamId: '5000',
      skillGroupId: '5000',
    },
    ...{ direction: 'INBOUND', customerNumber: '2025550100', dialedNumber: null, routerCallKey: null, routed: true },
    ...{ data: { variables: [], namedVariables: [] }, outcome: 'HANDLED', partial: false, holds: 0 },
    ...{
      startedAt: Date.now() - 9_000,
      endedAt: Date.now(),
      ringMs: 1_000,
      talkMs: 5_000,
      holdMs: 1_000,
      wrapUpMs: 2_000,
    },
    ...more,
  },
});
