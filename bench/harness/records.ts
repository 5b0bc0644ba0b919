// Made-up records of one day, at an even rate.
import { migrate } from '../../dist/history/database/migrations.js';
import { openDatabase } from '../../dist/history/database/open.js';
import { MAX_BATCH, store } from '../../dist/history/database/writes.js';
import type { Write } from '../../dist/history/records.js';
import { agentIdOf } from './script.js';

export const [AGENTS, CALLS_PER_CUSTOMER, KEY_DAY] = [2_000, 5, 155_000];
const DAY_MS = 86_400_000;
export const numberOf = (customer: number): string => String(2_000_000_000 + ((customer * 7_919) % 1e9));

function writeOf(kind: 'call' | 'state', index: number, count: number, dayStart: number): Write {
  const [agent, endedAt] = [(index * 37) % AGENTS, dayStart + Math.floor((index * DAY_MS) / count)];
  const common = {
    agentId: agentIdOf(agent),
    teamId: String(5000 + (agent % 100)),
    startedAt: endedAt - 150_000,
    endedAt,
    partial: false,
  };
  if (kind === 'state')
    return {
      kind,
      record: { id: `bench-id.${index}`, state: index % 3 ? 'TALKING' : 'AVAILABLE', reasonCode: null, ...common },
    };
  const callId = (endedAt * 1000).toString(36).padEnd(15, '0');
  const data = {
    variables: [
      { number: 1, value: `ACC-${index}` },
      { number: 2, value: 'Late delivery' },
      { number: 3, value: `CASE-${index}` },
    ],
    namedVariables: [
      { name: 'user.tier', value: 'Gold' },
      { name: 'user.language', value: 'en-GB' },
    ],
    wrapUp: 'Resolved',
  };
  return {
    kind,
    record: {
      id: `bench-id.${index}.${common.agentId}`,
      ...common,
      ...{
        callId,
        firstCallId: null,
        contactId: callId,
        skillGroupId: '5000',
        direction: 'INBOUND',
        outcome: 'HANDLED',
        routed: true,
        data,
      },
      ...{ customerNumber: numberOf(index % (count / CALLS_PER_CUSTOMER)), dialedNumber: '8005550100' },
      ...{ routerCallKey: { day: KEY_DAY, callId: index, sequenceNumber: 0 } },
      ...{ ringMs: 4_000, talkMs: 120_000, holdMs: 6_000, wrapUpMs: 20_000, holds: 1 },
    },
  };
}

export async function fill(location: string, kind: 'call' | 'state', count: number): Promise<void> {
  const database = await openDatabase(location);
  await migrate(database);
  const dayStart = Date.now() - DAY_MS;
  for (let at = 0; at < count; at += MAX_BATCH)
    await store(
      database,
      Array.from({ length: MAX_BATCH }, (_, offset) => writeOf(kind, at + offset, count, dayStart)),
    );
  await database.close();
}
