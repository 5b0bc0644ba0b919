import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterTest, found } from './wait.js';

/** Runs a program until the test ends. */
export function startProgram(program: string, args: string[], env: object = {}, input?: string | Buffer) {
  const child = spawn(program, args, { env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (output.stdout += chunk));
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  if (input !== undefined) child.stdin.end(input);
  const exit = once(child, 'close').then(([code]) => ({ ...output, code }));
  afterTest(() => (child.kill('SIGKILL'), exit));
  return { child, output, exit, printed: (pattern: RegExp) => found(() => pattern.exec(output.stdout)?.at(-1)) };
}

export const startNode = (args: string[], env?: object, input?: string | Buffer) =>
  startProgram(process.execPath, args, env, input);

export const startCli = (args: string[], env?: object, input?: string | Buffer) =>
  startNode(['dist/cli.js', ...args], env, input);

export const runCli = (args: string[], env?: object, input: string | Buffer = '') => startCli(args, env, input).exit;

export async function startServe(args: string[], env?: object, cli = 'dist/cli.js') {
  const serve = startNode([cli, 'serve', ...args], { CTI_GRAPHQL_PORT: '0', ...env });
  return { ...serve, url: await serve.printed(/http\S+\/graphql/) };
}

/** A new user's shell has none of the settings that npm hands to the script that runs these tests. */
export const newUsersEnvironment = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|command|config_(local_)?prefix)|^INIT_CWD/.test(name),
  ),
);
