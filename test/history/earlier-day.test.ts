import { newDatabase } from '../support/database.js';
import { gatewayFor, handleCall, signIn } from '../support/gateway.js';
import { receiverFor } from '../support/receiver.js';
import { until } from '../support/wait.js';

const QUIET = { agents: 12, callsPerSecond: 0.0001 };

test("the embedded simulator's history begins with six made-up hours, which no webhook takes for new", async () => {
  const receiver = await receiverFor();
  const startedAt = new Date();
  const { api } = await gatewayFor({ ...QUIET, history: undefined, webhooks: [receiver.webhook()] });
  const { hours, notes, days, callRecords } = await api.data(
    `query ($to: DateTime) { hours: callSummary(by: HOUR) { calls } notes: callSummary(by: WRAP_UP) { wrapUp }
      days: agentStateSummary(filter: { agentIds: ["1006"], to: $to }) { seconds }
      callRecords(first: 1, filter: { outcomes: [TRANSFERRED] }) { nodes { data { variable(number: 3) } } } }`,
    { to: startedAt },
  );
  expect(hours.filter(({ calls }) => calls).length).toBeGreaterThanOrEqual(6);
  expect(notes).toContainEqual({ wrapUp: 'Resolved' });
  expect(Math.round(days.reduce((sum, { seconds }) => sum + seconds, 0) / 360)).toBe(60);
  const journey = await api.data(
    'query ($value: String!) { callRecords(filter: { data: { name: "variable3", value: $value } }) { nodes { outcome } } }',
    { value: callRecords.nodes[0].data.variable },
  );
  expect(journey.callRecords.nodes).toEqual([{ outcome: 'HANDLED' }, { outcome: 'TRANSFERRED' }]);

  await signIn(api, '1001');
  await handleCall(api, '1001', '2025550100');
  await until(() => receiver.taken().length > 0);
  expect(receiver.taken().map(({ record }) => record.agentId)).toEqual(['1001']);
});

test('a database that the user has named gets nothing made up', async () => {
  const { api } = await gatewayFor({ ...QUIET, history: await newDatabase() });
  expect(await api.data('{ callSummary { calls } }')).toEqual({ callSummary: [{ calls: 0 }] });
});

test('the made-up hours end at the pace of the live calls, and live agents write wrap-up reasons too', async () => {
  const { api, simulator } = await gatewayFor({
    agents: 50,
    callsPerSecond: 0.7,
    wrapUpSeconds: 5,
    history: undefined,
  });
  const summary = 'query ($from: DateTime) { callSummary(filter: { from: $from }) { calls averageHandleSeconds } }';
  const [halfHour] = (await api.data(summary, { from: new Date(Date.now() - 1_800_000) })).callSummary;
  simulator.advance(600_000);
  const { today } = (
    await api.data('{ skillGroupStatistics(skillGroupId: "5000") { today { handledCalls handledCallsTime } } }')
  ).skillGroupStatistics;
  const ratios = [
    halfHour.calls / (0.7 * 1_800),
    halfHour.averageHandleSeconds / (today.handledCallsTime / today.handledCalls),
  ];
  expect(ratios.filter((ratio) => Math.abs(ratio - 1) > 0.25)).toEqual([]);
  await until(async () => {
    const { nodes } = (await api.data('{ callRecords(first: 50) { nodes { id data { wrapUp } } } }')).callRecords;
    return nodes.some(({ id, data }) => !id.startsWith('earlier') && data.wrapUp === 'Resolved');
  });
});
