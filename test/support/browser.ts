import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { afterTest } from './wait.js';

const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();

/** Opens a page. The test fails if the page throws, or asks for anything outside its own origin and `otherHost`. */
export async function openPage(url: string, otherHost?: string) {
  const browser = await chromium.launch({ executablePath, args: ['--disable-quic', '--disable-gpu'] });
  const context = await browser.newContext({ viewport: { width: 1440, height: 900 } });
  const page = await context.newPage();
  const [strays, errors]: string[][] = [[], []];
  const isStray = (address: string) =>
    /^(http|ws)/.test(address) && ![new URL(url).host, otherHost].includes(new URL(address).host);
  await context.route(
    (address) => isStray(address.href),
    (route) => (strays.push(route.request().url()), route.abort()),
  );
  page.on('websocket', (socket) => isStray(socket.url()) && strays.push(socket.url()));
  page.on('pageerror', (error) => errors.push(error.message));
  afterTest(async () => {
    await browser.close();
    expect({ strays, errors }).toEqual({ strays: [], errors: [] });
  });
  await page.goto(url);
  return page;
}
