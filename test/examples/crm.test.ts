import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { callLogServer } from '../../examples/crm/call-log.js';
import { Crm } from '../../examples/crm/crm.js';
import { tempFolder } from '../support/files.js';
import { gatewayFor, handleCall, signIn, simulatorFor } from '../support/gateway.js';
import { CallsDocument } from '../support/operations.generated.js';
import { startNode } from '../support/process.js';
import { SECRET } from '../support/receiver.js';
import { afterTest, until } from '../support/wait.js';

function popping(url, memory, pops) {
  const abort = new AbortController();
  const running = new Crm(url, '1001').popScreens(
    memory,
    ({ customerNumber }) => pops.push(customerNumber),
    () => undefined,
    abort.signal,
  );
  const stop = () => (abort.abort(), running);
  afterTest(stop);
  return stop;
}

test('it pops once for each call, and catches up on those that rang while it was away', async () => {
  const { gateway, api } = await gatewayFor();
  const [memory, pops] = [{ popped: [] }, []];
  const ring = async (ani) => {
    await api.command('simulateInboundCall', { agentId: '1001', ani });
    await api.command('setCallData', { agentId: '1001', data: { wrapUp: 'still ringing' } });
    await api.command('simulateCallerHangUp', { agentId: '1001' });
  };
  await signIn(api, '1001');
  const stop = popping(gateway.url, memory, pops);
  await until(() => memory.cursor?.includes('~') === false);
  await ring('1');
  await until(() => pops.length > 0);
  await stop();
  await ring('2');
  await ring('3');
  popping(gateway.url, memory, pops);
  await until(() => expect(pops).toEqual(['1', '2', '3']));
});

test('it pops for a call that began while the gateway was down, and not again after a failover', async () => {
  const simulator = await simulatorFor();
  const { gateway } = await gatewayFor({ cti: simulator.address });
  const [memory, pops] = [{ popped: [] }, []];
  popping(gateway.url, memory, pops);
  await until(() => memory.cursor !== undefined);
  await gateway.close();
  simulator.makeAvailable('1001');
  simulator.inboundCall({ agentId: '1001', data: { ani: '1' } });
  await gatewayFor({ cti: simulator.address, port: Number(new URL(gateway.url).port) });
  const { cursor } = await until(() => pops.length > 0 && !memory.cursor.includes('~') && { ...memory });
  simulator.dropSessions();
  await until(() => memory.cursor !== cursor && !memory.cursor.includes('~'));
  expect(pops).toEqual(['1']);
});

test('a double click dials once, and the case number goes back to the call', async () => {
  const { gateway, api, sent } = await gatewayFor();
  const crm = new Crm(gateway.url, '1001');
  await signIn(api, '1001');
  const [id, again] = await Promise.all([1, 2].map(() => crm.clickToDial('2002', 'click-1')));
  await crm.attachCase(id, 'CASE-7');
  expect([again, sent('MAKE_CALL_REQ').length]).toEqual([id, 1]);
  expect((await api.data(CallsDocument)).calls.nodes).toMatchObject([
    { id, data: { variables: [{ number: 3, value: 'CASE-7' }] } },
  ]);
  await expect(crm.clickToDial('2003', 'click-2')).rejects.toThrow('The line is in use');
});

test('it runs on a terminal', async () => {
  const { gateway, api, simulator } = await gatewayFor();
  await signIn(api, '1001');
  await api.command('simulateInboundCall', { agentId: '1001', ani: '555' });
  const caseNumber = await startNode(['dist/examples/crm.js', gateway.url], { TMPDIR: tempFolder() }).printed(
    /Pop: 555 .*(CASE-\d+)/,
  );
  await until(() => expect(simulator.truth().calls[0].variables).toEqual({ 3: caseNumber }));
});

test('it logs calls from a webhook, once it can save them, and from nobody else', async () => {
  const calls = [];
  let failures = 1;
  const server = callLogServer(
    SECRET,
    async (call) => void (failures-- > 0 ? await Promise.reject(new Error()) : calls.push(call)),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => (server.close(), server.closeAllConnections()));
  const url = `http://127.0.0.1:${server.address().port}/`;
  const [webhook] = parse(readFileSync('examples/crm/webhook.yaml', 'utf8')).webhooks;
  const { api } = await gatewayFor({ history: undefined, webhooks: [{ ...webhook, url, secret: SECRET }] });
  await signIn(api, '1001');
  await handleCall(api, '1001', '555');
  await until(() => expect(calls).toMatchObject([{ agentId: '1001', customerNumber: '555', outcome: 'HANDLED' }]));
  expect((await fetch(url, { method: 'POST', body: '{}' })).status).toBe(401);
});
