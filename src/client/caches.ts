// What Apollo's and urql's normalised caches need to know about the schema.

const WITH_AN_ID = [
  'Agent',
  'AgentStateRecord',
  'Call',
  'CallRecord',
  'ConfiguredCallType',
  'MediaDomain',
  'Party',
  'PrecisionQueue',
  'RefusedMessage',
  'SkillGroup',
  'Task',
  'Team',
];

/** Each of these is the one value of its field, so what two operations have read of it can be put together. */
const MERGED = [
  'AgentCounters',
  'AgentStatistics',
  'AgentStatus',
  'CallData',
  'CallSnapshot',
  'Connection',
  'DeskSettings',
  'DeviceInfo',
  'HistoryStatus',
  'Outbound',
  'RouterCallKey',
  'SkillGroupCounters',
  'SkillGroupNow',
  'SkillGroupStatistics',
  'Skipped',
  'Status',
];

/** A list that comes is the whole list, and replaces the one before. */
const replacing = (...lists: string[]): { fields: Record<string, { merge: false }> } => ({
  fields: Object.fromEntries(lists.map((name) => [name, { merge: false }])),
});

/** For `new InMemoryCache({ typePolicies })`. */
export const apolloTypePolicies = (): Record<string, object> => ({
  ...Object.fromEntries(MERGED.map((name) => [name, { merge: true }])),
  AgentSkillGroupStatus: { keyFields: false },
  Agent: replacing('calls', 'tasks', 'skillGroups', 'media'),
  Call: replacing('parties'),
  CallData: { merge: true, ...replacing('variables', 'namedVariables') },
  Team: replacing('agents', 'supervisors'),
});

type KeyOf = (data: object) => string | null;

/** For urql's `cacheExchange({ keys })`. */
export const graphcacheKeys = (): Record<string, KeyOf> =>
  new Proxy<Record<string, KeyOf>>(
    {},
    {
      get:
        (_, type: string): KeyOf =>
        (data: { id?: string }) =>
          WITH_AN_ID.includes(type) ? (data.id ?? null) : null,
    },
  );
