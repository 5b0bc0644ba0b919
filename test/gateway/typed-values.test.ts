// What people type for a history, a time, a time zone or a list, rightly or not.
import { readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { resolveOptions } from '../../src/gateway/options/resolve.js';
import { fromConfigFile, fromEnvironment } from '../../src/gateway/options/sources.js';
import { serveOptions } from '../../src/gateway/options/tables.js';
import { store } from '../../src/history/database/writes.js';
import { callRecord, connectTo } from '../support/database.js';
import { tempFile, tempFolder } from '../support/files.js';
import { gatewayFor } from '../support/gateway.js';
import { SECRET } from '../support/receiver.js';

const fromPath = (path) => resolveOptions(serveOptions, [fromConfigFile(path, serveOptions, () => undefined)]);
const fromFile = (text) => fromPath(tempFile(text));
const fromVariables = (variables) =>
  resolveOptions(serveOptions, [fromEnvironment(serveOptions, (name) => variables[name])]);

test.each([
  ...['OFF', 'none', 'postgres', '$DATABASE_URL', '%DATABASE_URL%', '$HOME/calls.db', 'true'].map((value) => [
    value,
    /file's path/,
  ]),
  ['postgresql+psycopg2://cti:hunter2@db/calls', /postgres:\/\/USER/],
  ['"postgres://cti:hunter2@db/calls"', /postgres:\/\/USER/],
  ['postgres://cti:123#hunter2@db/calls', /%23/],
  ['postgres://cti:123/hunter2@db/calls', /%2F/],
])('the history %s is refused, and not shown', (history, advice) => {
  for (const read of [
    () => fromFile(JSON.stringify({ history })),
    () => fromVariables({ CTI_GRAPHQL_HISTORY: history }),
  ]) {
    expect(read).toThrow(advice);
    expect(read).not.toThrow('hunter2');
  }
});

test("a # in Redis's password is refused too", () => {
  expect(() => fromFile("redis: 'redis://cti:123#hunter2@cache'")).toThrow(/^(?!.*hunter2).*%23/);
});

test('a history may have spaces around its URL, and an odd name if the file is there', () => {
  const url = 'postgres://cti:p%23ss@db/calls?application_name=a@b';
  expect(fromFile(JSON.stringify({ history: ` ${url} ` })).history).toBe(url);
  const config = tempFile('history: none');
  writeFileSync(join(dirname(config), 'none'), '');
  expect(fromPath(config).history).toBe(join(dirname(config), 'none'));
  expect(fromFile('history: ./calls').history).toMatch(/.[/\\]calls$/);
});

test('the log says where the history is, without a password', async () => {
  const file = join(tempFolder(), 'calls.db');
  const places = [];
  for (const history of [file, 'postgres://cti:hunter2@127.0.0.1:1/calls?password=hunter2']) {
    const { log } = await gatewayFor({ history }, { mayLogErrors: true });
    places.push(...log.flatMap(({ message }) => /^The history is in (.*)/.exec(message)?.[1] ?? []));
  }
  expect([places, readdirSync(dirname(file))[0]]).toEqual([[file, 'PostgreSQL at 127.0.0.1:1/calls'], 'calls.db']);
});

test('wrap-up reasons may have commas between them, and keep their spaces', () => {
  const reasons = ['Resolved', 'Follow-up needed'];
  expect([
    fromFile('wrap-up-reasons: Resolved, Follow-up needed').wrapUpReasons,
    fromVariables({ CTI_GRAPHQL_WRAP_UP_REASONS: 'Resolved,Follow-up needed' }).wrapUpReasons,
    fromFile("wrap-up-reasons: ['Sold, not paid', 'Rappel\u00a0: demain']").wrapUpReasons,
  ]).toEqual([reasons, reasons, ['Sold, not paid', 'Rappel\u00a0: demain']]);
});

test.each([
  ["webhooks: [{ name: a, url: 'https://a.example', subscription: x }]", /secret is missing/],
  [`webhooks: [{ name: a, url: 'https://a.example', secret: ${SECRET} }]`, /subscription is missing/],
  ['host: 127.0.0.1\nport:\u00a04000\n', /line 2: .*no-break space/],
  ['port\u00a0: 4000\n', /line 1: .*no-break space/],
  ['api-keys:\n\u00a0 - name: a\n', /line 2: .*no-break space/],
])('the refusal of %j names its cause', (text, cause) => {
  expect(() => fromFile(text)).toThrow(cause);
});

test('a time may be written as Java, PostgreSQL and Python write it, and a time zone must be unambiguous', async () => {
  const history = join(tempFolder(), 'calls.db');
  const { api } = await gatewayFor({ history, historyDays: 36_500 });
  const midnight = Date.UTC(2026, 11, 21);
  await store(await connectTo(history), [
    callRecord(1, { endedAt: midnight - 1 }),
    callRecord(2, { endedAt: midnight }),
  ]);
  const since = 'query ($from: DateTime) { callRecords(filter: { from: $from }) { nodes { id } } }';
  for (const from of [
    '2026-12-21T00:00:00.000+0000',
    '2026-12-21T01:00:00+01',
    '2026-12-21 00:00:00+00:00',
    '2026-12-20 18:30:00.000000-0530',
    '2026-12-21t00:00z',
  ])
    expect([from, (await api.data(since, { from })).callRecords.nodes]).toEqual([from, [{ id: '2' }]]);
  expect((await api.error(since, { from: '2026-12-21' })).message).toContain('needs a time and an offset');
  for (const from of ['2026-12-21 00:00:00', '2026-02-30T00:00:00+01', '2026-12-21T00:00:00+1'])
    expect((await api.error(since, { from })).message).toContain('ISO 8601');

  const inZone = 'query ($zone: String) { callSummary(timeZone: $zone) { calls } }';
  for (const [zone, name] of Object.entries({
    BST: 'Europe/London',
    ast: 'America/Halifax',
    IST: 'Asia/Kolkata',
    EST: 'America/New_York',
    ART: 'such as',
  }))
    expect(await api.error(inZone, { zone })).toMatchObject({
      field: 'timeZone',
      message: expect.stringContaining(name),
    });
  for (const zone of ['UTC', 'GMT', 'CET', 'Egypt', 'europe/london']) await api.data(inZone, { zone });
});
