import { openPage } from '../support/browser.js';
import { Client } from '../support/client.js';
import { startServe } from '../support/process.js';
import { FaultyProxy } from '../support/proxy.js';
import { until } from '../support/wait.js';

async function demo(flags = []) {
  const serve = await startServe(flags);
  const page = await openPage(new URL('/demo', serve.url).href);
  const press = (name) => page.getByRole('button', { name, exact: true }).last().click();
  const expectButtons = (...labels) =>
    until(async () => expect(await page.locator('.pop button').allInnerTexts()).toEqual(labels));
  const expectText = (selector, text) =>
    until(async () => expect(await page.locator(selector).innerText()).toMatch(text));
  return { serve, page, press, expectButtons, expectText };
}
const TALKING = ['Hold', 'Hang up', 'Consult', 'Transfer', 'Conference', 'Tones'];

test('an agent takes a call, holds it, consults a colleague and transfers it', async () => {
  const { page, press, expectButtons, expectText } = await demo(['--calls-per-second', '0']);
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
  await expectText('#pops', 'No call');
  await expectText('#calls', /Finn Hazel\s+Connected/);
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
  const { serve, press, expectButtons, expectText } = await demo(['--calls-per-second', '0']);
  await press('Sign in');
  await press('Have a customer ring');
  await expectButtons('Answer');
  serve.child.kill('SIGTERM');
  await serve.exit;
  await expectText('#status', 'Reconnecting');

  await startServe(['--port', new URL(serve.url).port, '--agents', '15', '--calls-per-second', '0']);
  await expectText('#status', 'Live');
  await expectText('#legend', /Available\s+9/);
  await expectText('#queues', /Sales\s+0\s+4/);
  await expectButtons();
  await press('Sign in');
  await expectText('#me', 'Not ready');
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
