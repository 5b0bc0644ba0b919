import { buffer } from 'node:stream/consumers';
import { readBytes, readLayouts } from '../files.js';
import type { Resolved } from '../options/kinds.js';
import type { decodeOptions } from '../options/tables.js';
import { UsageError } from '../usage-error.js';
import { decodeTrace } from './decode.js';

export async function decode(settings: Resolved<typeof decodeOptions>, path = '-'): Promise<void> {
  const layouts = readLayouts(settings.layouts);
  if (path === '-' && process.stdin.isTTY) throw new UsageError('Give a file to decode, or pipe a trace in.');
  const input = path === '-' ? await buffer(process.stdin) : readBytes(path, 'decode');
  // `head` and `less` close the pipe when they have seen enough.
  process.stdout.on('error', () => process.exit());

  const problems = decodeTrace(input, { ...settings, layouts }, (text) => process.stdout.write(`${text}\n`));
  for (const problem of problems) console.error(problem);
  if (problems.length) process.exitCode = 1;
}
