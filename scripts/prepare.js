// Installs and builds whatever is missing or stale. It is plain JavaScript, since it runs before there is a compiler.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** @type {(path: string) => number} */
const changedAt = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

/** @type {(folder: string) => string[]} */
const filesIn = (folder) => readdirSync(folder, { recursive: true, encoding: 'utf8' });

/** @type {(folder: string) => number} */
const lastChangeIn = (folder) =>
  Math.max(changedAt(folder), ...filesIn(folder).map((name) => changedAt(join(folder, name))));

/** @type {(what: string, command: string) => void} */
function run(what, command) {
  console.error(`${what}…`);
  // Standard output is left to the command that this prepares for.
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

/** @type {(path: string) => Record<string, { version: string, optional?: boolean }>} */
const packagesIn = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')).packages : {});

const installed = packagesIn('node_modules/.package-lock.json');
const isMissing = Object.entries(packagesIn('package-lock.json')).some(
  ([path, { version, optional }]) => path && !optional && installed[path]?.version !== version,
);
// When npm runs `prepare`, it has just installed.
if (isMissing && process.env.npm_lifecycle_event !== 'prepare') {
  run('Installing', 'npm ci --include=dev --ignore-scripts --no-audit --no-fund');
}

const STAMP = 'dist/.built';
if (changedAt(STAMP) < Math.max(lastChangeIn('src'), lastChangeIn('examples'), changedAt('package-lock.json'))) {
  // `tsc` compiles only what has changed. It never removes an output whose source is gone.
  const outputs = existsSync('dist') ? filesIn('dist').filter((name) => !name.startsWith('examples')) : [];
  const sourceOf = (/** @type {string} */ output) => output.replace(/\.(d\.ts|js)$/, '.ts');
  for (const output of outputs)
    if (/\.(d\.ts|js)$/.test(output) && !existsSync(join('src', sourceOf(output)))) rmSync(join('dist', output));
  run('Building', 'npm run --silent build');
  writeFileSync(STAMP, '');
}
