import { Simulator } from '../../src/index.js';
import { tempFile, windowsForms } from '../support/files.js';
import { gatewayFor, simulatorFor } from '../support/gateway.js';
import { SITE } from '../support/site.js';
import { until } from '../support/wait.js';

const DIRECTORY = `{ agents { nodes { id state firstName loginName isSupervisor team { name } skillGroups { id } } }
  skillGroups { id number name mediaDomainId } callRecords { nodes { id } } }`;
const problemWith = (text) =>
  Simulator.start({ site: tempFile(text, 'site.yaml') }).then(
    (simulator) => simulator.close(),
    ({ message }) => message.replace(/\S+site\.yaml/, 'site.yaml'),
  );

test('a site file replaces the made-up centre, its traffic and its history', async () => {
  const { api, simulator } = await gatewayFor({
    simulatorSite: tempFile(SITE),
    callsPerSecond: 50,
    history: undefined,
  });
  simulator.advance(60_000);
  const claims = { state: 'LOGOUT', team: { name: 'Claims' } };
  expect(await api.data(DIRECTORY)).toMatchObject({
    agents: {
      nodes: [
        { id: '00417', state: 'LOGOUT', team: null, skillGroups: [{ id: '6001' }] },
        { ...claims, id: '70012', firstName: 'Zoë', loginName: 'ada@example.com', isSupervisor: false },
        { ...claims, id: '70013', firstName: null, isSupervisor: true, skillGroups: [] },
      ],
    },
    skillGroups: [
      { id: '6001', number: 410, name: 'Claims', mediaDomainId: '1' },
      { id: '6002', number: 411, name: 'Claims chat', mediaDomainId: '5000' },
    ],
    callRecords: { nodes: [] },
  });
  expect(simulator.truth().calls).toEqual([]);
});

test("the site's agents take calls, chats and the dialer's calls, dial its route point, and supervise", async () => {
  const { api, simulator } = await gatewayFor({ simulatorSite: tempFile(SITE) });
  const signIn = (agentId, extension, more = {}) =>
    api.command('setAgentState', { agentId, extension, state: 'LOGIN', ...more });
  expect(await signIn('00417', '0099', { outbound: true })).toMatchObject({ id: '00417', extension: '0099' });
  expect(await signIn('70013', '41235')).toMatchObject({ state: 'NOT_READY' });
  await signIn('70012', '41234');
  await api.command('setAgentState', { agentId: '70012', state: 'AVAILABLE' });
  expect(await api.command('simulateTask', { agentId: '70012' })).toMatchObject({ mediaDomainId: '5000' });
  await api.command('makeCall', { agentId: '00417', to: '8005550140' });
  await api.command('answerCall', { agentId: '70012' });
  await api.command('superviseCall', { agentId: '70012', supervisorId: '70013', action: 'MONITOR' });
  await api.command('hangUp', { agentId: '00417' });
  await until(() => !simulator.truth().calls.length);
  expect(await api.command('simulateOutboundCall', { agentId: '00417' })).toMatchObject({
    type: expect.stringContaining('RESERVATION'),
  });
  expect((await api.refusal('simulateInboundCall', { agentId: '1001' })).message).toBe(
    'The simulator has no agent 1001. Agents 70012, 70013, 00417 (extensions 41234, 41235, 0099) are yours to drive.',
  );
});

test('an ECC name that the site does not have is refused as a real server refuses it', async () => {
  const { api, simulator } = await gatewayFor({ simulatorSite: tempFile(SITE) });
  const data = (name) => ({ namedVariables: [{ name, value: 'CASE-42' }] });
  simulator.makeAvailable('70012');
  await api.command('simulateInboundCall', { agentId: '70012', data: data('user.caseId') });
  expect(await api.refusal('setCallData', { agentId: '70012', data: data('user.csaeId') })).toMatchObject({
    code: 'CTI_REJECTED',
    status: 'E_CTI_NAMED_VARIABLE_NOT_CONFIGURED',
  });
  expect((await api.refusal('simulateInboundCall', { data: data('user.csaeId') })).message).toMatch(/NOT_CONFIGURED/);
});

const AS_JSON = { skillGroups: [{ id: 1, name: 'A' }], agents: [{ id: '00417', extension: '0099', skillGroups: [1] }] };

test.each([...windowsForms(SITE), ['JSON in camelCase', JSON.stringify(AS_JSON, null, '\t')]])(
  'a site in %s keeps its zeros',
  async (_, content) => {
    const simulator = await simulatorFor({ site: tempFile(content) });
    simulator.makeAvailable('00417');
    expect(simulator.truth().agents.at(-1)).toMatchObject({ id: '00417', extension: '0099', state: 'AVAILABLE' });
  },
);

test('the library takes a site as an object too', async () => {
  const { api } = await gatewayFor({ simulatorSite: AS_JSON });
  expect(await api.data('{ agents { nodes { id } } }')).toEqual({ agents: { nodes: [{ id: '00417' }] } });
  await expect(Simulator.start({ site: { agents: [] } })).rejects.toThrow('site: agents must list at least one agent.');
  await expect(gatewayFor({ simulatorSite: AS_JSON, cti: '127.0.0.1:1' })).rejects.toThrow('cannot go with --cti');
});

test.each([
  ["id: '70013'", 'id: 70012', 7, 'agents entry 2, id is 70012, which is taken already'],
  ['extension: 0099', 'extension: 41234', 9, 'agents entry 3, extension is 41234, which is taken already'],
  ["'8005550140'", '41235', 7, 'agents entry 2, extension is 41235, which is taken already'],
  ['id: 6002', 'id: 6001', 4, 'skill-groups entry 2, id is 6001, which is taken already'],
  ['number: 411', 'number: 410', 4, 'skill-groups entry 2, number is 410, which is taken already'],
  ['team: 7001, supervisor', 'team: 7002, supervisor', 7, 'agents entry 2, team is 7002, which no team has'],
  [
    '      - 6001',
    '      - 410',
    11,
    'agents entry 3, skill-groups entry 1 is 410, which no skill group has as its id',
  ],
  ['    extension: 0099\n', '', 8, 'agents entry 3, extension is missing'],
  ['    skill-groups:', '    skills:', 10, 'agents entry 3 has the unknown field skills'],
  ['media: chat', 'media: sms', 4, 'skill-groups entry 2, media must be one of voice, chat, email'],
  ['id: 00417', 'id: 123456789012', 8, 'agents entry 3, id must be at most 11 characters long'],
  ['ecc-variables:', 'ecc:', 12, 'it has the unknown field ecc'],
])('%s as %s stops the start and names the line', async (right, wrong, line, problem) => {
  expect(await problemWith(SITE.replace(right, wrong))).toBe(`site: line ${line} of site.yaml: ${problem}.`);
});

test('an empty site, and a name that the wire cannot carry, stop the start', async () => {
  expect(await problemWith('# To do\n')).toBe('site: site.yaml is empty.');
  expect(await problemWith(SITE.replace('Zoë', 'Łucja'))).toMatch(/Łucja cannot be written in latin1/);
});
