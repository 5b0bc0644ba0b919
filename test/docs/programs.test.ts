// The JavaScript samples of the docs, as a reader would paste them.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { gatewayFor, handleCall, signIn } from '../support/gateway.js';
import { blocks, PAGES } from '../support/pages.js';
import { startNode } from '../support/process.js';
import { afterTest, until } from '../support/wait.js';

const SAMPLES = PAGES.flatMap((page) => blocks(page, '(?:jsx?|javascript)'));
const URL_IN_DOCS = 'http://127.0.0.1:4000/graphql';
const sampleWith = (text) => SAMPLES.find((code) => code.includes(text));
const LONG_RUNNING = ['agents are available', 'screenPop', 'skillGroupStatisticsUpdates'].map(sampleWith);
const [FIRST_PROGRAM, SCREEN_POP, DASHBOARD] = LONG_RUNNING;
const run = (code, url = URL_IN_DOCS) => startNode(['--input-type=module', '-e', code.replace(URL_IN_DOCS, url)]);

test('every sample passes the type checker', async () => {
  // The folder is inside the package, so that a sample can import it by its name.
  mkdirSync('build', { recursive: true });
  const folder = mkdtempSync('build/samples-');
  afterTest(() => rmSync(folder, { recursive: true }));
  const files = SAMPLES.map((code, index) => `${folder}/${index}.mjs`);
  for (const [index, code] of SAMPLES.entries()) writeFileSync(files[index], code);
  writeFileSync(`${folder}/wrong.mjs`, 'export const client = notDefined;');
  const compilerOptions = {
    ...{ checkJs: true, noEmit: true, skipLibCheck: true, noImplicitAny: false },
    ...{ module: 'nodenext', lib: ['es2023', 'dom'], types: [] },
  };
  writeFileSync(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions }));

  const { stdout } = await startNode(['node_modules/typescript/bin/tsc', '-p', folder]).exit;
  // A document in plain text gives results of no known type. Running the samples checks the fields that they read.
  const isAboutAResult = (line) => /does not exist on type '\{\}'|is of type 'unknown'/.test(line);
  expect(stdout.split('\n').filter((line) => line && !isAboutAResult(line))).toEqual([
    expect.stringMatching(/wrong\.mjs.*'notDefined'/),
  ]);
});

test('the first program counts agents and prints calls', async () => {
  const { gateway, api } = await gatewayFor();
  const { printed } = run(FIRST_PROGRAM, gateway.url);
  // Of the simulator's 20 agents, five are the user's, and nine in ten of the others are at work.
  expect(await printed(/(\d+) agents are available/)).toBe('14');
  await until(async () => (await api.metric('subscriptions')) === 2);
  await api.command('simulateInboundCall', { agentId: '1001', ani: '555' });
  expect(await printed(/DELIVERED (.*)/)).toBe('555');
});

test('the screen pop opens one record for each customer', async () => {
  const { gateway, api } = await gatewayFor();
  await signIn(api, '1001');
  const { output, printed } = run(SCREEN_POP, gateway.url);
  await until(async () => (await api.metric('subscriptions')) === 1);
  for (const ani of ['2025550101', '2025550102']) await handleCall(api, '1001', ani);
  await api.command('simulateInboundCall', { agentId: '1001', ani: '2025550103' });
  await printed(/2025550103/);
  expect(output.stdout.match(/20255501\d\d/g)).toEqual(['2025550101', '2025550102', '2025550103']);
});

test("the supervisor's dashboard shows queues, agents and chats, and what is in doubt", async () => {
  const { gateway, simulator } = await gatewayFor({ simulatorLayouts: false, statisticsInterval: 0.05 });
  const { printed } = run(DASHBOARD, gateway.url);
  const chat = () => simulator.inboundTask({ agentId: '1001', mediaDomainId: '5000', durationSeconds: 600 });
  expect(await printed(/Queue 5004: (\d+) waiting/)).toBe('0');
  simulator.makeAvailable('1001');
  chat();
  await printed(/Agent 1001: AVAILABLE\n[^Q]*Chat of 1001: OFFERED/);
  simulator.advance(100_000);
  chat();
  await printed(/Chat of 1001: perhaps ACTIVE/);
  simulator.setBusy(true);
  expect(await printed(/Queue 5000: 0 waiting \((old): /)).toBe('old');
});

test('the other samples run to their end', async () => {
  const others = SAMPLES.filter((code) => !LONG_RUNNING.includes(code));
  expect(others).not.toEqual([]);
  expect(await Promise.all(others.map((code) => run(code).exit))).toMatchObject(
    others.map(() => ({ code: 0, stderr: '' })),
  );
});
