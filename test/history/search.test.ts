import { sql } from 'kysely';
import { erase, expire } from '../../src/history/database/deletes.js';
import { migrate } from '../../src/history/database/migrations.js';
import { store } from '../../src/history/database/writes.js';
import { StillIndexingError } from '../../src/history/errors.js';
import { SearchIndex } from '../../src/history/search/search-index.js';
import { stoppedClock } from '../support/clock.js';
import { callRecord, connectTo, newDatabase } from '../support/database.js';
import { gatewayFor, handleCall, signIn } from '../support/gateway.js';
import { until } from '../support/wait.js';

const FIND = `query ($filter: CallRecordFilter, $first: Int = 1000, $after: String) {
  callRecords(filter: $filter, first: $first, after: $after) {
    nodes { id agentId routerCallKey { day callId } } pageInfo { hasNextPage endCursor } } }`;
const withCase = (value, named = []) => ({ variables: [{ number: 3, value }], namedVariables: named });
const byCase = (value, name = 'variable3') => ({ data: { name, value } });
const idsOf = async (api, filter) => (await api.data(FIND, { filter })).callRecords.nodes.map(({ id }) => id);

async function filled(writes) {
  const history = await newDatabase();
  const database = await connectTo(history);
  await migrate(database);
  for (let at = 0; at < writes.length; at += 1_000) await store(database, writes.slice(at, at + 1_000));
  return { history, database };
}

test('a call is found by its case number, its outcome, its direction and its router key', async () => {
  const { api } = await gatewayFor({ history: await newDatabase(), historySearch: 'variable3, user.caseId' });
  await signIn(api, '1001', '1002');
  const named = [{ name: 'user.caseId', value: 'Ä "1"' }];
  await handleCall(api, '1001', '2025550101', { data: withCase('CASE-1', named) });
  await handleCall(api, '1002', '2025550102', { data: withCase('CASE-10') });
  await until(async () => (await idsOf(api)).length === 2);
  const [, { routerCallKey }] = (await api.data(FIND)).callRecords.nodes;
  for (const [filter, agentIds] of [
    [byCase('CASE-1'), ['1001']],
    [byCase('case-1'), []],
    [byCase('Ä "1"', 'user.caseId'), ['1001']],
    [byCase('CASE-1', 'user.caseId'), []],
    [{ ...byCase('CASE-1'), agentIds: ['1002'] }, []],
    [{ routerCallKey }, ['1001']],
    [{ outcomes: ['HANDLED'], directions: ['INBOUND'] }, ['1002', '1001']],
    [{ outcomes: ['FAILED', 'TRANSFERRED'] }, []],
    [{ directions: ['OUTBOUND'] }, []],
  ]) {
    const { nodes } = (await api.data(FIND, { filter })).callRecords;
    const { callSummary } = await api.data(
      'query ($filter: CallRecordFilter) { callSummary(filter: $filter) { calls occupancy } }',
      { filter },
    );
    expect([filter, nodes.map(({ agentId }) => agentId), callSummary]).toEqual([
      filter,
      agentIds,
      [{ calls: agentIds.length, occupancy: null }],
    ]);
  }
  for (const name of ['variable1', 'variable*', 'nonsense'])
    expect(await api.error(FIND, { filter: byCase('x', name) })).toMatchObject({
      code: 'BAD_USER_INPUT',
      field: 'filter.data.name',
      message: expect.stringContaining('--history-search, which has variable3, user.caseId'),
    });
  expect((await api.error(FIND, { filter: byCase('') })).field).toBe('filter.data.value');
});

test('a newly named variable is found in older records, in pages and in a stream, and a search is refused until it can find all', async () => {
  const writes = Array.from({ length: 2_500 }, (_, id) =>
    callRecord(id, { endedAt: Date.now() - 5_000 + (id >> 1), data: withCase(`CASE-${id % 100}`) }),
  );
  const expected = Array.from({ length: 25 }, (_, index) => String(2_407 - 100 * index));
  const { history, database } = await filled(writes);
  const clock = stoppedClock();
  const slowly = (work) => (clock.advance(3_000), work(database.main));
  await expect(new SearchIndex(['variable3'], slowly).catchUp('variable3')).rejects.toThrow(StillIndexingError);

  const { api } = await gatewayFor({ history, historySearch: ['variable3'] });
  const ids = [];
  for (let after, hasNextPage = true; hasNextPage;) {
    const { nodes, pageInfo } = (await api.data(FIND, { filter: byCase('CASE-7'), first: 10, after })).callRecords;
    ids.push(...nodes.map(({ id }) => id));
    ({ hasNextPage, endCursor: after } = pageInfo);
  }
  expect(ids).toEqual(expected);
  const stream = api.subscribe(
    'subscription ($filter: CallRecordFilter) { callRecordAdded(filter: $filter, after: "oldest") { record { id } } }',
    { filter: byCase('CASE-7') },
  );
  await until(() => expect(stream.events.map(({ record }) => record.id)).toEqual(expected.toReversed()));
});

test('the index follows whoever changes, erases or expires a record, and a name that was dropped for a while', async () => {
  const { history, database } = await filled([
    callRecord(1, { data: withCase('A') }),
    callRecord(2, { data: withCase('A'), customerNumber: '2025550199' }),
    callRecord(3, { data: withCase('A'), endedAt: Date.now() - 60_000 }),
  ]);
  const entries = async () => (await sql`select call_seq from cti_search_entries`.execute(database.main)).rows.length;
  const rewrite = (value) => store(database, [{ kind: 'data', id: '1', data: withCase(value), at: Date.now() + 1 }]);
  const first = await gatewayFor({ history, historySearch: ['variable3'] });
  await until(async () => (await entries()) === 3);
  await rewrite('B');
  expect([await idsOf(first.api, byCase('A')), await idsOf(first.api, byCase('B'))]).toEqual([['2', '3'], ['1']]);
  await erase(database, ['2025550199']);
  expect(await entries()).toBe(2);
  await expire(database, Date.now() - 30_000);
  expect(await entries()).toBe(1);
  await first.gateway.close();

  const without = await gatewayFor({ history });
  await until(async () => !(await database.main.selectFrom('ctiSearchKeys').selectAll().execute()).length);
  await rewrite('C');
  await without.gateway.close();
  const { api } = await gatewayFor({ history, historySearch: ['variable3'] });
  expect([await idsOf(api, byCase('B')), await idsOf(api, byCase('C'))]).toEqual([[], ['1']]);
});
