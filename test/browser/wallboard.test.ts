import { openPage } from '../support/browser.js';
import { gatewayFor } from '../support/gateway.js';
import { until } from '../support/wait.js';

async function wallboard(options = {}) {
  const { gateway, simulator } = await gatewayFor({ simulatorLayouts: false, statisticsInterval: 0.1, ...options });
  const page = await openPage(new URL('/demo', gateway.url).href);
  const expectText = (selector, text) =>
    until(async () => expect(await page.locator(selector).innerText()).toMatch(text));
  return { simulator, page, expectText };
}

test('a lone chat shows its state, and one that has had company is marked as uncertain', async () => {
  const { simulator, expectText } = await wallboard();
  simulator.makeAvailable('1001');
  simulator.inboundTask({ agentId: '1001', durationSeconds: 600 });
  await expectText('#tasks', /^Chat\s+Ada Alder\s+Offered$/);
  simulator.inboundTask({ agentId: '1001', durationSeconds: 1 });
  await expectText('#tasks', /^Chat\s+Ada Alder\s+Offered\?$/);
});

test('old figures are dimmed until they are current again, and a deleted group leaves the others live', async () => {
  const { simulator, page, expectText } = await wallboard();
  const expectDimmed = (count) => until(async () => expect(await page.locator('.old').count()).toBe(count));
  await expectText('#queues', /Sales\s+0\s+\d/);
  simulator.setBusy(true);
  // Six skill groups, and the three tiles that rest on them.
  await expectDimmed(9);
  await expectText('#queue-problem', 'Dimmed figures are old');
  simulator.setBusy(false);
  await expectDimmed(0);

  simulator.deleteSkillGroup('5000');
  await until(async () => expect(await page.locator('#queues').innerText()).not.toContain('Sales'));
  await expectDimmed(0);
  simulator.setBusy(true);
  await expectDimmed(8);
});

test('the tile of waiting callers has the longest call queue, and no email', async () => {
  const { simulator, page } = await wallboard({ agents: 6, callsPerSecond: 5 });
  simulator.advance(60_000);
  await until(async () => {
    const text = await page.locator('#wallboard').innerText();
    const [calls, others] = /Handled\n(.*)Chats and emails\s+Waiting(.*)Calls now/is.exec(text).slice(1);
    const lengthsIn = (rows) => [...rows.matchAll(/[a-z]\n(\d+)\n\d+\n\d+/gi)].map(([, length]) => Number(length));
    expect([lengthsIn(calls).filter(Boolean).length, lengthsIn(others).filter(Boolean).length]).toEqual([4, 2]);
    expect(Number(/(\d+)\s+Longest call queue/.exec(text)[1])).toBe(Math.max(...lengthsIn(calls)));
  });
});
