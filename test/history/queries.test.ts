import fc from 'fast-check';
import { createClient } from '../../src/client/node.js';
import { migrate } from '../../src/history/database/migrations.js';
import { callPage } from '../../src/history/database/reads.js';
import { store } from '../../src/history/database/writes.js';
import { indexBatch } from '../../src/history/search/indexing.js';
import { matchesFilter } from '../../src/history/streams/record-stream.js';
import { summarise } from '../../src/history/summary/summary.js';
import { Client } from '../support/client.js';
import { callRecord, connectTo, newDatabase } from '../support/database.js';
import { gatewayFor } from '../support/gateway.js';
import { FaultyProxy } from '../support/proxy.js';
import { afterTest, until } from '../support/wait.js';

const ADDED = 'subscription ($after: String) { callRecordAdded(after: $after) { cursor record { id } } }';
const numbered = (from, count, more) => Array.from({ length: count }, (_, index) => callRecord(from + index, more));
const idsIn = (events) => events.map(({ record }) => Number(record.id));
const stateRecord = (state, from, to, more) => ({
  kind: 'state',
  record: {
    id: `${state} ${from}`,
    agentId: '1001',
    teamId: '5000',
    state,
    reasonCode: null,
    startedAt: Date.parse(from),
    endedAt: Date.parse(to),
    partial: false,
    ...more,
  },
});

async function filled(writes) {
  const history = await newDatabase();
  const database = await connectTo(history);
  await migrate(database);
  await store(database, writes);
  return { history, database };
}

test('pages go from the newest to the oldest, with none twice while more are stored', async () => {
  const { history, database } = await filled(numbered(0, 25, { endedAt: Date.now() - 1_000 }));
  const { api } = await gatewayFor({ history });
  const ids = [];
  for (let after, hasNextPage = true; hasNextPage;) {
    const ask =
      'query ($after: String) { callRecords(first: 10, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } } }';
    const { nodes, pageInfo } = (await api.data(ask, { after })).callRecords;
    ids.push(...nodes.map(({ id }) => Number(id)));
    ({ hasNextPage, endCursor: after } = pageInfo);
    await store(database, [callRecord(100 + ids.length)]);
  }
  expect(ids).toEqual([...Array(25).keys()].reverse());
  expect(
    (await api.data('{ callRecords(first: 1, filter: { customerNumber: "(202) 555-0100" }) { nodes { id } } }'))
      .callRecords.nodes,
  ).toHaveLength(1);

  for (const [field, ask] of [
    ['after', 'callRecords(after: "x")'],
    ['first', 'callRecords(first: 1001)'],
    ['first', 'agentStateRecords(first: -1)'],
    ['filter.agentIds', 'callRecords(filter: { agentIds: ["\\u0000"] })'],
    ['filter.to', 'callRecords(filter: { from: "2026-02-01T00:00:00Z", to: "2026-01-01T00:00:00Z" })'],
    ['filter.from', 'callSummary(filter: { from: "2020-01-01T00:00:00Z" })'],
    ['timeZone', 'callSummary(timeZone: "Mars/Olympus")'],
  ])
    expect(await api.error(`{ ${ask} { __typename } }`)).toMatchObject({ code: 'BAD_USER_INPUT', field });
});

