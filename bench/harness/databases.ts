// Servers that last as long as one part. Each function gives undefined if its server is not installed.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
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
  const script = 'echo "postgres://$PGUSER:$PGPASSWORD@127.0.0.1:$PGPORT"; cat';
  const child = spawn('pg_virtualenv', ['-t', 'sh', '-c', script], { stdio: ['pipe', 'pipe', 'inherit'] });
  if (!(await hasStarted(child))) return undefined;
  const url = await new Promise<string>((resolve) =>
    createInterface(child.stdout).on('line', (line) => line.startsWith('postgres:') && resolve(line)),
  );
  return { url, stop: () => (child.stdin.end(), once(child, 'exit')) };
}
