// Tries the CRM on a terminal: npm run example:crm [-- URL [AGENT]]
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { type Call, Crm, type Memory } from './crm.js';

const [url = 'http://127.0.0.1:4000/graphql', agentId = '1001'] = process.argv.slice(2);
const crm = new Crm(url, agentId, process.env.CRM_TOKEN);
const file = join(tmpdir(), `crm-example-${agentId}.json`);
const memory: Memory = existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as Memory) : { popped: [] };
const complain = (error: Error): void => console.error(error.message);

function pop({ id, customerNumber, outbound, data }: Call): void {
  const [who, account] = [customerNumber ?? 'A withheld number', outbound?.accountNumber ?? data.account ?? '(none)'];
  // A preview is not the customer's call, so there is nothing to attach a case to.
  if (outbound?.isReservation) return console.log(`Preview: ${who}, with account ${account}.`);
  const caseNumber = `CASE-${Date.now() % 100_000}`;
  console.log(`Pop: ${who} is on the line about account ${account}. Opened ${caseNumber}.`);
  crm.attachCase(id, caseNumber).catch(complain);
}

console.log(
  `Watching agent ${agentId}. Sign in and have a customer ring at ${new URL('/demo', url).href}, or type a number to dial.`,
);
createInterface({ input: process.stdin }).on('line', (to) => {
  crm.clickToDial(to, randomUUID()).then((id) => console.log(`Dialling, as call ${id}.`), complain);
});
await crm.popScreens(memory, pop, () => writeFileSync(file, JSON.stringify(memory)), new AbortController().signal);