test('a list and a stream agree on every filter and reach', async () => {
  const id = fc.constantFrom('1', '2', '3');
  const [maybe, ids] = [fc.option(id), fc.option(fc.array(id, { maxLength: 2 }))];
  const time = fc.integer({ min: 0, max: 3 });
  const outcome = fc.constantFrom('HANDLED', 'FAILED');
  const key = { day: fc.constantFrom(1, 11), callId: fc.constantFrom(2, 22) };
  const searched = ['variable1', 'ecc:user.b'];
  const fields = fc.record({
    agentId: id,
    teamId: maybe,
    skillGroupId: maybe,
    callId: id,
    contactId: maybe,
    firstCallId: maybe,
    direction: fc.constantFrom('INBOUND', 'OUTBOUND', null),
    customerNumber: fc.constantFrom('1', '2', '12', '1;rn=2', '12;rn=1', null),
    dialedNumber: maybe,
    endedAt: time,
    outcome,
    routerCallKey: fc.option(fc.record({ ...key, sequenceNumber: time }, { requiredKeys: ['day', 'callId'] })),
    data: fc.record({
      variables: fc.array(fc.record({ number: fc.constantFrom(1, 10), value: id }), { maxLength: 1 }),
      namedVariables: fc.array(fc.record({ name: fc.constantFrom('user.a', 'user.B'), index: time, value: id }), {
        maxLength: 3,
      }),
    }),
  });
  const writes = fc.sample(fields, { seed: 1, numRuns: 200 }).map((more, index) => callRecord(index, more));
  const { database } = await filled(writes);
  await indexBatch(database.main, searched);
  const reach = fc.record({ agentId: id, teamIds: fc.array(id, { maxLength: 2 }) }, { requiredKeys: ['teamIds'] });
  const filters = fc.record(
    {
      reach,
      agentIds: ids,
      teamIds: ids,
      skillGroupIds: ids,
      callId: maybe,
      numbers: fc.array(id, { maxLength: 2 }),
      outcomes: fc.array(outcome, { maxLength: 2 }),
      directions: fc.array(fc.constantFrom('INBOUND', 'OUTBOUND'), { maxLength: 2 }),
      routerCallKey: fc.record(key),
      data: fc.record({ key: fc.constantFrom(...searched), value: id }),
      from: time,
      to: time,
    },
    { requiredKeys: [] },
  );
  let found = 0;
  for (const whole of fc.sample(filters, { seed: 2, numRuns: 250 })) {
    const filter = Object.fromEntries(Object.entries(whole).filter((_, index) => (index + found) % 4 === 0));
    const { nodes } = await callPage(database.queries, { filter, first: 1_000 });
    const expected = writes.filter(({ record }) => matchesFilter(filter, record));
    expect([filter, nodes.map(({ id }) => id).sort()]).toEqual([
      filter,
      expected.map(({ record }) => record.id).sort(),
    ]);
    found += nodes.length;
  }
  expect(found).toBeGreaterThan(500);
});

test('a bound caller gets only its own, in lists, sums and streams', async () => {
  const who = [
    ['1001', '5000'],
    ['1002', '5000'],
    ['1003', '5001'],
  ];
  const [start, end] = [2_000, 1_000].map((ms) => new Date(Date.now() - ms).toISOString());
  const writes = (from) => who.map(([agentId, teamId], index) => callRecord(from + index, { agentId, teamId }));
  const { history, database } = await filled([
    ...writes(0),
    ...who.map(([agentId, teamId]) => stateRecord('TALKING', start, end, { id: agentId, agentId, teamId })),
  ]);
  const bindings = [
    [{ agentId: '1001' }, ['1001']],
    [{ teamIds: ['5000'] }, ['1001', '1002']],
    [{ teamIds: [] }, []],
  ];
  const apiKeys = bindings.map(([binding], index) => ({
    name: `k${index}`,
    key: `a-key-that-is-bound-${index}`,
    scopes: ['read'],
    ...binding,
  }));
  const { gateway } = await gatewayFor({ history, apiKeys });
  const apis = apiKeys.map(({ key }) => new Client(gateway.url, key));
  for (const [index, api] of apis.entries()) {
    const { calls, states, sums, times, notes } = await api.data(`{ calls: callRecords { nodes { agentId } }
      states: agentStateRecords { nodes { agentId } } sums: callSummary(by: AGENT) { agentId }
      times: agentStateSummary(byAgent: true) { agentId } notes: callSummary(by: WRAP_UP) { calls } }`);
    // An agent who is signed out now is in a state too, and team 5000 has five of them.
    const inReach = ['1001', '1001,1002,1003,1004,1005', ''][index];
    expect([[...new Set(times.map(({ agentId }) => agentId))].join(), notes[0]?.calls ?? 0]).toEqual([
      inReach,
      bindings[index][1].length,
    ]);
    for (const rows of [calls.nodes, states.nodes, sums])
      expect(rows.map(({ agentId }) => agentId).sort()).toEqual(bindings[index][1]);
    expect((await api.error('{ webhooks { name } }')).code).toBe('FORBIDDEN');
  }
  const streams = await Promise.all(apis.map((api) => api.watch(ADDED, { after: 'oldest' })));
  await until(() => streams[1].events.length === 2);
  await store(database, writes(10));
  await until(() => expect(streams.map(({ events }) => idsIn(events))).toEqual([[0, 10], [0, 1, 10, 11], []]));
});

