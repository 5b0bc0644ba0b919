import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Client } from '../support/client.js';
import { compileStrictly, run } from '../support/commands.js';
import { tempFolder } from '../support/files.js';
import { blocks } from '../support/pages.js';
import { newUsersEnvironment as env } from '../support/process.js';
import { afterTest, found } from '../support/wait.js';

const MINUTES = 60_000;

async function serving(cwd, command, ...args) {
  const child = spawn(command, [...args, '--port', '0'], { cwd, env, detached: true });
  afterTest(() => process.kill(-child.pid, 'SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const url = await found(() => /http\S+\/graphql/.exec(output)?.[0], 8 * MINUTES);

  expect((await new Client(url).data('{ status { ready simulated } }')).status).toEqual({
    ready: true,
    simulated: true,
  });
  for (const [path, landmark] of [
    ['/graphql', 'mutation SignIn'],
    ['/demo', 'Softphone'],
    ['/demo/app.js', 'allowedActions'],
    ['/demo/softphone.css', '.pop'],
    ['/demo/reports.js', 'agentStateSummary'],
  ]) {
    expect(await (await fetch(new URL(path, url), { headers: { accept: 'text/html' } })).text()).toContain(landmark);
  }
}

test(
  'a fresh clone runs with `npm start` alone',
  async () => {
    const folder = tempFolder();
    await run(folder, 'git', 'clone', '--quiet', resolve(), '.');
    await serving(folder, 'npm', 'start', '--');
  },
  10 * MINUTES,
);

test(
  "the README's commands pack and install the gateway, and the client's packs it, from a clone with nothing installed",
  async () => {
    const folder = tempFolder();
    await run(folder, 'git', 'clone', '--quiet', resolve(), 'clone');
    const commands = /^npm pack .*\n.*/m.exec(readFileSync('README.md', 'utf8'))[0];
    await run(join(folder, 'clone'), 'sh', '-ec', commands);
    await serving(join(folder, 'my-app'), 'npx', '--no', '--', 'cti-graphql', 'serve');

    await run(join(folder, 'clone'), 'git', 'clean', '-qxdf');
    const packed = await run(join(folder, 'clone'), 'npm', 'pack', './packages/client', '--json');
    expect(JSON.parse(packed)[0].files.map(({ path }) => path)).toEqual(
      expect.arrayContaining(['dist/node.js', 'LICENSE']),
    );
  },
  10 * MINUTES,
);

const sources = {
  "npm pack's tarball": async (folder) =>
    join(folder, (await run(resolve(), 'npm', 'pack', '--silent', '--pack-destination', folder)).trim()),
  'a git URL': async () => `git+${pathToFileURL(resolve())}`,
};

test.each(Object.keys(sources))(
  'installed from %s into an empty folder, it serves the demo and is a typed library',
  async (name) => {
    const folder = join(tempFolder(), 'app');
    mkdirSync(folder);
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    // An engine warning is then an error. From git, the compiler and the test tools are installed too.
    const strictness = name.includes('tarball') ? ['--engine-strict'] : [];
    await run(folder, 'npm', 'install', ...strictness, await sources[name](tempFolder()));
    await serving(folder, 'npx', '--no', '--', 'cti-graphql', 'serve');

    const installed = (path) => existsSync(join(folder, 'node_modules', path));
    expect(
      ['LICENSE', 'schema.graphql', 'dist/index.d.ts'].filter((path) => !installed(`cti-graphql/${path}`)),
    ).toEqual([]);
    expect(['typescript', 'jest', 'esbuild', 'cti-graphql/src', 'cti-graphql/test'].filter(installed)).toEqual([]);

    // The examples in the library's page, compiled strictly and then run.
    for (const [index, [, code]] of [
      ...readFileSync('docs/library.md', 'utf8').matchAll(/```ts\n(.*?)```/gs),
    ].entries())
      writeFileSync(join(folder, `example${index}.ts`), code);
    const examples = readdirSync(folder).filter((file) => file.endsWith('.ts'));
    const types = ['--types', 'node', '--typeRoots', resolve('node_modules/@types')];
    await compileStrictly(folder, ...types, ...examples);
    const printed = await Promise.all(examples.map((file) => run(folder, process.execPath, file.replace(/ts$/, 'js'))));
    expect(printed).toEqual(['NOT_READY\n', 'AGENT_STATE_EVENT 1001\nNOT_READY\n', '2025550100\n']);

    writeFileSync(join(folder, 'extension.ts'), readFileSync('examples/extending/customers.ts'));
    await compileStrictly(folder, ...types, '--noEmit', 'extension.ts');
  },
  10 * MINUTES,
);

test(
  'the Python test of testing.md passes against the installed package, and fails for a misspelt ECC name',
  async () => {
    const folder = tempFolder();
    const [[site], [program]] = ['yaml', 'python'].map((language) => blocks('docs/testing.md', language));
    writeFileSync(join(folder, 'package.json'), '{}');
    writeFileSync(join(folder, 'site.yaml'), site);
    writeFileSync(join(folder, 'test_call.py'), program);
    writeFileSync(join(folder, 'misspelt.py'), program.replace('[{name: "user.caseId"', '[{name: "user.csaeId"'));
    await run(folder, 'npm', 'install', await sources["npm pack's tarball"](tempFolder()));
    await run(folder, 'python3', 'test_call.py');
    await expect(run(folder, 'python3', 'misspelt.py')).rejects.toThrow('E_CTI_NAMED_VARIABLE_NOT_CONFIGURED');
  },
  10 * MINUTES,
);

test(
  'the recipe for typed operations runs, and types the results of the client',
  async () => {
    const folder = join(tempFolder(), 'app');
    mkdirSync(join(folder, 'src'), { recursive: true });
    const write = (name, text) => writeFileSync(join(folder, name), text);
    write('package.json', '{ "type": "module" }');
    write(
      'src/calls.graphql',
      `subscription Calls($after: String) { callEvents(after: $after) { kind cursor matches at call { id connectionCallId } } }
       query Agent($id: ID!) { agent(id: $id) { state } }`,
    );
    write(
      'src/main.ts',
      `import { createClient } from 'cti-graphql/client';
       import { AgentDocument, CallsDocument } from './operations.js';
       const client = createClient({ url: 'http://127.0.0.1:4000/graphql' });
       export const number: number | null | undefined = client.watch(CallsDocument).getSnapshot().items[0]?.connectionCallId;
       for await (const { at } of client.events(CallsDocument)) at.toUpperCase();
       (await client.request(AgentDocument, { id: '1001' })).agent?.state.toLowerCase();
       // @ts-expect-error -- the ID is required
       await client.request(AgentDocument);
       // @ts-expect-error -- it was not selected
       client.watch(CallsDocument).getSnapshot().items[0]?.ani;`,
    );
    await run(folder, 'npm', 'install', await sources["npm pack's tarball"](tempFolder()));
    await run(folder, 'sh', '-ec', /```sh\n(.*?)```/s.exec(readFileSync('docs/clients.md', 'utf8'))[1]);
    expect(await compileStrictly(folder, '--noEmit', 'src/main.ts')).toBe('');
  },
  10 * MINUTES,
);
