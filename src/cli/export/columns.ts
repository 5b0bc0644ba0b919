// The columns of the exported files. They have the names of the API's fields.
import { isHandled } from '../../history/handled.js';
import { visibleNumberOf } from '../../history/hidden-numbers.js';
import type { AgentStateRecord, CallRecord } from '../../history/records.js';
import { type CallData, type NamedVariable, VARIABLE_FIELDS, variableOf } from '../../live/model/call-data.js';
import { eccKey, TEXT_FIELDS, variableKey } from '../../live/model/data-names.js';
import type { SensitiveData } from '../../live/model/sensitive-data.js';
import { reasonOf, type Site } from '../../resolvers/site.js';
import type { LocalTimes } from './times.js';

export type Cell = string | number | boolean | null | undefined;
export type Columns<R> = Record<string, (record: R) => Cell>;

export const stateColumns = (times: LocalTimes, site: Site): Columns<AgentStateRecord> => ({
  id: ({ id }) => id,
  agentId: ({ agentId }) => agentId,
  teamId: ({ teamId }) => teamId,
  state: ({ state }) => state,
  reasonCode: ({ reasonCode }) => reasonCode,
  reason: (record) => reasonOf(site, record),
  startedAt: ({ startedAt }) => times.format(startedAt),
  endedAt: ({ endedAt }) => times.format(endedAt),
  seconds: ({ startedAt, endedAt }) => (endedAt - startedAt) / 1000,
  partial: ({ partial }) => partial,
});

export const callColumns = (times: LocalTimes, sensitive: SensitiveData): Columns<CallRecord> => ({
  id: ({ id }) => id,
  callId: ({ callId }) => callId,
  contactId: ({ contactId }) => contactId,
  startedAt: ({ startedAt }) => times.format(startedAt),
  endedAt: ({ endedAt }) => times.format(endedAt),
  agentId: ({ agentId }) => agentId,
  agentName: ({ agentName }) => agentName,
  teamId: ({ teamId }) => teamId,
  teamName: ({ teamName }) => teamName,
  skillGroupId: ({ skillGroupId }) => skillGroupId,
  skillGroupName: ({ skillGroupName }) => skillGroupName,
  direction: ({ direction }) => direction,
  customerNumber: (record) => visibleNumberOf(record, sensitive),
  dialedNumber: ({ dialedNumber }) => dialedNumber,
  outcome: ({ outcome }) => outcome,
  handled: isHandled,
  partial: ({ partial }) => partial,
  ringSeconds: ({ ringMs }) => ringMs / 1000,
  talkSeconds: ({ talkMs }) => talkMs / 1000,
  holdSeconds: ({ holdMs }) => holdMs / 1000,
  wrapUpSeconds: ({ wrapUpMs }) => wrapUpMs / 1000,
  holds: ({ holds }) => holds,
  routerCallKeyDay: ({ routerCallKey }) => routerCallKey?.day,
  routerCallKeyCallId: ({ routerCallKey }) => routerCallKey?.callId,
  ...dataColumns(sensitive),
});

function dataColumns(sensitive: SensitiveData): Columns<CallRecord> {
  const columns: Columns<CallRecord> = {};
  for (const field of TEXT_FIELDS) if (!sensitive.has(field)) columns[field] = ({ data }) => data[field];
  for (let number = 1; number <= VARIABLE_FIELDS.length; number++)
    if (!sensitive.has(variableKey(number))) columns[variableKey(number)] = ({ data }) => variableOf(data, number);
  return columns;
}

const titleOf = ({ name, index }: NamedVariable): string => (index === undefined ? name : `${name}[${index}]`);

/** By column title, the ECC variables that have a value and are not sensitive. */
export const eccCells = ({ namedVariables }: CallData, sensitive: SensitiveData): Map<string, string> =>
  new Map(
    namedVariables.flatMap((variable) =>
      variable.value && !sensitive.has(eccKey(variable.name)) ? [[titleOf(variable), variable.value] as const] : [],
    ),
  );
