import { writeFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { sql } from 'kysely';
import { migrate } from '../../src/history/database/migrations.js';
import { inBatches, store } from '../../src/history/database/writes.js';
import { callRecord, connectTo, newDatabase, onPostgres } from '../support/database.js';
import { tempFile } from '../support/files.js';
import { gatewayFor, handleCall, signIn } from '../support/gateway.js';
import { runCli, startCli } from '../support/process.js';
import { until } from '../support/wait.js';

async function historyWith(writes) {
  const history = await newDatabase();
  const database = await connectTo(history);
  await migrate(database);
  for (const batch of inBatches(writes)) await store(database, batch);
  return history;
}

async function exported(...args) {
  const { code, stdout, stderr } = await runCli(['export', ...args]);
  expect([code, stderr, stdout[0]]).toEqual([0, '', '\uFEFF']);
  return parse(stdout, { bom: true, columns: true, record_delimiter: '\r\n' });
}

const endingAt = (time, more = {}) =>
  callRecord(time, { startedAt: Date.parse(time) - 9_000, endedAt: Date.parse(time), ...more });

test('beside a running gateway, a record has its names, and says whether it is handled', async () => {
  const history = await newDatabase();
  const { api } = await gatewayFor({ history });
  await signIn(api, '1001');
  await handleCall(api, '1001', '2025550100');
  await store(await connectTo(history), [callRecord('direct', { routed: false })]);
  const names = { agentName: 'Ada Alder', teamName: 'Developers', skillGroupName: 'Sales' };
  const query = '{ callRecords { nodes { handled agentName teamName skillGroupName } } callSummary { handled } }';
  await until(async () =>
    expect(await api.data(query)).toEqual({
      callRecords: {
        nodes: [
          { handled: false, agentName: null, teamName: null, skillGroupName: null },
          { handled: true, ...names },
        ],
      },
      callSummary: [{ handled: 1 }],
    }),
  );
  expect(await exported('--history', history)).toMatchObject([
    { handled: 'true', ...names },
    { handled: 'false', agentName: '' },
  ]);
});

test('texts survive, formulas stay text, each variable has a column, and sensitive data has none', async () => {
  const notes = ['Zoë, "née" Müller €', 'two\nlines', '=1+1', '+1', '-1', '@A1'];
  const data = {
    variables: [
      { number: 3, value: 'CASE-42' },
      { number: 7, value: 'secret' },
    ],
    namedVariables: [
      { name: 'user.list', index: 10, value: 'ten' },
      { name: 'user.list', index: 2, value: 'two' },
      { name: 'user.pin', value: 'secret' },
      { name: 'outcome', value: 'own' },
    ],
    customerPhoneNumber: 'secret',
  };
  const history = await historyWith([
    ...notes.map((wrapUp, index) =>
      callRecord(index, { customerNumber: '+12025550100', data: { variables: [], namedVariables: [], wrapUp } }),
    ),
    callRecord('last', { customerNumber: 'secret', data }),
  ]);
  const config = tempFile(
    JSON.stringify({ history, 'sensitive-data': ['variable7', 'user.pin', 'customerPhoneNumber'] }),
  );
  const rows = await exported('--config', config);
  expect(rows.map(({ wrapUp }) => wrapUp)).toEqual([...notes.slice(0, 2), "'=1+1", "'+1", "'-1", "'@A1", '']);
  expect(rows[0]).toMatchObject({ customerNumber: "'+12025550100", talkSeconds: '5', 'user.list[2]': '' });
  expect(rows.at(-1)).toMatchObject({
    variable3: 'CASE-42',
    'user.list[2]': 'two',
    outcome: 'HANDLED',
    'ecc:outcome': 'own',
  });
  expect(Object.keys(rows[0]).slice(-3)).toEqual(['ecc:outcome', 'user.list[2]', 'user.list[10]']);
  expect(JSON.stringify(rows)).not.toMatch(/secret|variable7|user\.pin/);
});

test('a bare date is that day in the zone, also when its clocks change', async () => {
  const times = ['2026-03-28T22:59:59Z', '2026-03-28T23:00:00Z', '2026-03-29T21:59:59Z', '2026-03-29T22:00:00Z'];
  const history = await historyWith(times.map((time) => endingAt(time)));
  const ends = async (...args) => (await exported('--history', history, ...args)).map(({ endedAt }) => endedAt);
  const berlin = ['--time-zone', 'Europe/Berlin'];
  expect(
    await Promise.all([
      ends(...berlin, '--from', '2026-03-29', '--to', '2026-03-29'),
      ends(...berlin, '--from', '2026-03-29 23:59'),
      ends('--to', '2026-03-29T00:00+01:00'),
    ]),
  ).toEqual([
    ['2026-03-29 00:00:00', '2026-03-29 23:59:59'],
    ['2026-03-29 23:59:59', '2026-03-30 00:00:00'],
    ['2026-03-28 22:59:59'],
  ]);
});

test('--states writes every state once, oldest first, with its reason', async () => {
  const state = { agentId: '1001', teamId: null, state: 'NOT_READY', reasonCode: 2, partial: false, startedAt: 0 };
  const ids = Array.from({ length: 1_234 }, (_, index) => String(index));
  const history = await historyWith(
    ids.map((id) => ({
      kind: 'state',
      record: { ...state, id, agentId: id, endedAt: 1_500 + 1_000 * Math.floor(id / 300) },
    })),
  );
  const rows = await exported('--history', history, '--states', '--reason-codes', '[{ code: 2, name: Lunch }]');
  expect(rows.map(({ id }) => id)).toEqual(ids);
  expect(rows[0]).toMatchObject({
    state: 'NOT_READY',
    reason: 'Lunch',
    seconds: '1.5',
    startedAt: '1970-01-01 00:00:00',
  });
});

test('a reader that stops early is no failure', async () => {
  const history = await historyWith(Array.from({ length: 3_000 }, (_, index) => callRecord(index)));
  const { child, exit } = startCli(['export', '--history', history]);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await exit).toMatchObject({ code: 0, stderr: '' });
});

test.each([
  [['--from', '31.03.2026'], '--from must be a date'],
  [['--to', '2026-02-31'], '--to must be a date'],
  [['--from', '2026-03-02', '--to', '2026-03-01'], '--to must be after --from'],
  [['--time-zone', 'EST'], '--time-zone must be the IANA name'],
  [[], 'Give --history'],
])('export %j is refused', async (args, message) => {
  expect(await runCli(['export', ...args])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test.each([[['export']], [['erase', '2025550100']]])('%j makes no history in an empty database', async (args) => {
  const history = await newDatabase();
  if (!onPostgres) writeFileSync(history, '');
  expect(await runCli([...args, '--history', history])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('it has no history'),
  });
  const { main } = await connectTo(history);
  await expect(sql`select * from cti_history`.execute(main)).rejects.toThrow(/no such table|does not exist/);
});
