// Servers that last as long as one part. Each function gives undefined if its server is not installed.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { Feed } from './feed.js';

export interface Database {
  readonly url: string;
  stop(): Promise<unknown>;
}

const hasStarted = (child: ChildProcess): Promise<boolean> =>
  once(child, 'spawn').then(
    () => true,
    () => false,
  );

export async function startRedis(): Promise<Database | undefined> {
  const placeholder = await new Feed().listen();
  const port = placeholder.address.split(':')[1] ?? '';
  placeholder.close();
  const child = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''], { stdio: 'ignore' });
  if (!(await hasStarted(child))) return undefined;
  process.on('exit', () => child.kill());
  return { url: `redis://127.0.0.1:${port}`, stop: () => (child.kill(), once(child, 'exit')) };
}

/** Debian's pg_virtualenv runs a server until its command, which waits for our input, has ended. */
export async function startPostgres(): Promise<Database | undefined> {
  // The URL has a pipe of its own, since pg_virtualenv leaves its server running if it cannot write its last message.
  const script = 'echo "postgres://$PGUSER:$PGPASSWORD@127.0.0.1:$PGPORT" >&3; cat';
  const child = spawn('pg_virtualenv', ['-t', 'sh', '-c', script], { stdio: ['pipe', 'ignore', 'inherit', 'pipe'] });
  if (!(await hasStarted(child))) return undefined;
  const [url] = (await once(createInterface(child.stdio[3] as Readable), 'line')) as [string];
  return { url, stop: () => (child.stdin?.end(), once(child, 'exit')) };
}
