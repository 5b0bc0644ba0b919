import { modelAt, signedIn } from '../support/model.js';

const agent = (loginId, more = {}) => ({ records: [{ recordType: 0, fltPeripheralId: 5000, loginId, ...more }] });
const group = (more) => ({
  records: [{ recordType: 0, peripheralNumber: 100, skillGroupSkillTargetId: 5005, ...more }],
});

test('a repeated AGENT_STATE_EVENT, even for another skill group, gives no event', () => {
  const { feed, changes } = modelAt();
  feed('CONFIG_AGENT_EVENT', agent('7'));
  feed('AGENT_STATE_EVENT', { ...signedIn('7', '2001', 4), skillGroupId: 5001, skillGroupState: 4 });
  feed('AGENT_STATE_EVENT', {
    ...signedIn('7', '2001', 4),
    skillGroupId: 5002,
    skillGroupState: 7,
    stateDuration: 3,
    eventReasonCode: 9,
  });
  expect(changes.map(({ item }) => item.voice.state)).toEqual(['UNKNOWN', 'TALKING']);
});

test('a new reason for NOT_READY is a change', () => {
  const { feed, changes } = modelAt();
  for (const eventReasonCode of [1, 1, 2]) feed('AGENT_STATE_EVENT', { ...signedIn('7', '2001'), eventReasonCode });
  expect(changes.map(({ item }) => item.voice.reasonCode)).toEqual([1, 2]);
});

test('each media domain has its own state, and signing out of voice frees the phone', () => {
  const { feed, store } = modelAt();
  feed('AGENT_STATE_EVENT', { ...signedIn('7', '2001', 3), icmAgentId: 6000 });
  feed('AGENT_STATE_EVENT', { icmAgentId: 6000, mrdId: 5000, agentState: 11, numTasks: 2 });
  expect(store.agentAt('2001')).toMatchObject({
    voice: { state: 'AVAILABLE' },
    otherMedia: [{ mediaDomainId: '5000', state: 'ACTIVE', numTasks: 2 }],
  });
  feed('AGENT_STATE_EVENT', signedIn('7', '2001', 1));
  expect(store.agentAt('2001')).toBeUndefined();
});

test('a state that no table lists reads as UNKNOWN', () => {
  const { feed, store } = modelAt();
  feed('AGENT_STATE_EVENT', signedIn('7', '2001', 77));
  expect(store.agents.get('7').voice.state).toBe('UNKNOWN');
});

test("an agent's skill groups follow the groups as they are added, renumbered and deleted", () => {
  const { feed, store } = modelAt();
  const skills = () => store.agents.get('7').skillGroupIds;
  feed('CONFIG_AGENT_EVENT', agent('7', { skills: [{ fltSkillGroupNumber: 100 }] }));
  expect(skills()).toEqual([]);
  feed(
    'CONFIG_SKILL_GROUP_EVENT',
    group({ peripheralName: 'Sales', fltPrecisionQueueId: 9, fltPrecisionQueueName: 'Gold' }),
  );
  expect(skills()).toEqual(['5005']);
  feed('CONFIG_SKILL_GROUP_EVENT', group({ recordType: 1, peripheralNumber: 101, oldPeripheralNumber: 100 }));
  expect([skills(), store.skillGroups.get('5005')]).toMatchObject([
    ['5005'],
    { number: 101, name: 'Sales', precisionQueue: { name: 'Gold' } },
  ]);
  feed('CONFIG_SKILL_GROUP_EVENT', { records: [{ recordType: 2, peripheralNumber: 101 }] });
  expect([skills(), store.skillGroups.size]).toEqual([[], 0]);
});

test('an agent can be given another login ID, and be deleted', () => {
  const { feed, store, changes } = modelAt();
  feed('CONFIG_AGENT_EVENT', agent('7', { firstName: 'A' }));
  feed('CONFIG_AGENT_EVENT', agent('8', { recordType: 1, oldLoginId: '7' }));
  expect(store.agents.all()).toMatchObject([{ id: '8', firstName: 'A' }]);
  feed('CONFIG_AGENT_EVENT', agent('8', { recordType: 2 }));
  expect(changes.map(({ kind, item }) => `${kind} ${item.id}`)).toEqual([
    'CHANGED 7',
    'REMOVED 7',
    'CHANGED 8',
    'REMOVED 8',
  ]);
});

test("deleting an agent's former login ID leaves the agent", () => {
  const { feed, store } = modelAt();
  feed('CONFIG_AGENT_EVENT', agent('7', { agentSkillTargetId: 5107 }));
  feed('CONFIG_AGENT_EVENT', agent('8', { agentSkillTargetId: 5107 }));
  feed('CONFIG_AGENT_EVENT', agent('7', { agentSkillTargetId: 5107, recordType: 2 }));
  expect(store.agents.all()).toMatchObject([{ id: '8' }]);
});

test('a team may span several messages, and its supervisors need not be members', () => {
  const { feed, store } = modelAt();
  const roster = (configOperation, ...agents) =>
    feed('AGENT_TEAM_CONFIG_EVENT', {
      teamId: 5001,
      configOperation,
      agents: agents.map(([atcAgentId, agentFlags]) => ({ atcAgentId, agentFlags })),
    });
  const team = () => [store.agents.by('team', '5001').map(({ id }) => id), store.teams.get('5001').supervisorIds];
  roster(1, ['2', 0], ['4', 0]);
  roster(1, ['1', 1], ['8', 4]);
  expect(team()).toEqual([
    ['2', '4'],
    ['1', '8'],
  ]);
  roster(2, ['2', 0], ['8', 4]);
  expect(team()).toEqual([['4'], ['1']]);
});

test('call types and media domains are kept up to date', () => {
  const { feed, store } = modelAt();
  feed('CONFIG_CALL_TYPE_EVENT', {
    records: [
      { recordType: 0, fltCallTypeId: 1, enterpriseName: 'A' },
      { recordType: 0, fltCallTypeId: 2 },
      { recordType: 2, fltCallTypeId: 2 },
    ],
  });
  feed('CONFIG_MRD_EVENT', {
    records: [
      { recordType: 0, fltMrDomainId: 5000, fltEnterpriseName: 'Chat' },
      { recordType: 1, fltMrDomainId: 5000, fltMaxTaskDuration: 60 },
    ],
  });
  expect([store.callTypes.all(), store.mediaDomains.all()]).toMatchObject([
    [{ id: '1', name: 'A' }],
    [{ name: 'Chat', maxTaskDuration: 60 }],
  ]);
});
