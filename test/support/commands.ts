import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { newUsersEnvironment as env } from './process.js';

/** Runs a command as a new user would, and gives its output. */
export const run = async (cwd: string, command: string, ...args: string[]) =>
  (await promisify(execFile)(command, args, { cwd, env })).stdout;

const STRICT = ['--strict', '--module', 'nodenext', '--target', 'es2022'];

export const compileStrictly = (cwd: string, ...args: string[]) =>
  run(cwd, process.execPath, resolve('node_modules/typescript/bin/tsc'), ...STRICT, ...args);
