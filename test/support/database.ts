// The history's tests run on SQLite, or with HISTORY_TESTS=postgres on a PostgreSQL of their own.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openDatabase } from '../../src/history/database/open.js';
import { freePort } from './fake-server.js';
import { tempFolder } from './files.js';
import { afterTest, until } from './wait.js';

export const onPostgres = process.env.HISTORY_TESTS === 'postgres';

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

async function startPostgres() {
  const [folder, port] = [mkdtempSync(join(tmpdir(), 'cti-graphql-')), await freePort()];
  // It will not run as root.
  const idOf = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
  const user = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
  if (user) chownSync(folder, user.uid, user.gid);
  const options = { ...user, cwd: folder, stdio: 'ignore' as const };
  execFileSync(
    program('initdb'),
    ['-D', folder, '-U', 'cti', '-A', 'trust', '-E', 'UTF8', '--no-locale', '-N'],
    options,
  );
  const child = spawn(
    program('postgres'),
    ['-D', folder, '-h', '127.0.0.1', '-p', String(port), '-k', '', '-F'],
    options,
  );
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

export async function newPostgres() {
  const { url } = await (server ??= startPostgres());
  const name = `history${++serial}`;
  await run(`${url}/postgres`, `create database ${name}`);
  return `${url}/${name}`;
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
