import { chmodSync, copyFileSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { sql } from 'kysely';
import { erase, expire } from '../../src/history/database/deletes.js';
import { migrate } from '../../src/history/database/migrations.js';
import { callPage } from '../../src/history/database/reads.js';
import { emptyLog } from '../../src/history/database/sqlite-wal.js';
import { store } from '../../src/history/database/writes.js';
import { Client } from '../support/client.js';
import { callRecord, connectTo, newDatabase, onPostgres } from '../support/database.js';
import { tempFile, tempFolder } from '../support/files.js';
import { gatewayFor, handleCall, signIn } from '../support/gateway.js';
import { isPosix, posixTest } from '../support/platform.js';
import { runCli, startProgram, startServe } from '../support/process.js';
import { FaultyProxy } from '../support/proxy.js';
import { until } from '../support/wait.js';

const NUMBERS = '{ callRecords { nodes { customerNumber } } }';
const numbersIn = async (api) =>
  (await api.data(NUMBERS)).callRecords.nodes.map(({ customerNumber }) => customerNumber).reverse();
const statusOf = async (api) => (await api.data('{ status { history { problem queued lost } } }')).status.history;
const stored = async (database) => (await callPage(database.main, { filter: {}, first: 100 })).nodes.reverse();

async function migrated() {
  const history = await newDatabase();
  const database = await connectTo(history);
  await migrate(database);
  return { history, database };
}

test('a write can be repeated, a whole record replaces a partial one, and older data never replaces newer', async () => {
  const { database } = await migrated();
  const data = (wrapUp, later) => ({ kind: 'data', id: '1', data: { wrapUp }, at: Date.now() + later });
  await store(database, [callRecord(1, { partial: true, talkMs: 1 }), callRecord(2)]);
  await store(database, [callRecord(1, { endedAt: 5 }), callRecord(2, { partial: true }), data('newer', 2_000)]);
  await store(database, [callRecord(1, { talkMs: 2 }), data('older', 1_000)]);
  expect(await stored(database)).toMatchObject([
    { id: '1', partial: false, talkMs: 5_000, data: { wrapUp: 'newer' } },
    { id: '2', partial: false },
  ]);
});

test('a kill loses no record that a client has seen', async () => {
  const flags = ['--history', await newDatabase(), '--wrap-up-seconds', '0'];
  const first = await startServe(flags);
  const api = new Client(first.url);
  const stream = api.subscribe('subscription { callRecordAdded(after: "oldest") { cursor record { id } } }');
  await signIn(api, '1001');
  for (const ani of ['501', '502', '503', '504', '505', '506']) await handleCall(api, '1001', ani);
  await until(() => stream.events.length > 5);
  first.child.kill('SIGKILL');
  await first.exit;
  const again = new Client((await startServe(flags)).url).subscribe(
    'subscription { callRecordAdded(after: "oldest") { cursor record { id } } }',
  );
  await until(() => expect(again.events.slice(0, stream.events.length)).toEqual(stream.events));
});

test('while writes fail, the live API goes on, they wait in a bounded queue, and the loss is shown', async () => {
  const { history, database } = await migrated();
  // A call is five writes, its record and four states, so two calls fit even if no state was stored before the failure.
  const { api, log } = await gatewayFor({ history, historyQueue: 10 }, { mayLogErrors: true });
  await signIn(api, '1001');
  await until(async () => !(await statusOf(api)).queued);
  await sql`alter table cti_calls rename to gone`.execute(database.main);
  for (const ani of ['501', '502', '503', '504', '505']) {
    await handleCall(api, '1001', ani);
    await until(async () => (await statusOf(api)).problem !== null);
  }
  const status = await statusOf(api);
  expect(status).toMatchObject({ problem: expect.stringContaining('cti_calls'), queued: 10 });
  expect([status.lost > 0, await api.metric('history_lost_total'), await api.metric('history_up')]).toEqual([
    true,
    status.lost,
    0,
  ]);
  expect(log.filter(({ level }) => level === 'error')).toMatchObject([
    { message: expect.stringContaining('--history-queue') },
  ]);
  expect((await api.error(NUMBERS)).code).toBe('HISTORY_UNAVAILABLE');

  await sql`alter table gone rename to cti_calls`.execute(database.main);
  await until(async () => expect(await statusOf(api)).toEqual({ problem: null, queued: 0, lost: status.lost }));
  expect((await numbersIn(api)).slice(0, 2)).toEqual(['501', '502']);
});

test('a database that is slow delays no event', async () => {
  const { history, database } = await migrated();
  const { api } = await gatewayFor({ history });
  await signIn(api, '1001');
  await database.main.transaction().execute(async (db) => {
    await db.updateTable('ctiHistory').set({ version: 1 }).execute();
    for (const ani of ['501', '502']) await handleCall(api, '1001', ani);
    expect([(await statusOf(api)).queued > 2, await numbersIn(api)]).toEqual([true, []]);
  });
  await until(async () => expect(await numbersIn(api)).toEqual(['501', '502']));
});

test('records expire, and a cursor from before that is refused', async () => {
  const { history, database } = await migrated();
  const daysAgo = (days) => ({ endedAt: Date.now() - days * 86_400_000, customerNumber: String(days) });
  await store(database, [
    callRecord(1, daysAgo(9)),
    callRecord(2, daysAgo(8)),
    callRecord(3, daysAgo(6)),
    callRecord(4, daysAgo(1)),
  ]);
  const { id } = await database.main.selectFrom('ctiHistory').selectAll().executeTakeFirstOrThrow();
  const rows = await database.main.selectFrom('ctiCalls').select('seq').orderBy('seq').execute();
  const { api } = await gatewayFor({ history, historyDays: 7 });
  await until(async () => expect(await numbersIn(api)).toEqual(['6', '1']));
  const from = (number) =>
    api.subscribe(`subscription { callRecordAdded(after: "${id}.${rows[number - 1].seq}") { record { id } } }`);
  expect((await from(1).failure()).message).toContain('--history-days');
  const kept = from(2);
  await until(() => kept.events.length === 2);

  await expire(database, 0, 1);
  expect(await numbersIn(api)).toEqual(['1']);
});

test("`erase` deletes a customer's records and the consultations about them, for good", async () => {
  const { history, database } = await migrated();
  const { api } = await gatewayFor({ history });
  const data = { variables: [{ number: 1, value: 'A-SECRET-ACCOUNT' }], namedVariables: [] };
  const theirs = [callRecord(1, { data }), callRecord(2, { data, contactId: 'call-1', customerNumber: null })];
  await store(database, [...theirs, callRecord(3, { customerNumber: '555' })]);
  const config = tempFile(`history: ${history}\nport: 4000`);
  expect(await runCli(['erase', '--config', config, '(202) 555-0100'])).toMatchObject({
    code: 0,
    stdout: 'Erased 2 records.\n',
  });
  if (!onPostgres)
    for (const name of readdirSync(dirname(history)))
      expect(readFileSync(join(dirname(history), name), 'latin1')).not.toMatch(/A-SECRET|2025550100/);
  await store(database, theirs);
  expect(await numbersIn(api)).toEqual(['555']);
});

test('a migration keeps the records, and a newer schema is refused', async () => {
  const { history, database } = await migrated();
  await store(database, [callRecord(1)]);
  const addColumn = (db) => db.schema.alterTable('ctiCalls').addColumn('mood', 'text').execute();
  const failing = async (db) => (await addColumn(db), Promise.reject(new Error('halfway')));
  await expect(migrate(database, [undefined, failing])).rejects.toThrow('halfway');
  await migrate(database, [undefined, addColumn]);
  expect(await stored(database)).toMatchObject([{ id: '1', mood: null }]);
  await expect(gatewayFor({ history })).rejects.toThrow(/^--history: .*version 2 .* only up to 1/);
});

if (onPostgres) {
  test('the gateway starts without its database, and loses nothing when connections break', async () => {
    const url = new URL(await newDatabase());
    const [target, proxy] = [url.host, await FaultyProxy.to('127.0.0.1:1')];
    url.host = proxy.address;
    const { api } = await gatewayFor({ history: url.href });
    await signIn(api, '1001');
    await handleCall(api, '1001', '500');
    expect([(await statusOf(api)).problem, (await api.error(NUMBERS)).code]).toEqual([
      expect.any(String),
      'HISTORY_UNAVAILABLE',
    ]);
    proxy.target = target;
    for (const ani of ['501', '502', '503']) {
      await handleCall(api, '1001', ani);
      proxy.reset();
    }
    await until(async () => expect(await numbersIn(api)).toEqual(['500', '501', '502', '503']));
  });

  test('a database that does not exist stops the start, and the password is not shown', async () => {
    const history = `${(await newDatabase()).replace('cti@', 'cti:hunter2@')}_not`;
    const { code, stderr } = await runCli(['serve', '--port', '0', '--history', history]);
    expect([code, stderr.includes('does not exist'), stderr.includes('hunter2')]).toEqual([1, true, false]);
  });
} else {
  test("a file of version 1 opens whole, and becomes its owner's alone", async () => {
    const history = join(tempFolder(), 'calls.db');
    copyFileSync('test/fixtures/history-v1.db', history);
    chmodSync(history, 0o644);
    const { api } = await gatewayFor({ history, historyDays: 36_500, historySearch: ['wrapUp'] });
    const { ask, answer } = JSON.parse(readFileSync('test/fixtures/history-v1.json', 'utf8'));
    expect(await api.data(ask)).toEqual(answer);
    const filter = { routerCallKey: { day: 155582, callId: 1 }, data: { name: 'wrapUp', value: 'Passed on é' } };
    const found = await api.data(
      'query ($filter: CallRecordFilter) { callRecords(filter: $filter) { nodes { id } } }',
      { filter },
    );
    expect(found.callRecords.nodes).toEqual([{ id: 'MWwtlyVL.70.1002' }, { id: 'MWwtlyVL.63.1001' }]);
    const modes = readdirSync(dirname(history)).map((name) => statSync(join(dirname(history), name)).mode & 0o777);
    if (isPosix) expect(modes).toEqual([0o600, 0o600, 0o600]);
    // The release that wrote the file refuses any higher version, and must still run beside this one.
    const { main } = await connectTo(history);
    expect(await main.selectFrom('ctiHistory').select('version').execute()).toEqual([{ version: 1 }]);
  });

  test('`erase` does not report success while a reader keeps the data in the log', async () => {
    const { history, database } = await migrated();
    await store(database, [callRecord(1)]);
    await sql`begin`.execute(database.queries);
    await sql`select * from cti_calls`.execute(database.queries);
    await erase(database, ['2025550100']);
    await sql`pragma busy_timeout = 10`.execute(database.main);
    const isInLog = () => readFileSync(`${history}-wal`, 'latin1').includes('2025550100');
    expect([await emptyLog(database), isInLog()]).toEqual([false, true]);
    await sql`commit`.execute(database.queries);
    expect([(await runCli(['erase', '--history', history, '2025550100'])).code, isInLog()]).toEqual([0, false]);
  });

  // A limit on the size of files fails every write, as a full disk does.
  posixTest('a full disk is an outage, and the live API comes up', async () => {
    const command = `ulimit -f 0; exec "$0" dist/cli.js serve --port 0 --history "$1"`;
    const { printed } = startProgram('sh', ['-c', command, process.execPath, await newDatabase()]);
    const api = new Client(await printed(/http\S+\/graphql/));
    await api.ready();
    expect([(await statusOf(api)).problem, (await api.error(NUMBERS)).code]).toEqual([
      expect.stringContaining('disk'),
      'HISTORY_UNAVAILABLE',
    ]);
  });

  test('writes that found the database locked leave nothing behind that fails later ones', async () => {
    const { history, database } = await migrated();
    await sql`pragma busy_timeout = 10`.execute(database.main);
    await (await connectTo(history)).main.transaction().execute(async () => {
      await expect(store(database, [callRecord(1)])).rejects.toThrow('locked');
      await expect(database.main.insertInto('ctiWebhooks').values({ name: 'a', state: '' }).execute()).rejects.toThrow(
        'locked',
      );
    });
    await store(database, [callRecord(1)]);
    expect(await stored(database)).toHaveLength(1);
  });

  test('a full database fails its writes, and takes them when there is room', async () => {
    const { database } = await migrated();
    const writes = Array.from({ length: 500 }, (_, id) => callRecord(id));
    await sql`pragma max_page_count = 1`.execute(database.main);
    await expect(store(database, writes)).rejects.toThrow('full');
    await sql`pragma max_page_count = 100000`.execute(database.main);
    await store(database, writes);
    expect(await stored(database)).toHaveLength(100);
  });

  test.each([
    [() => ({ history: tempFile('These are notes, and no database. '.repeat(9)) }), /^--history: .*not a database/],
    [() => ({ history: join(tempFolder(), 'no', 'calls.db') }), /^--history: .*no such file or directory/],
    [() => ({ history: tempFolder() }), /^--history: .*directory/],
    [() => ({ history: 'mysql://u:hunter2@db/calls' }), /^history is wrong: it must be a file's path(?!.*hunter2)/],
    [() => ({ history: 'host=db password=hunter2' }), /^history is wrong/],
    [() => ({ history: 'true' }), /^history is wrong/],
    [() => ({ history: 'calls.db', cti: '127.0.0.1:1', redis: 'redis://127.0.0.1:1' }), /must be postgres:/],
  ])('a wrong --history stops the start (%#)', async (options, message) => {
    await expect(gatewayFor(options())).rejects.toThrow(message);
  });
}