describe('a summary', () => {
  const at = (time, more) => callRecord(time, { endedAt: Date.parse(time), ...more });
  const range = (from, to) => ({ from: Date.parse(from), to: Date.parse(to) });

  test('averages the routed calls that were answered and seen whole', async () => {
    const { history } = await filled([
      callRecord(1),
      callRecord(2, { outcome: 'TRANSFERRED', talkMs: 15_000, skillGroupId: '5001' }),
      callRecord(3, { partial: true, talkMs: 1 }),
      callRecord(4, { routed: false, skillGroupId: null, talkMs: 900_000 }),
      callRecord(5, { outcome: 'NOT_ANSWERED', talkMs: 0 }),
    ]);
    const { api } = await gatewayFor({ history });
    const { all, groups } =
      await api.data(`{ groups: callSummary(by: SKILL_GROUP) { skillGroupId calls agentId occupancy }
      all: callSummary { calls handled transferred notAnswered partial averageHandleSeconds averageTalkSeconds averageHoldSeconds averageWrapUpSeconds } }`);
    expect(Object.values(all[0])).toEqual([5, 3, 1, 1, 1, 13, 10, 1, 2]);
    expect(groups.map(Object.values)).toEqual([
      ['5000', 3, null, null],
      ['5001', 1, null, null],
      [null, 1, null, null],
    ]);
  });

  test.each([
    [
      'Europe/Berlin',
      'DAY',
      ['2026-10-24T22:00Z', '2026-10-25T22:59Z', '2026-10-25T23:00Z'],
      ['2026-10-24T22:00 2', '2026-10-25T23:00 1'],
    ],
    ['Europe/Berlin', 'HOUR', ['2026-10-25T00:30Z', '2026-10-25T01:30Z'], ['2026-10-25T00:00 1', '2026-10-25T01:00 1']],
    [
      'Asia/Kathmandu',
      'HOUR',
      ['2026-10-25T00:14Z', '2026-10-25T00:15Z'],
      ['2026-10-24T23:15 1', '2026-10-25T00:15 1'],
    ],
    [
      'America/Santiago',
      'DAY',
      ['2026-09-06T03:59Z', '2026-09-06T15:00Z'],
      ['2026-09-05T04:00 1', '2026-09-06T04:00 1'],
    ],
  ])('follows the clocks of %s, by %s', async (timeZone, by, times, expected) => {
    const { database } = await filled(times.map((time) => at(time)));
    const rows = await summarise(database.queries, { filter: range('2026-09-01', '2026-11-01'), by, timeZone });
    expect(rows.map(({ key, calls }) => `${new Date(key).toISOString().slice(0, 16)} ${calls}`)).toEqual(expected);
  });

  test('by wrap-up has the 100 most frequent notes, however they are written, and one row for the rest', async () => {
    const odd = ['Sale', 'Ärger "😀" \\', 'other', "it's 100%", '"wrapUp":"x"'];
    const notes = [...odd.flatMap((note, index) => Array(9 - index).fill(note)), undefined, '', undefined, ''];
    for (let index = 0; index < 130; index++) notes.push(...Array(index < 95 ? 2 : 1).fill(`Note ${index}`));
    const decoy = [{ number: 1, value: '"wrapUp":"decoy"' }];
    const { history } = await filled(
      notes.map((wrapUp, index) =>
        callRecord(index, {
          endedAt: Date.now() - (index % 3) * 86_400_000 - 1,
          data: { variables: decoy, namedVariables: [], wrapUp },
        }),
      ),
    );
    const { api } = await gatewayFor({ history });
    const { callSummary } = await api.data(
      'query ($from: DateTime) { callSummary(by: WRAP_UP, filter: { from: $from }) { wrapUp calls isOtherWrapUps occupancy } }',
      { from: new Date(Date.now() - 4 * 86_400_000) },
    );
    const rows = callSummary.map(Object.values);
    expect([rows.length, ...rows.slice(0, 6), rows.at(-1)]).toEqual([
      102,
      ...odd.map((note, index) => [note, 9 - index, false, null]),
      [null, 4, false, null],
      [null, 35, true, null],
    ]);
    expect(new Set(rows.slice(6, -1).map(([, calls]) => calls))).toEqual(new Set([2]));
  });

  test('of states has each reason, cut to its range, and a state that ended days later', async () => {
    const lunch = { reasonCode: 2 };
    const { history } = await filled([
      stateRecord('AVAILABLE', '2026-10-01T07:00Z', '2026-10-01T09:00Z'),
      stateRecord('NOT_READY', '2026-10-01T09:00Z', '2026-10-01T09:30Z', lunch),
      stateRecord('NOT_READY', '2026-10-01T09:30Z', '2026-10-01T09:40Z'),
      stateRecord('LOGOUT', '2026-10-01T09:40Z', '2026-10-05T08:00Z'),
      stateRecord('NOT_READY', '2026-10-01T08:50Z', '2026-10-01T09:15Z', { ...lunch, agentId: '999' }),
      stateRecord('TALKING', '2026-10-01T10:00Z', '2026-10-01T10:15Z', { agentId: '999' }),
    ]);
    const { api } = await gatewayFor({ history, historyDays: 36_500 });
    const rows = async (byAgent) => {
      const { agentStateSummary } = await api.data(
        `query ($filter: AgentStateRecordFilter, $byAgent: Boolean) {
          agentStateSummary(filter: $filter, byAgent: $byAgent) { agentId state reason count seconds } }`,
        { filter: { from: '2026-10-01T09:00:00Z', to: '2026-10-01T10:00:00Z' }, byAgent },
      );
      return agentStateSummary.map((row) => Object.values(row).join(' ').trim());
    };
    expect([await rows(false), await rows(true)]).toEqual([
      ['LOGOUT  1 1200', 'NOT_READY  1 600', 'NOT_READY Lunch 2 2700'],
      ['999 NOT_READY Lunch 1 900', '1001 LOGOUT  1 1200', '1001 NOT_READY  1 600', '1001 NOT_READY Lunch 1 1800'],
    ]);
  });

  test("cuts agents' states to its range and to its hours", async () => {
    const { database } = await filled([
      stateRecord('AVAILABLE', '2026-10-01T08:00Z', '2026-10-01T09:50Z'),
      stateRecord('TALKING', '2026-10-01T09:50Z', '2026-10-01T10:20Z'),
      stateRecord('NOT_READY', '2026-10-01T10:20Z', '2026-10-01T10:40Z'),
      stateRecord('HOLD', '2026-10-01T10:40Z', '2026-10-01T10:50Z', { partial: true }),
      stateRecord('AVAILABLE', '2026-10-01T10:50Z', '2026-10-01T12:00Z'),
    ]);
    const minutes = async (by) =>
      (
        await summarise(database.queries, {
          filter: range('2026-10-01T09:05Z', '2026-10-01T11:00Z'),
          by,
          timeZone: 'UTC',
        })
      ).map(({ busyMs, readyMs }) => [busyMs / 60_000, readyMs / 60_000]);
    expect([await minutes('HOUR'), await minutes('TEAM')]).toEqual([
      [
        [10, 45],
        [30, 10],
      ],
      [[40, 55]],
    ]);
  });
});

