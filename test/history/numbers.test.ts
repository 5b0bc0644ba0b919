import { store } from '../../src/history/database/writes.js';
import { callRecord, connectTo, newDatabase } from '../support/database.js';
import { tempFile } from '../support/files.js';
import { gatewayFor, signIn } from '../support/gateway.js';
import { runCli } from '../support/process.js';
import { until } from '../support/wait.js';

const SEARCH = 'query ($number: String) { callRecords(filter: { customerNumber: $number }) { nodes { id } } }';
const idsFor = async (api, number) => (await api.data(SEARCH, { number })).callRecords.nodes.map(({ id }) => id).sort();

/** A gateway whose history has one record for each of these, as a release may have stored them. */
async function withRecords(options, records) {
  const history = await newDatabase();
  const { api } = await gatewayFor({ history, ...options });
  const database = await connectTo(history);
  await store(
    database,
    records.map((fields, index) => callRecord(index, fields)),
  );
  return { api, history };
}

const ONE_CUSTOMER = [
  { customerNumber: '2025550100' },
  { customerNumber: '+12025550100' },
  { customerNumber: '912025550100', direction: 'OUTBOUND' },
  { customerNumber: '+12025550100;rn=123456;oli=00' },
  { customerNumber: null, dialedNumber: '912025550100', direction: 'INTERNAL' },
];
const OTHERS = [
  { customerNumber: '+120255501001' },
  { customerNumber: '+442025550100' },
  { customerNumber: '3035550100', dialedNumber: '2025550100', direction: 'INBOUND' },
];
const US = { dialPrefixes: ['+1=91', '+=9011'], country: 'us' };

test('a search finds every stored form of a number from every typed one, and no other number', async () => {
  const { api } = await withRecords(US, [...ONE_CUSTOMER, ...OTHERS]);
  const typed = ['+1 (202) 555-0100', '202.555.0100', '1-202-555-0100', '912025550100', 'tel:%2B1-202-555-0100;ext=7'];
  for (const number of [...typed, '\u202a+١ ٢٠٢ ٥٥٥ ٠١٠٠\u202c', '+12025550100;rn=9'])
    expect([number, await idsFor(api, number)]).toEqual([number, ['0', '1', '2', '3', '4']]);
  expect([await idsFor(api, ''), await idsFor(api, '555-0100')]).toEqual([[], []]);
});

test("a country's trunk prefix and its way of dialling abroad are known", async () => {
  const stored = ['02079460958', '+442079460958', '902079460958', '0012025550100', '12025550100'];
  const records = stored.map((customerNumber) => ({ customerNumber }));
  const { api } = await withRecords({ country: 'GB', dialPrefixes: ['0=90'] }, records);
  expect(await idsFor(api, '+44 (0)20 7946 0958')).toEqual(['0', '1', '2']);
  expect(await idsFor(api, '+1 202 555 0100')).toEqual(['3']);
});

test('without a country, the number that was clicked still finds the call that it dialled', async () => {
  const { api } = await gatewayFor({ history: await newDatabase(), dialPrefixes: ['+1=91'] });
  await signIn(api, '1001');
  const stream = await api.watch(
    'subscription ($number: String) { callRecordAdded(filter: { customerNumber: $number }) { record { dialedNumber } } }',
    { number: '+1 (202) 555-0100' },
  );
  await api.command('makeCall', { agentId: '1001', to: '+1 (202) 555-0100' });
  await api.command('hangUp', { agentId: '1001' });
  await until(() => expect(stream.events).toEqual([{ record: { dialedNumber: '912025550100' } }]));
  expect(await idsFor(api, '+1 (202) 555-0100')).toHaveLength(1);
});

test("`erase` takes the site's prefixes and country from the config file", async () => {
  const { api, history } = await withRecords(US, [...ONE_CUSTOMER, ...OTHERS]);
  const config = tempFile(`history: ${history}\ncountry: US\ndial-prefixes: ['+1=91', '+=9011']`);
  expect(await runCli(['erase', '--config', config, '(202) 555-0100'])).toMatchObject({
    stdout: 'Erased 5 records.\n',
  });
  expect(await idsFor(api, null)).toEqual(['5', '6', '7']);
});

test('an unknown country stops the start', async () => {
  await expect(gatewayFor({ country: 'UK' })).rejects.toThrow(
    /country.*two letters, such as US or GB.*United Kingdom, write GB/,
  );
});

test.each([
  ['anonymous', null],
  ['Restricted', null],
  ['UNKNOWN', null],
  ['+12025550100;rn=123456', '+12025550100'],
])('the ANI %s stays as sent, and gives the customer number %s', async (ani, customerNumber) => {
  const { api } = await gatewayFor();
  await signIn(api, '1001');
  await api.command('simulateInboundCall', { agentId: '1001', ani });
  expect((await api.data('{ calls { nodes { ani customerNumber } } }')).calls.nodes).toEqual([{ ani, customerNumber }]);
});
