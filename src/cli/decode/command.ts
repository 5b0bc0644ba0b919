import { buffer } from 'node:stream/consumers';
import { readBytes, readLayouts } from '../../config/files.js';
import type { Resolved } from '../../config/kinds.js';
import { UsageError } from '../../config/usage-error.js';
import type { decodeOptions } from '../options.js';
import { anonymizeTrace } from './anonymize.js';
import { type DecodeOptions, decodeTrace } from './decode.js';

const print = (text: string): void => void process.stdout.write(`${text}\n`);

function anonymize(input: Buffer, options: DecodeOptions): string[] {
  const lines: string[] = [];
  const { problems, zeroed } = anonymizeTrace(input, options, options.json ? (line) => lines.push(line) : print);
  if (lines.length) decodeTrace(Buffer.from(lines.join('\n')), options, print);
  if (zeroed) console.error(`${zeroed} messages or fields fit no layout, so their bytes were replaced by zeros.`);
  return problems;
}

export async function decode(settings: Resolved<typeof decodeOptions>, path = '-'): Promise<void> {
  const layouts = readLayouts(settings.layouts);
  if (path === '-' && process.stdin.isTTY) throw new UsageError('Give a file to decode, or pipe a trace in.');
  const input = path === '-' ? await buffer(process.stdin) : readBytes(path, 'decode');
  // `head` and `less` close the pipe when they have seen enough.
  process.stdout.on('error', () => process.exit());

  const options = { ...settings, layouts, onWarning: (warning: string) => console.error(`Warning: ${warning}`) };
  const problems = settings.anonymize ? anonymize(input, options) : decodeTrace(input, options, print);
  for (const problem of problems) console.error(problem);
  if (problems.length) process.exitCode = 1;
}
