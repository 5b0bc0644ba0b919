// Finds contacts by a number or a case, and shows how each went from agent to agent.
import { client } from './client.js';
import { duration, element, phoneNumber, show, words } from './dom.js';
import { type CallRecordFilter, FindRecordsDocument, type StepFragment } from './operations.generated.js';

const MOST_CONTACTS = 5;
const TONES: Partial<Record<StepFragment['outcome'], string>> = { HANDLED: 'ready', TRANSFERRED: 'talking' };

const find = async (filter: CallRecordFilter): Promise<StepFragment[]> =>
  (await client.request(FindRecordsDocument, { filter })).callRecords.nodes;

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

let latestSearch = 0;

/** `searchNames` are the variables in which the gateway can look for a case. */
export async function showJourneys(
  text: string,
  searchNames: readonly string[],
  nameOf: (agentId: string) => string,
): Promise<void> {
  const search = ++latestSearch;
  const filters = [{ customerNumber: text }, ...searchNames.map((name) => ({ data: { name, value: text } }))];
  const found = (await Promise.all(filters.map(find))).flat();
  const contactIds = [...new Set(found.map(({ contactId, callId }) => contactId ?? callId))].slice(0, MOST_CONTACTS);
  const journeys = await Promise.all(contactIds.map((callId) => find({ callId })));
  if (search === latestSearch)
    show(
      'journeys',
      journeys.map((records) => journeyView(records, nameOf)),
      `No call has the number or case ${text}.`,
    );
}
