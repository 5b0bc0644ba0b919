import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A path in a new folder, which is deleted when the part ends. */
export function tempPath(name: string): string {
  const folder = mkdtempSync(join(tmpdir(), 'cti-graphql-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return join(folder, name);
}
