// Builds an earlier release from the repository's own history, so that it can run beside this one.
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { tempFolder } from './files.js';

/** The release that brought the history's database, and the latest. */
export const RELEASES = ['7a94139', '8c0303c'];

/** A shallow clone, or a copy without git, lacks the commits. */
export const hasReleases = RELEASES.every(
  (commit) => spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`]).status === 0,
);

/** Gives the path of that release's command. */
export function buildRelease(commit: string) {
  const folder = tempFolder();
  const input = execFileSync('git', ['archive', commit, 'src', 'layouts', 'package.json', 'tsconfig.json'], {
    maxBuffer: 2 ** 26,
  });
  execFileSync('tar', ['-x', '-C', folder], { input });
  // Those releases import @pothos/plugin-scope-auth, which is among our devDependencies for this alone.
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  const sources = readdirSync(join(folder, 'src'), { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.ts'),
  );
  buildSync({
    absWorkingDir: folder,
    entryPoints: sources.map((name) => `src/${name}`),
    outdir: 'dist',
    format: 'esm',
    target: 'node20',
  });
  return join(folder, 'dist/cli.js');
}
