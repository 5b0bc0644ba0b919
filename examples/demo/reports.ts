import { run } from './api.js';
import { showDays, showHours, showNotes } from './charts.js';
import { client } from './client.js';
import { byId, nameOf } from './dom.js';
import { showJourneys } from './journeys.js';
import { ReportsDocument, type ReportsQuery } from './operations.generated.js';

const RANGE_MS = 12 * 3_600_000;
/** A customer who was transferred this long ago has a record from the next agent too. */
const JOURNEY_MS = 300_000;
const REFRESH_MS = 10_000;

const wanted = byId<HTMLInputElement>('wanted');
let latest: ReportsQuery | undefined;

const agentName = (agentId: string): string =>
  nameOf(latest?.agents.nodes.find(({ id }) => id === agentId)) || `Agent ${agentId}`;

const exampleNumber = (): string =>
  latest?.transferred.nodes.find(({ customerNumber }) => customerNumber)?.customerNumber ?? '';

async function refresh(): Promise<ReportsQuery> {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  const ago = (ms: number): string => new Date(client.now() - ms).toISOString();
  latest = await client.request(ReportsDocument, { from: ago(RANGE_MS), aWhileAgo: ago(JOURNEY_MS), timeZone });
  showHours(latest.hours);
  showNotes(latest.notes);
  showDays(latest.days ?? [], agentName);
  byId('example').hidden = !exampleNumber();
  return latest;
}

const searchNames = async (): Promise<readonly string[]> =>
  (latest ?? (await refresh())).status.history?.searchNames ?? [];

function search(): void {
  if (wanted.value.trim()) void showJourneys(wanted.value.trim(), searchNames, agentName);
}

byId('search').onsubmit = (event) => {
  event.preventDefault();
  search();
};
byId('example').onclick = () => {
  wanted.value = exampleNumber();
  search();
};
run(refresh);
setInterval(() => document.hidden || run(refresh), REFRESH_MS);
