// Finds contacts by a number or a case, and shows how each went from agent to agent.
import { inPlainWords } from './api.js';
import { client } from './client.js';
import { duration, element, phoneNumber, show, words } from './dom.js';
import {
  type CallRecordFilter,
  FindRecordsDocument,
  type FindRecordsQuery,
  type StepFragment,
} from './operations.generated.js';

const MOST_CONTACTS = 20;
const TONES: Partial<Record<StepFragment['outcome'], string>> = { HANDLED: 'ready', TRANSFERRED: 'talking' };

const find = async (filter: CallRecordFilter): Promise<FindRecordsQuery['callRecords']> =>
  (await client.request(FindRecordsDocument, { filter })).callRecords;

const notice = (text: string): HTMLElement => element('p', 'empty', text);

const timeOf = (at: string): string => new Date(at).toLocaleTimeString([], { timeStyle: 'short' });

function stepView(step: StepFragment, name: string): HTMLElement {
  const { outcome, startedAt, talkSeconds, holdSeconds, direction, data } = step;
  const times = [
    timeOf(startedAt),
    `talk ${duration(talkSeconds)}`,
    holdSeconds >= 1 && `hold ${duration(holdSeconds)}`,
  ];
  const result = [direction === 'INTERNAL' ? 'With a colleague' : words(outcome), data.wrapUp];
  const line = (parts: unknown[]): HTMLElement => element('span', '', parts.filter(Boolean).join(' · '));
  return element('li', TONES[outcome] ?? 'away', element('b', '', name), line(times), line(result));
}

function journeyView(records: readonly StepFragment[], nameOf: (agentId: string) => string): HTMLElement {
  const steps = records.toSorted((a, b) => a.startedAt.localeCompare(b.startedAt));
  const number = phoneNumber(steps.find(({ customerNumber }) => customerNumber)?.customerNumber);
  const values = steps.at(-1)?.data.variables.map(({ value }) => value) ?? [];
  const list = element('ol', '', ...steps.map((step) => stepView(step, nameOf(step.agentId))));
  return element('article', 'journey', element('h3', '', [number, ...values].join(' · ')), list);
}

/** `searchNames` are the variables in which the gateway can look for a case. */
async function resultsFor(
  text: string,
  searchNames: readonly string[],
  nameOf: (agentId: string) => string,
): Promise<HTMLElement[]> {
  // The gateway matches a value exactly, and the simulator's cases are in capitals.
  const values = [...new Set([text, text.toUpperCase()])];
  const byCase = searchNames.flatMap((name) => values.map((value) => ({ data: { name, value } })));
  const pages = await Promise.all([{ customerNumber: text }, ...byCase].map(find));
  const contactIds = [
    ...new Set(pages.flatMap(({ nodes }) => nodes.map(({ contactId, callId }) => contactId ?? callId))),
  ];
  if (!contactIds.length) return [notice(`No call has the number or case ${text}. A case must be typed in full.`)];

  const journeys = await Promise.all(contactIds.slice(0, MOST_CONTACTS).map((callId) => find({ callId })));
  const views = journeys.map(({ nodes }) => journeyView(nodes, nameOf));
  const total = `${pages.some(({ pageInfo }) => pageInfo.hasNextPage) ? 'over ' : ''}${contactIds.length}`;
  return total === String(views.length)
    ? views
    : [notice(`The latest ${views.length} of ${total} contacts.`), ...views];
}

let latestSearch = 0;

export async function showJourneys(
  text: string,
  searchNames: () => Promise<readonly string[]>,
  nameOf: (agentId: string) => string,
): Promise<void> {
  const search = ++latestSearch;
  show('journeys', [notice('Searching…')]);
  const results = await searchNames()
    .then((names) => resultsFor(text, names, nameOf))
    .catch((error: Error) => [element('p', 'failure', inPlainWords(error))]);
  if (search === latestSearch) show('journeys', results);
}
