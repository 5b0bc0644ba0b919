import { openPage } from '../support/browser.js';
import { Client } from '../support/client.js';
import { handleCall, signIn, takeCall } from '../support/gateway.js';
import { startServe } from '../support/process.js';
import { FaultyProxy } from '../support/proxy.js';
import { until } from '../support/wait.js';

async function demo(wrapUpSeconds = 60) {
  const serve = await startServe([
    '--no-simulator-layouts',
    '--calls-per-second',
    '0',
    '--wrap-up-seconds',
    String(wrapUpSeconds),
  ]);
  const page = await openPage(new URL('/demo', serve.url).href);
  const press = (name) => page.getByRole('button', { name, exact: true }).last().click();
  const expectButtons = (...labels) =>
    until(async () => expect((await page.locator('.pop button').allInnerTexts()).sort()).toEqual(labels.sort()));
  const expectText = (selector, text) =>
    until(async () => expect(await page.locator(selector).innerText()).toMatch(text));
  return { serve, page, press, expectButtons, expectText };
}
const TALKING = ['Hold', 'Hang up', 'Consult', 'Transfer', 'Conference', 'Tones'];

test('a call that has been wrapped up is among the recent ones, with its handle time', async () => {
  const { page, press, expectButtons, expectText } = await demo();
  await expectText('#recent', 'No call has ended yet');
  for (const name of ['Sign in', 'Go available', 'Have a customer ring', 'Answer']) await press(name);
  await expectButtons(...TALKING);
  await press('Hang up');
  await page.getByLabel('Wrap-up').fill('Sale');
  await press('Finish');
  await expectText('#recent', /Ada Alder\s+Handled\s+Sale\s+0:\d\d/);
  await expectText('#handle-time', /Average handle time 0:\d\d/);
});

test('timers are right on a PC whose clock is 210 s behind', async () => {
  const { page, press, expectText } = await demo();
  await page.addInitScript('{ const { now } = Date; Date.now = () => now() - 210_000; }');
  await page.reload();
  for (const name of ['Sign in', 'Go available', 'Have a customer ring', 'Answer']) await press(name);
  await expectText('.pop time', /^0:0[1-9]$/);
});

test('an agent takes a call, holds it, consults a colleague and transfers it', async () => {
  const { page, press, expectButtons, expectText } = await demo();
  await expectText('#legend', /Available\s+41/);
  await press('Sign in');
  await press('Go available');
  await expectText('#me', 'Available');
  await press('Have a customer ring');
  await expectButtons('Answer');
  await expectText('.pop', /Late delivery.*Gold/s);
  await press('Answer');
  await expectButtons(...TALKING);
  await expectText('#calls', /Ada Alder\s+Connected/);
  await press('Hold');
  await expectButtons('Retrieve', 'Hang up');
  await press('Retrieve');

  await press('Consult');
  await expectText('#problem', 'Type a number first');
  await page.getByLabel('Number').fill('2006');
  await press('Consult');
  await expectButtons(
    'Retrieve',
    'Hang up',
    'Transfer',
    'Conference',
    'Hold',
    'Hang up',
    'Transfer',
    'Conference',
    'Tones',
  );
  await press('Transfer');
  await expectText('#wrapping', 'Wrap-up for');
  await expectText('#calls', /Finn Hazel\s+Connected/);
});

test('a note that is being typed outlasts the wrap-up, and its spaces give no command', async () => {
  const { page, press, expectText } = await demo(2);
  for (const name of ['Sign in', 'Have a customer ring', 'Answer', 'Hang up']) await press(name);
  await page.getByLabel('Wrap-up').fill('Will');
  await expectText('#wrapping', /^Note for/);
  await page.keyboard.type(' call back');
  await page.keyboard.press('Enter');
  await expectText('#recent', /Handled\s+Will call back/);
  await page.keyboard.type('   ');
  await expectText('.recent .heading', /Customer\s+Agent\s+Outcome\s+Note\s+Time/);
  expect(await page.evaluate('document.activeElement.id')).toBe('softphone');
  await expectText('#me', 'Not ready');
});

