// Behind a load balancer a client's next request can reach a replica that has not yet read what the last one showed.
import { Client } from '../support/client.js';
import { signIn, simulatorFor } from '../support/gateway.js';
import { CallEventsDocument } from '../support/operations.generated.js';
import { startServe } from '../support/process.js';
import { FaultyProxy } from '../support/proxy.js';
import { rawSocket } from '../support/raw-socket.js';
import { RedisServer } from '../support/redis-server.js';

/** Two replicas, of which one gets the stream late. */
async function unevenPair() {
  const [redis, simulator] = [await RedisServer.start(), await simulatorFor()];
  const start = async ({ address }) => {
    const api = new Client((await startServe(['--cti', simulator.address, '--redis', `redis://${address}`])).url);
    await api.ready();
    return api;
  };
  const proxy = await FaultyProxy.to(redis.address);
  proxy.slow = { asked: 'XREAD', delayMs: 150 };
  return { ahead: await start(redis), behind: await start(proxy) };
}

test('a command on a replica that is behind builds on the one before it', async () => {
  const { ahead, behind } = await unevenPair();
  await signIn(ahead, '1001');
  const { id } = await behind.command('makeCall', { agentId: '1001', to: '2002' });
  await ahead.command('hangUp', { callId: id });
  const next = await ahead.command('makeCall', { agentId: '1001', to: '2003' });
  expect((await behind.command('hangUp', { agentId: '1001' })).id).toBe(next.id);
});

test('a query on a replica that is behind shows what another has shown', async () => {
  const { ahead, behind } = await unevenPair();
  await signIn(ahead, '1001');
  expect(await behind.data('{ agent(id: "1001") { extension } }')).toEqual({ agent: { extension: '2001' } });
});

test('a cursor from a replica that is ahead resumes without a RESET, and a snapshot is no older than it', async () => {
  const { ahead, behind } = await unevenPair();
  await signIn(ahead, '1001');
  const seen = await ahead.watch(CallEventsDocument);
  // Opens the socket beforehand, so that the replica has no time to catch up by itself.
  await behind.watch(CallEventsDocument);
  const { id } = await ahead.command('makeCall', { agentId: '1001', to: '2002' });
  const { cursor } = await seen.event('ORIGINATED');
  const resumed = behind.subscribe(CallEventsDocument, { after: cursor });
  const fresh = behind.subscribe(CallEventsDocument, { snapshot: true });

  await fresh.event('SYNCED');
  expect(fresh.events[1]).toMatchObject({ kind: 'SNAPSHOT', call: { id } });
  await ahead.command('hangUp', { callId: id });
  await Promise.all([seen.event('ENDED'), resumed.event('ENDED')]);
  expect(resumed.events).toEqual(seen.events.slice(seen.kinds.indexOf('ORIGINATED') + 1));
});

test('a subscriber that leaves while its replica catches up leaves nothing behind', async () => {
  const { ahead, behind } = await unevenPair();
  const { subscribe, send, message } = await rawSocket(behind.url);
  await signIn(ahead, '1001');
  for (const id of ['leaves', 'stays']) subscribe(id, CallEventsDocument, { snapshot: true });
  send({ id: 'leaves', type: 'complete' });
  await message('next', 'stays');
  expect(await behind.metric('subscriptions')).toBe(1);
});
