// Installs and builds whatever is missing or stale. It is plain JavaScript, since it runs before there is a compiler.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** @type {(path: string) => number} */
const changedAt = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

/** @type {(folder: string) => number} */
const lastChangeIn = (folder) =>
  Math.max(
    changedAt(folder),
    ...readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => changedAt(join(folder, name))),
  );

/** @type {(what: string, command: string) => void} */
function run(what, command) {
  console.error(`${what}…`);
  // Standard output is left to the command that this prepares for.
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

// npm has just installed when it runs `prepare`.
const isInstalled =
  process.env.npm_lifecycle_event === 'prepare' ||
  changedAt('node_modules/.package-lock.json') >= changedAt('package-lock.json');
if (!isInstalled || !existsSync('node_modules/typescript'))
  run('Installing', 'npm ci --include=dev --ignore-scripts --no-audit --no-fund');

const STAMP = 'dist/.built';
if (changedAt(STAMP) < Math.max(lastChangeIn('src'), lastChangeIn('examples'), changedAt('package-lock.json'))) {
  rmSync('dist', { recursive: true, force: true });
  run('Building', 'npm run --silent build');
  writeFileSync(STAMP, '');
}