test('on a phone, the softphone scrolls away, and the tab order is that of the layout', async () => {
  const { page, press, expectButtons } = await demo();
  await page.setViewportSize({ width: 390, height: 700 });
  for (const name of ['Sign in', 'Have a customer ring', 'Answer']) await press(name);
  await expectButtons(...TALKING);
  const boxes = await page.$$eval('a, button, input, select', (all) =>
    all.filter((each) => each.checkVisibility()).map((each) => each.getBoundingClientRect().toJSON()),
  );
  const comesAfter = (box, before) =>
    box.top >= before.bottom - 1 || (box.left > before.left && box.bottom > before.top);
  expect(boxes.filter((box, at) => at && !comesAfter(box, boxes[at - 1]))).toEqual([]);
  await page.locator('#recent').scrollIntoViewIfNeeded();
  const { y, height } = await page.locator('#softphone').boundingBox();
  expect(y + height).toBeLessThan(0);
});

test('the buttons that no other test presses work, and a refusal is in plain words', async () => {
  const { serve, page, press, expectButtons, expectText } = await demo(0);
  const api = new Client(serve.url);
  await press('Sign in');

  await page.getByLabel('Number').fill('not a number');
  await press('Dial');
  await expectText('#problem', /^The phone system has refused that\.$/);

  await page.getByLabel('Number').fill('2025550123');
  await press('Dial');
  await expectButtons(...TALKING);
  await press('Tones');
  await page.getByRole('button', { name: '1', exact: true }).dblclick();
  await press('#');
  await expectText('#tones', /^Sent 11#$/);
  await press('Hang up');
  await page.locator('#keypad').waitFor({ state: 'hidden' });
  for (const answer of ['Reject', 'Close']) {
    await press('Get a preview');
    await press(answer);
    await expectButtons();
  }
  await api.command('simulateOutboundCall', { agentId: '1001', mode: 'DIRECT_PREVIEW' });
  await press('Accept');
  await press('Voicemail');
  await expectText('.pop dl', /Answer\s+Voicemail/);
  await press('Ready next');
  await press('Hang up');
  await press('Not ready');
  await press('Sign out');
  await expectText('#pops', 'Sign in to take calls');
  expect(await page.locator('#problem').innerText()).toBe('');
});

test('call data is shown as text, never as markup', async () => {
  const { serve, page, press, expectText } = await demo();
  const markup = '<img src=x onerror=document.title=1>';
  await press('Sign in');
  await expectText('#me', 'Not ready');
  await new Client(serve.url).command('simulateInboundCall', {
    agentId: '1001',
    ani: markup,
    data: { variables: [{ number: 1, value: markup }], namedVariables: [{ name: '<b>x', value: markup }] },
  });
  await expectText('.pop', markup);
  expect(await page.locator('main img, .pop b').count()).toBe(0);
});

test('the page recovers by itself when the gateway restarts', async () => {
  const { serve, page, press, expectButtons, expectText } = await demo();
  await press('Sign in');
  await press('Have a customer ring');
  await expectButtons('Answer');
  serve.child.kill('SIGTERM');
  await serve.exit;
  await expectText('#status', 'Reconnecting');
  await press('Answer');
  await expectText('#problem', 'cannot be reached');

  await startServe(['--port', new URL(serve.url).port, '--agents', '15', '--calls-per-second', '0']);
  await expectText('#status', 'Live');
  await expectText('#legend', /Available\s+9/);
  await expectText('#queues', /Sales\s+0\s+4/);
  await expectButtons();
  await press('Sign in');
  await expectText('#me', 'Not ready');
  expect(await page.locator('#problem').innerText()).toBe('');
});

test('the client keeps its lists, and runs each command once, through a proxy that cuts its connections', async () => {
  const { url, output } = await startServe(['--calls-per-second', '0']);
  const proxy = await FaultyProxy.to(new URL(url).host);
  const page = await openPage(`http://${proxy.address}/demo`);
  const expectText = (selector, text) =>
    until(async () => expect(await page.locator(selector).innerText()).toMatch(text));
  for (const [label, state] of [
    ['Sign in', 'Not ready'],
    ['Go available', 'Available'],
    ['Not ready', 'Not ready'],
  ]) {
    const button = page.getByRole('button', { name: label, exact: true });
    await button.waitFor();
    proxy.cutMidFrame(1, 0.5);
    await button.click();
    await expectText('#me', state);
  }
  await expectText('#status', 'Live');
  const sent = output.stdout.split('\n').filter((line) => line.includes('"audit"') && !line.includes('replayed'));
  expect([await page.locator('#problem').innerText(), sent.length]).toEqual(['', 3]);
});

test('a shift on a small screen, by keyboard: a preview, a conference, a wrap-up that outlasts a reload, and a break', async () => {
  const { serve, page, press, expectButtons, expectText } = await demo();
  await page.setViewportSize({ width: 1366, height: 650 });

  const expectAllInSight = async () => {
    const { y, height } = await page.locator('#softphone').boundingBox();
    expect([await page.evaluate('scrollY'), y + height <= 650]).toEqual([0, true]);
  };

  await press('Sign in');
  await press('Get a preview');
  await expectButtons('Accept', 'Reject', 'Close');
  await expectText('.pop', /Preview.*Renewals/s);

  await until(async () => (await page.keyboard.press('Tab'), (await page.locator(':focus').innerText()) === 'Accept'));
  await page.keyboard.press('Enter');
  await expectButtons(...TALKING, 'Call back in 1 h');
  await expectAllInSight();
  await press('Call back in 1 h');
  await expectText('.pop', /Callback \d+/);

  await page.getByLabel('Number').fill('2006');
  await press('Consult');
  await expectText('.pop:last-child', /Finn Hazel\s+Connected/);
  await expectAllInSight();
  await press('Retrieve');
  await expectText('.pop:last-child', /Held/);
  await page.locator('.pop').first().getByRole('button', { name: 'Conference' }).click();
  await press('Drop Finn Hazel');
  await expectButtons(...TALKING, 'Call back in 1 h');
  await press('Hang up');

  await expectText('#wrapping', /Wrap-up for \(303\)/);
  await page.reload();
  const api = new Client(serve.url);
  const { id } = (await api.data('{ agent(id: "1001") { wrapUpCall { id } } }')).agent.wrapUpCall;
  await page.getByLabel('Wrap-up').fill('Sale');
  await press('Finish');
  await expectText('#me', 'Not ready');
  await page.getByLabel('Reason for not ready').selectOption('Lunch');
  await expectText('#me', 'Not ready · Lunch');
  expect((await api.data(`{ call(id: "${id}") { data { wrapUp } } }`)).call.data.wrapUp).toBe('Sale');
});

test('a colleague sees a call ring that its agent holds, and a supervisor monitors, barges in and signs out', async () => {
  const { serve, page, press, expectText } = await demo();
  const api = new Client(serve.url);
  await takeCall(api, '1001');
  await signIn(api, '1002', '1005');
  await api.command('conferenceCall', { agentId: '1001', to: '2002' });
  await api.command('holdCall', { agentId: '1001' });
  await page.getByLabel('Agent', { exact: true }).selectOption('1002');
  await expectText('.pop .badge', 'Ringing');
  await api.command('retrieveCall', { agentId: '1001' });

  await page.getByLabel('Agent', { exact: true }).selectOption('1005');
  await press('Monitor');
  await expectText('.pop .badge', 'Monitoring');
  await press('Barge');
  await expectText('.pop', /Connected.*Drop/s);
  await page.locator('.member').first().getByRole('button', { name: 'Sign out' }).click();
  await until(async () =>
    expect((await api.data('{ agent(id: "1001") { state reason } }')).agent).toEqual({
      state: 'LOGOUT',
      reason: 'Set by a supervisor',
    }),
  );
});

const choose = (page, agentId) => page.getByLabel('Agent', { exact: true }).selectOption(agentId);

test('after a transfer through a queue, the second agent sees the customer, and the first is free', async () => {
  const { serve, page, press, expectButtons, expectText } = await demo(0);
  const api = new Client(serve.url);
  await takeCall(api, '1001');
  await signIn(api, '1002');
  await api.command('setAgentState', { agentId: '1002', state: 'AVAILABLE' });
  await page.getByLabel('Number').fill('ben bi');
  await until(async () =>
    expect(await page.locator('#colleagues option').first().textContent()).toBe('Ben Birch · Developers · available'),
  );
  await page.getByLabel('Number').fill('8005550100');
  await press('Consult');
  await until(() => api.command('answerCall', { agentId: '1002' }));
  await expectText('.pop:nth-child(2)', /Connected/);
  await press('Transfer');
  await expectButtons();
  await until(() => page.locator('#dial').isEnabled());
  await choose(page, '1002');
  await expectText('.pop h3', /^\(202\) 555-0100$/);
});

test('an agent sees no change when a supervisor monitors', async () => {
  const { serve, page, expectText } = await demo();
  const api = new Client(serve.url);
  await takeCall(api, '1001', { data: { variables: [{ number: 2, value: 'Refund' }] } });
  await signIn(api, '1005');
  await api.command('superviseCall', { agentId: '1001', supervisorId: '1005', action: 'MONITOR' });
  await api.command('setCallData', { agentId: '1001', data: { variables: [{ number: 3, value: 'LATER' }] } });
  await expectText('#pops', /Refund.*LATER/s);
  expect(await page.locator('.pop').count()).toBe(1);
});

test('the agent, the reason and a draft outlast a reload, and the draft outlasts the next call and a refusal', async () => {
  const { serve, page, press, expectText } = await demo();
  const api = new Client(serve.url);
  const note = page.getByLabel('Wrap-up');
  await choose(page, '1002');
  await takeCall(api, '1002');
  await page.getByLabel('Reason for not ready').selectOption('Lunch');
  await press('Hang up');
  await note.fill('Parcel’s');
  await page.reload();
  await expectText('#wrapping', 'Wrap-up for (202) 555-0100');
  await until(async () => expect(await page.locator('#reason option:checked').innerText()).toBe('Lunch'));

  await note.press('End');
  await api.command('simulateInboundCall', { agentId: '1002', ani: '2025550199' });
  for (const command of ['answerCall', 'hangUp']) await api.command(command, { agentId: '1002' });
  await expectText('#me', 'Wrapping up');
  await expectText('#wrapping', 'Note for (202) 555-0100');
  await page.keyboard.type(' lost, so a new one is sent');
  await press('Finish');
  await expectText('#problem', 'the character ’');
  expect(await note.inputValue()).toBe('Parcel’s lost, so a new one is sent');
  await note.fill('Parcel lost, so a new one is sent');
  await press('Finish');
  await expectText('#wrapping', 'Wrap-up for (202) 555-0199');

  // Other agents' calls do not push this one out of the list, and a phone shows its whole note.
  await signIn(api, '1003');
  for (let call = 0; call < 7; call++) await handleCall(api, '1003', '2025550101');
  await page.setViewportSize({ width: 390, height: 700 });
  await expectText('#recent', /Ben Birch\s+Handled\s+Parcel lost, so a new one is sent.*(Cleo.*){5}/s);
  expect(await page.getByText('Parcel lost').evaluate((node) => node.scrollWidth <= node.clientWidth)).toBe(true);
});

test('a double-click is one command, even if the buttons change between its clicks', async () => {
  const { serve, page, press, expectButtons, expectText } = await demo();
  async function doubleClick(name, hasChanged) {
    await page.getByRole('button', { name, exact: true }).hover();
    for (const clickCount of [1, 2]) {
      await page.mouse.down({ clickCount });
      await page.mouse.up({ clickCount });
      await hasChanged();
    }
  }
  for (const name of ['Sign in', 'Go available']) await press(name);
  await doubleClick('Not ready', () => expectText('#me', 'Not ready'));
  await page.getByLabel('Number').fill('2025550123');
  await doubleClick('Dial', () => expectButtons(...TALKING));
  await page.getByLabel('Number').fill('2006');
  await doubleClick('Consult', () => expectText('.pop:last-child', /Finn Hazel\s+Connected/));
  await press('Hold');
  await until(() => serve.output.stdout.includes('"holdCall"'));
  const commands = [...serve.output.stdout.matchAll(/"command":"(\w+)"/g)].map(([, name]) => name);
  expect(commands).toEqual([...Array(3).fill('setAgentState'), 'makeCall', 'consultCall', 'holdCall']);
});