describe('callRecordAdded', () => {
  test('gives each record once and in order, from far behind and across a restart', async () => {
    const { history, database } = await filled(numbered(0, 450));
    const first = await gatewayFor({ history });
    const [behind, live] = [await first.api.watch(ADDED, { after: 'oldest' }), await first.api.sse(ADDED)];
    for (let from = 450; from < 750; from += 150) await store(database, numbered(from, 150));
    await until(() => behind.events.length >= 750 && live.events.length >= 300);
    expect([idsIn(behind.events), live.events]).toEqual([[...Array(750).keys()], behind.events.slice(450)]);

    await first.gateway.close();
    await store(database, numbered(750, 2));
    const { api } = await gatewayFor({ history });
    const resumed = api.subscribe(ADDED, { after: behind.events[748].cursor });
    await until(() => expect(idsIn(resumed.events)).toEqual([749, 750, 751]));
    for (const after of ['elsewhere.1', `${behind.events[748].cursor}000`, ''])
      expect(await api.subscribe(ADDED, { after }).failure()).toMatchObject({
        field: 'after',
        message: expect.stringContaining('"oldest"'),
      });
  });

  test('is resumed by our client', async () => {
    const { history, database } = await filled(numbered(0, 2));
    const { gateway } = await gatewayFor({ history });
    const proxy = await FaultyProxy.to(new URL(gateway.url).host);
    const client = createClient({ url: `http://${proxy.address}/graphql` });
    afterTest(() => client.close());
    const events = [];
    for await (const event of client.events(ADDED, {}, { after: 'oldest' })) {
      if (events.push(event) === 4) break;
      if (events.length !== 2) continue;
      proxy.reset();
      await store(database, numbered(2, 2));
    }
    expect(idsIn(events)).toEqual([0, 1, 2, 3]);
  });
});
