import { openPage } from '../support/browser.js';
import { Client } from '../support/client.js';
import { handleCall, signIn } from '../support/gateway.js';
import { startServe } from '../support/process.js';
import { until } from '../support/wait.js';

test.each([1440, 390])(
  "at %i pixels, the reports have three charts at once, and show a contact's journey",
  async (width) => {
    const { url } = await startServe(['--calls-per-second', '0.0001']);
    const page = await openPage(new URL('/demo', url).href);
    await page.setViewportSize({ width, height: 800 });
    await page.getByRole('link', { name: 'Reports' }).click();
    for (const name of [/\d{3} calls, handled in \d:\d\d/, /^Resolved: \d+/, /^Finn Hazel: Talking \d+ min.*Lunch/]) {
      const canvas = page.getByRole('img', { name });
      const painted = () =>
        canvas.evaluate(
          (node) => node.getContext('2d').getImageData(0, 0, node.width, node.height).data.filter(Boolean).length,
        );
      await until(async () => (await painted()) > 20_000);
    }

    const api = new Client(url);
    await signIn(api, '1001', '1002');
    await api.command('simulateInboundCall', {
      agentId: '1001',
      ani: '8635550115',
      data: { variables: [{ number: 3, value: 'MINE-1' }] },
    });
    await api.command('answerCall', { agentId: '1001' });
    await api.command('transferCall', { agentId: '1001', to: '2002' });
    await api.command('answerCall', { agentId: '1002' });
    await api.command('hangUp', { agentId: '1002' });
    for (const agentId of ['1001', '1002'])
      await api.send(
        'mutation ($agentId: ID!) { setAgentState(input: { agentId: $agentId, state: NOT_READY }) { settled } }',
        { agentId },
      );
    await until(
      async () =>
        (await api.data('{ callSummary(filter: { teamIds: ["5000"] }) { calls } }')).callSummary[0].calls === 2,
    );

    const expectJourneys = (text) =>
      until(async () => expect(await page.locator('#journeys').innerText()).toMatch(text));
    const journey = /^\(863\) 555-0115.*MINE-1\s+Ada Alder.*Transferred\s+Ben Birch.*Handled$/s;
    for (const [wanted, expected] of [
      ['mine-1', journey],
      ['nothing', /No call has/],
      [' +1 863 555 0115 ', journey],
    ]) {
      await page.getByLabel('Phone number or case').fill(wanted);
      await page.getByRole('button', { name: 'Search' }).click();
      await expectJourneys(expected);
    }
    await page.getByRole('button', { name: 'Show a transferred call' }).click();
    await expectJourneys(/Transferred.*Handled/s);
    expect([
      await page.locator('#problem').innerText(),
      await page.evaluate('document.documentElement.scrollWidth'),
    ]).toEqual(['', width]);
  },
);

test("a search shows all of a customer's calls, and its own error while the gateway is down", async () => {
  const { url, child, exit } = await startServe(['--calls-per-second', '0']);
  const api = new Client(url);
  await signIn(api, '1001');
  for (let call = 0; call < 7; call++) await handleCall(api, '1001', '2025550177');
  await until(async () => (await api.data('{ callSummary { calls } }')).callSummary[0].calls === 7);
  const page = await openPage(url);
  await page.getByRole('link', { name: 'Open the demo' }).click();
  await page.getByRole('link', { name: 'Reports' }).click();
  async function search(text) {
    await page.getByLabel('Phone number or case').fill(text);
    await page.keyboard.press('Enter');
  }
  await search('2025550177');
  await until(async () => (await page.locator('.journey').count()) === 7);
  child.kill('SIGKILL');
  await exit;
  await search('2025550188');
  await until(async () =>
    expect(await page.locator('#journeys').innerText()).toMatch(/^The phone system cannot be reached/),
  );
});
