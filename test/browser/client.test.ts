// Our client in Chromium, on a page of another origin, as a CRM has it.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buildSync } from 'esbuild';
import { openPage } from '../support/browser.js';
import { gatewayFor, signIn } from '../support/gateway.js';
import { AGENTS } from '../support/our-client.js';
import { FaultyProxy } from '../support/proxy.js';
import { afterTest, until } from '../support/wait.js';

const SET_STATE = 'mutation ($input: SetAgentStateInput!) { setAgentState(input: $input) { settled } }';

async function crmPage(isAllowed) {
  const stdin = { contents: "export * from 'cti-graphql/client'", resolveDir: '.' };
  const [{ text }] = buildSync({ stdin, bundle: true, globalName: 'cti', write: false }).outputFiles;
  const server = createServer((_, response) =>
    response.setHeader('content-type', 'text/html').end(`<script>${text}</script>`),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => (server.close(), server.closeAllConnections()));
  const origin = `http://127.0.0.1:${server.address().port}`;
  const started = await gatewayFor({ allowOrigin: isAllowed ? [origin] : [] });
  const proxy = await FaultyProxy.to(new URL(started.gateway.url).host);
  const page = await openPage(origin, proxy.address);
  await page.evaluate(
    `window.client = cti.createClient({ url: 'http://${proxy.address}/graphql', silenceMs: 1500 }); 0`,
  );
  const setReason = (reasonCode) =>
    page.evaluate(
      `client.request('${SET_STATE}', { input: { agentId: '1001', state: 'NOT_READY', reasonCode: ${reasonCode} } }).then(() => 'OK', (error) => error.code + ' ' + error.message)`,
    );
  return { ...started, origin, page, proxy, setReason };
}

test('lists stay right and commands run once, through links that go silent, stall and are cut', async () => {
  const { page, proxy, api, sent, simulator, setReason } = await crmPage(true);
  await signIn(api, '1001');
  await page.evaluate(`window.list = client.watch('${AGENTS}'); list.subscribe(() => 0); 0`);
  const faults = [
    () => 0,
    () => proxy.silence(0),
    () => proxy.silence(1),
    () => proxy.silence(),
    () => proxy.stall(),
    () => proxy.cutMidFrame(1, 0.5),
    () => proxy.reset(),
  ];
  for (const [index, fault] of faults.entries()) {
    fault();
    const agentId = simulator.addAgent();
    simulator.makeAvailable(agentId);
    expect(await setReason(index + 1)).toBe('OK');
    await until(async () =>
      expect(await page.evaluate('list.getSnapshot()')).toMatchObject({
        synced: true,
        items: expect.arrayContaining([{ id: agentId, state: 'AVAILABLE' }]),
      }),
    );
  }
  expect(
    sent('SET_AGENT_STATE_REQ')
      .slice(1)
      .map(({ fields }) => fields.eventReasonCode),
  ).toEqual([1, 2, 3, 4, 5, 6, 7]);
});

test('a page whose origin is not allowed is told what to add, and so is the log', async () => {
  const { page, origin, log, setReason } = await crmPage(false);
  const advice = `FORBIDDEN The gateway refuses this page. Add ${origin} to its --allow-origin.`;
  const ending = page.evaluate(`client.events('${AGENTS}').next().catch((error) => error.code + ' ' + error.message)`);
  expect([await setReason(1), await ending]).toEqual([advice, advice]);
  expect(log).toContainEqual(expect.objectContaining({ level: 'warn', origin }));
});
