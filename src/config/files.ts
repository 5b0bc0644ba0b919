// The one place that reads users' files, however their editor saved them.
import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { LayoutError } from '../cti/errors.js';
import type { Layouts } from '../cti/messages/layout.js';
import { parseLayouts } from '../cti/messages/parse-layouts.js';
import { UsageError } from './usage-error.js';
import { parseData } from './yaml.js';

const REASONS: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
};

export const fileProblem = (error: unknown): string =>
  REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? (error as Error).message;

export function readBytes(path: string, what: string): Buffer {
  if (/-----BEGIN|^\s*\{\s*"|^[A-Za-z0-9+/=\s]{256,}$/.test(path))
    throw new UsageError(`${what} takes the name of a file, and was given its contents.`);
  try {
    return readFileSync(path);
  } catch (error) {
    throw new UsageError(`${what}: cannot read ${path}: ${fileProblem(error)}.`);
  }
}

/**
 * Detects the encoding by the byte-order mark or, without one, by the zero bytes of ASCII text in UTF-16 and UTF-32.
 */
function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe0000|..000000)/.test(start)) return 'utf32le';
  if (/^(0000feff|000000..)/.test(start)) return 'utf32be';
  if (/^(fffe|..00)/.test(start)) return 'utf16le';
  return /^(feff|00)/.test(start) ? 'utf16be' : 'utf8';
}

/** Bytes that are not valid in their encoding become U+FFFD. */
export const decodeText = (bytes: Buffer): string => iconv.decode(bytes, encodingOf(bytes)).replace(/\r\n?/g, '\n');

export function readText(path: string, what: string): string {
  const text = decodeText(readBytes(path, what));
  const damaged = text.split('\n').findIndex((line) => line.includes('\uFFFD') && !line.trimStart().startsWith('#'));
  if (damaged >= 0)
    throw new UsageError(`${what}: line ${damaged + 1} of ${path} is not UTF-8 or UTF-16. Save the file as UTF-8.`);
  return text;
}

/** Reads a secret file, as Docker and Kubernetes mount one. A final line break, which editors add, is dropped. */
export function readSecret(path: string, what: string): string {
  const secret = readText(path, what).replace(/\n+$/, '');
  if (!secret.trim()) throw new UsageError(`${what}: ${path} is empty.`);
  return secret;
}

export function readLayouts(path: string | undefined): Layouts {
  if (path === undefined) return {};
  try {
    return parseLayouts(parseData(readText(path, '--layouts'), `--layouts: ${path}`, false));
  } catch (error) {
    throw error instanceof LayoutError ? new UsageError(`--layouts: ${path}: ${error.message}.`) : error;
  }
}
