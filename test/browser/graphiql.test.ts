import { openPage } from '../support/browser.js';
import { startServe } from '../support/process.js';
import { until } from '../support/wait.js';

const TABS = {
  Status: /"ready": true/,
  SignIn: /"state": "NOT_READY"/,
  MakeCall: /"device": "2025550123"/,
  SetData: /"variable": "CASE-42"/,
  AskServer: /"state": "TALKING"/,
  Watch: /"kind": "(?!RESET|SNAPSHOT|SYNCED)/,
  HangUp: /"state": "ENDED"/,
  TakeCall: /"ani": "2025550199".*"state": "CONNECTED"/s,
  History: /"wrapUp": "Resolved"/,
};

test("GraphiQL's example tabs run as they are, in order, and offline", async () => {
  const { url } = await startServe([]);
  const page = await openPage(url);
  const result = async () => (await page.locator('.graphiql-response').innerText()).replaceAll('\u00a0', ' ');
  const tabs = page.getByRole('tab');
  await until(async () => expect((await tabs.allInnerTexts()).map((text) => text.trim())).toEqual(Object.keys(TABS)));

  for (const [name, expected] of Object.entries(TABS)) {
    await tabs.filter({ hasText: name }).click();
    // GraphiQL takes a moment to notice the new operation, and then puts it in the address.
    if (name !== 'Status') await until(() => expect(page.url()).toContain(name));
    await page.getByRole('button', { name: /Execute query/ }).click();
    await until(async () => expect(await result()).toMatch(expected));
    expect(await result()).not.toContain('"errors"');
  }
}, 120_000);
