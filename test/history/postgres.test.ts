// PostgreSQL as sites run it: behind PgBouncer, with TLS and passwords, in an old encoding, and switched over.
import { sql } from 'kysely';
import { openDatabase } from '../../src/history/database/open.js';
import { connectTo, newPostgres, onPostgres, ownPostgres, pgBouncerFor } from '../support/database.js';
import { certificate } from '../support/files.js';
import { gatewayFor, handleCall, signIn, simulatorFor, takeCall } from '../support/gateway.js';
import { startNode } from '../support/process.js';
import { until } from '../support/wait.js';

const RECORDS = '{ callRecords { nodes { customerNumber data { variable(number: 1) } } } }';
const recordsIn = async (api) => (await api.data(RECORDS)).callRecords.nodes.reverse();
const statusOf = async (api) => (await api.data('{ status { history { problem lost } } }')).status.history;

test('a certificate file that cannot be read stops the start, and is named', async () => {
  const history = 'postgres://cti@127.0.0.1:1/calls?sslmode=verify-ca&sslrootcert=/no/such/ca.pem';
  await expect(gatewayFor({ history })).rejects.toThrow(/^--history: .*ca\.pem cannot be read .*sslrootcert/);
});

if (onPostgres) {
  test('behind PgBouncer in transaction mode, records are kept, and no setting leaks to its other clients', async () => {
    const history = await pgBouncerFor(await newPostgres());
    const { api } = await gatewayFor({ history });
    await signIn(api, '1001');
    await handleCall(api, '1001', '501');
    await until(async () => expect(await recordsIn(api)).toMatchObject([{ customerNumber: '501' }]));
    const database = await connectTo(history);
    const limit = async (db) => (await sql`show statement_timeout`.execute(db)).rows[0].statementTimeout;
    expect([await database.ask(limit), await limit(database.queries)]).toEqual(['30s', '0']);
  });

  test('after a moment of being read-only, the database is written again', async () => {
    const history = await newPostgres();
    const { api } = await gatewayFor({ history });
    const { main } = await connectTo(history.replace(/\w+$/, 'postgres'));
    const name = history.split('/').at(-1);
    const setReadOnly = (value) =>
      sql.raw(`alter database ${name} set default_transaction_read_only = ${value}`).execute(main);
    await setReadOnly('on');
    await sql`select pg_terminate_backend(pid) from pg_stat_activity where datname = ${name}`.execute(main);
    await signIn(api, '1001');
    await handleCall(api, '1001', '501');
    await until(async () => expect((await statusOf(api)).problem).toContain('read-only'));
    await setReadOnly('off');
    await until(async () =>
      expect([await recordsIn(api), await statusOf(api)]).toMatchObject([
        [{ customerNumber: '501' }],
        { problem: null },
      ]),
    );
  });

  test('a character that a WIN1252 database lacks is kept in call data, and blocks nothing elsewhere', async () => {
    const simulator = await simulatorFor({ charset: 'utf8' });
    const history = await newPostgres("encoding 'WIN1252' template template0");
    const { api } = await gatewayFor({ history, cti: simulator.address, charset: 'utf8' });
    await signIn(api, '1001');
    for (const [ani, callVariable1] of [
      ['501', 'Łódź 日本 😀'],
      ['sip:łukasz@example.com', 'é'],
      ['503', 'x'],
    ]) {
      simulator.inboundCall({ agentId: '1001', data: { ani, callVariable1 } });
      await until(() => api.command('answerCall', { agentId: '1001' }));
      await api.command('hangUp', { agentId: '1001' });
      await api.command('setAgentState', { agentId: '1001', state: 'NOT_READY' });
    }
    await until(async () =>
      expect((await recordsIn(api)).map(({ customerNumber, data }) => `${customerNumber} ${data.variable}`)).toEqual([
        '501 Łódź 日本 😀',
        expect.stringMatching(/\?ukasz.* é$/),
        '503 x',
      ]),
    );
    expect(await statusOf(api)).toEqual({ problem: null, lost: 0 });
    expect((await api.error('{ callRecords(filter: { agentIds: ["日本"] }) { nodes { id } } }')).code).toBe(
      'BAD_USER_INPUT',
    );
  });

  test('a record that the database refuses for good is counted as lost, and the next is stored', async () => {
    const history = await newPostgres();
    const { api, log } = await gatewayFor({ history }, { mayLogErrors: true });
    await sql`alter table cti_calls add check (customer_number <> '501')`.execute((await connectTo(history)).main);
    await takeCall(api, '1001', { ani: '501' });
    await api.command('hangUp', { agentId: '1001' });
    await handleCall(api, '1001', '502');
    await until(async () =>
      expect([await recordsIn(api), await statusOf(api)]).toMatchObject([
        [{ customerNumber: '502' }],
        { problem: null, lost: 1 },
      ]),
    );
    expect(log.filter(({ level }) => level === 'error')).toMatchObject([
      { message: expect.stringContaining('check constraint') },
    ]);
  });

  test('each sslmode means what it does in psql, except that `require` verifies', async () => {
    const [own, other] = [await certificate('db'), await certificate('other')];
    const secure = await ownPostgres(own);
    const plain = await newPostgres();
    // The certificate is for 127.0.0.1 only.
    const misnamed = secure.replace('127.0.0.1', 'localhost');
    const outcomeOf = async (history) => {
      const refusal = await gatewayFor({ history }).then(
        ({ gateway }) => gateway.close(),
        ({ message }) => message,
      );
      if (refusal) return refusal;
      const database = await openDatabase(history);
      const { rows } = await sql`select ssl from pg_stat_ssl where pid = pg_backend_pid()`
        .execute(database.main)
        .finally(() => database.close());
      return rows[0].ssl ? 'TLS' : 'plain';
    };
    const cases = [
      [`${secure}?sslmode=prefer`, /^TLS$/],
      [`${plain}?sslmode=prefer`, /^plain$/],
      [`${secure}?sslmode=allow`, /^TLS$/],
      [`${plain}?sslmode=allow`, /^plain$/],
      [`${misnamed}?sslmode=verify-ca&sslrootcert=${own.certFile}`, /^TLS$/],
      [`${secure}?sslmode=verify-full&sslrootcert=${own.certFile}`, /^TLS$/],
      [`${secure}?sslmode=require&sslrootcert=${own.certFile}`, /^TLS$/],
      [`${misnamed}?sslmode=verify-full&sslrootcert=${own.certFile}`, /^--history: .*Use a host name/],
      [`${secure}?sslmode=verify-ca&sslrootcert=${other.certFile}`, /^--history: .*Add sslrootcert/],
      [`${secure}?sslmode=require`, /^--history: .*Add sslrootcert/],
      [`${secure}?sslrootcert=system`, /^--history: .*Add sslrootcert/],
      [`${plain}?sslmode=require`, /^--history: .*Turn TLS on/],
      [secure, /^--history: .*pg_hba.*sslmode/],
      [`${secure.replace(':hunter2', '')}?sslmode=prefer`, /^--history: .*PGPASSWORD/],
      [`${secure.replace('hunter2', 'wrong')}?sslmode=prefer`, /^--history: .*password authentication failed/],
    ];
    for (const [url, expected] of cases)
      expect([url, await outcomeOf(url)]).toEqual([url, expect.stringMatching(expected)]);
  });

  test('with no password, a process that uses the library ends once its start has failed', async () => {
    const history = (await ownPostgres(await certificate('db'))).replace(':hunter2', '') + '?sslmode=prefer';
    const program = `const { startGateway } = await import('cti-graphql');
      await startGateway({ port: 0, history: '${history}' }).catch(({ message }) => console.log(message));`;
    const { child, output } = startNode(['--input-type=module', '-e', program]);
    await until(() => child.exitCode === 0);
    expect(output.stdout).toContain('PGPASSWORD');
  });

  test("an administrator can delete a record from outside the gateway's schema, and an upgrade names the owner", async () => {
    const location = await newPostgres();
    const { main: admin } = await connectTo(location);
    const run = (statement) => sql.raw(statement).execute(admin);
    await run('create user owner; create user guest; create schema owner authorization owner');
    const history = location.replace('cti@', 'owner@');
    const { api, gateway } = await gatewayFor({ history, historySearch: ['variable1'] });
    await signIn(api, '1001');
    await handleCall(api, '1001', '501', { data: { variables: [{ number: 1, value: 'A' }] } });
    const entries = async () => (await run('select * from owner.cti_search_entries')).rows.length;
    await until(async () => (await entries()) === 1);
    await gateway.close();
    await run('update owner.cti_calls set ended_at = ended_at + 1; delete from owner.cti_calls');
    expect([await entries(), (await run('show search_path')).rows]).toEqual([0, [{ searchPath: '"$user", public' }]]);

    await run(`grant all on schema owner to guest; grant all on all tables in schema owner to guest;
      alter user guest set search_path = owner; delete from owner.cti_additions where name like 'customers%'`);
    await expect(gatewayFor({ history: location.replace('cti@', 'guest@') })).rejects.toThrow('only their owner');
  });
}
