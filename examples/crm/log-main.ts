// Prints the calls that a gateway delivers: npm run example:crm-log, with the gateway on webhook.yaml
import { LRUCache } from 'lru-cache';
import { callLogServer } from './call-log.js';

const secret = process.env.CRM_WEBHOOK_SECRET;
if (!secret) throw new Error('Set CRM_WEBHOOK_SECRET, here and for the gateway.');

// A real CRM has a unique key in its database for this.
const logged = new LRUCache<string, true>({ max: 10_000 });
callLogServer(secret, ({ id, agentId, customerNumber, outcome, talkSeconds, data }) => {
  const who = `Agent ${agentId} and ${customerNumber ?? 'a withheld number or a colleague'}`;
  if (!logged.has(id)) console.log(`${who}: ${outcome}, ${Math.round(talkSeconds)} s. ${data.wrapUp ?? ''}`);
  logged.set(id, true);
}).listen(4100, '127.0.0.1', () => console.log('Waiting for calls on port 4100.'));
