import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { compileStrictly, run } from '../support/commands.js';
import { tempFile, tempFolder } from '../support/files.js';
import { gatewayFor } from '../support/gateway.js';
import { startNode, startServe } from '../support/process.js';
import { FaultyProxy } from '../support/proxy.js';
import { buildRelease, hasReleases, RELEASES } from '../support/released.js';

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** A program that signs an agent in, and prints that agent's state once its list has it. */
const programWith = (module, url) => `import { createClient } from '${module}';
  const client = createClient({ url: '${url}' });
  const list = client.watch('subscription ($after: String) { agentEvents(after: $after) { kind cursor matches agent { id state } } }');
  let hasAsked = false;
  list.subscribe(() => {
    const { synced, items } = list.getSnapshot();
    if (synced && items[0]?.state === 'NOT_READY') (console.log('signed in'), client.close());
    if (!synced || hasAsked) return;
    hasAsked = true;
    console.log('synced');
    void client.request('mutation { setAgentState(input: { agentId: "1001", state: LOGIN, extension: "2001" }) { settled } }');
  });`;

test('cti-graphql-client installs with two dependencies, and runs, bundles and types without the server', async () => {
  const [folder, tarballs] = [tempFolder(), tempFolder()];
  const [own, server] = ['packages/client', '.'].map(manifestIn);
  expect(server).toMatchObject({ version: own.version, dependencies: own.dependencies });
  const tarball = (
    await run(resolve(), 'npm', 'pack', './packages/client', '--silent', '--pack-destination', tarballs)
  ).trim();
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  await run(folder, 'npm', 'install', '--engine-strict', join(tarballs, tarball));
  expect(Object.keys(JSON.parse(readFileSync(join(folder, 'package-lock.json'), 'utf8')).packages)).toEqual([
    '',
    ...['@0no-co/graphql.web', 'cti-graphql-client', 'ws'].map((name) => `node_modules/${name}`),
  ]);

  writeFileSync(join(folder, 'main.ts'), programWith('cti-graphql-client', (await gatewayFor()).gateway.url));
  await compileStrictly(folder, 'main.ts');
  expect(await run(folder, process.execPath, 'main.js')).toBe('synced\nsigned in\n');
  const { metafile } = buildSync({
    absWorkingDir: folder,
    entryPoints: ['main.js'],
    bundle: true,
    write: false,
    metafile: true,
  });
  expect(Object.keys(metafile.inputs).filter((path) => path.includes('/ws/'))).toEqual([]);
}, 300_000);

(hasReleases ? test : test.skip).each(
  RELEASES.flatMap((release) => [
    ['client', release],
    ['gateway', release],
  ]),
)("the %s of %s works with this release's other half, through a cut", async (half, release) => {
  const previous = buildRelease(release);
  const { url } = await startServe(['--calls-per-second', '0'], {}, half === 'gateway' ? previous : undefined);
  const proxy = await FaultyProxy.to(new URL(url).host);
  const module = half === 'client' ? previous.replace('cli.js', 'client/node.js') : resolve('dist/client/node.js');
  const { printed, exit } = startNode([tempFile(programWith(module, `http://${proxy.address}/graphql`), 'main.mjs')]);
  await printed(/synced/);
  proxy.reset();
  expect(await exit).toMatchObject({ code: 0, stderr: '', stdout: expect.stringContaining('signed in') });
});
