import { Client } from '../support/client.js';
import { gatewayFor } from '../support/gateway.js';

const person = (id, firstName, lastName, team) => ({ id, extension: `4${id}`, firstName, lastName, team });
const simulatorSite = {
  teams: [
    { id: 1, name: 'Claims' },
    { id: 2, name: 'Sales' },
  ],
  skillGroups: [{ id: 1, name: 'Everything' }],
  agents: [
    person('11', 'Zoë', 'Alder', 1),
    person('12', 'Ada', 'van Birch', 2),
    person('21', 'Ben', 'Adams', 2),
    person('22', 'Adam', 'Away', 2),
  ],
};
const KEY = 'the-key-of-one-agent';
const apiKeys = [{ name: 'desk', key: KEY, scopes: ['read', 'control', 'directory'], agentId: '11' }];

test('an agent finds the colleagues who are signed in, in any team, and still cannot reach them', async () => {
  const { gateway, simulator } = await gatewayFor({ simulatorSite, apiKeys });
  const api = new Client(gateway.url, KEY);
  for (const id of ['12', '21']) simulator.makeAvailable(id);
  simulator.inboundCall({ agentId: '21' });
  await api.command('setAgentState', { agentId: '11', extension: '411', state: 'LOGIN' });
  expect(
    (await api.data('{ colleagues { id firstName lastName extension teamName isAvailable } }')).colleagues,
  ).toEqual([
    { id: '12', firstName: 'Ada', lastName: 'van Birch', extension: '412', teamName: 'Sales', isAvailable: true },
    { id: '21', firstName: 'Ben', lastName: 'Adams', extension: '421', teamName: 'Sales', isAvailable: false },
    { id: '11', firstName: 'Zoë', lastName: 'Alder', extension: '411', teamName: 'Claims', isAvailable: false },
  ]);

  const query = 'query ($search: String, $first: Int) { colleagues(search: $search, first: $first) { id } }';
  const idsFor = async (search, first) =>
    (await api.data(query, { search, first })).colleagues.map(({ id }) => id).join();
  const expected = {
    ada: '12,21',
    ' ZOE ': '11',
    birch: '12',
    'ada v': '12',
    'Adams, B': '21',
    41: '12,11',
    irch: '',
    12: '',
  };
  for (const [search, ids] of Object.entries(expected)) expect([search, await idsFor(search)]).toEqual([search, ids]);
  expect([await idsFor(null, 1), (await api.error(query, { first: -1 })).code]).toEqual(['12', 'BAD_USER_INPUT']);
  expect((await api.data('{ agents { nodes { id } } }')).agents.nodes).toEqual([{ id: '11' }]);
});
