// What Apollo's and urql's normalised caches need to know about the schema.

const WITH_AN_ID = [
  'Agent',
  'AgentStateRecord',
  'Call',
  'CallRecord',
  'Colleague',
  'ConfiguredCallType',
  'MediaDomain',
  'Party',
  'PrecisionQueue',
  'RefusedMessage',
  'SkillGroup',
  'Task',
  'Team',
];

/** These types have no ID, but each is the only value of its field, so a cache can merge what two operations read. */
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

/** Marks lists that always come whole, so that a new one replaces the old. */
const replacing = (...lists: string[]): { fields: Record<string, { merge: false }> } => ({
  fields: Object.fromEntries(lists.map((name) => [name, { merge: false }])),
});

/** The type policies for Apollo's `new InMemoryCache({ typePolicies })`. */
export const apolloTypePolicies = (): Record<string, object> => ({
  ...Object.fromEntries(MERGED.map((name) => [name, { merge: true }])),
  AgentSkillGroupStatus: { keyFields: false },
  Agent: replacing('calls', 'tasks', 'skillGroups', 'media'),
  Call: replacing('parties'),
  CallData: { merge: true, ...replacing('variables', 'namedVariables') },
  Team: replacing('agents', 'supervisors'),
});

type KeyOf = (data: object) => string | null;

/** The keys for urql's `cacheExchange({ keys })`. */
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
