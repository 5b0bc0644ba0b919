import { freePort } from '../support/fake-server.js';
import { dirname } from 'node:path';
import { openPage } from '../support/browser.js';
import { Client } from '../support/client.js';
import { tempFile } from '../support/files.js';
import { blocks } from '../support/pages.js';
import { startProgram, startServe } from '../support/process.js';
import { until } from '../support/wait.js';

test('the tutorial ends in the screen pop that it promises', async () => {
  const [signIn, ring, finish] = blocks('docs/tutorial.md', 'graphql');
  const host = `127.0.0.1:${await freePort()}`;
  const { url } = await startServe(['--allow-origin', `http://${host}`]);
  const api = new Client(url);
  await api.data(signIn);

  const [html] = blocks('docs/tutorial.md', 'html');
  const folder = dirname(tempFile(html.replace('http://127.0.0.1:4000/graphql', url), 'index.html'));
  startProgram('node_modules/.bin/esbuild', [`--servedir=${folder}`, `--serve=${host}`]);
  await until(() => fetch(`http://${host}`));
  const page = await openPage(`http://${host}`, new URL(url).host);
  const expectHeading = (text) => until(async () => expect(await page.locator('h1').innerText()).toBe(text));
  await expectHeading('Waiting for a call');

  await api.data(ring);
  await expectHeading('2025550142 is calling about account A-17');
  await page.reload();
  await expectHeading('2025550142 is calling about account A-17');
  expect(Object.values(await api.data(finish))).toEqual(Array(3).fill({ settled: true }));
});
