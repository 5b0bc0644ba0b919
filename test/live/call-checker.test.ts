import { FailureError } from '../../src/cti/errors.js';
import { CallChecker } from '../../src/live/tracking/call-checker.js';
import { key, modelAt, on } from '../support/model.js';

const connection = (callId, deviceId) => ({ callId, deviceIdType: 0, deviceId });
const party = (callId, id, callDeviceId, callDeviceConnectionState = 3) => ({
  callConnectionCallId: callId,
  callConnectionDeviceIdType: 0,
  callConnectionDeviceId: id,
  callDeviceType: 0,
  callDeviceId,
  callDeviceConnectionState,
});
const [ALERTING, HOLD] = [2, 4];

/** A server that has `calls`. Each answer is worked out first, and arrives after the next step in `meanwhile`. */
function checking() {
  const context = modelAt();
  const server = { calls: [], meanwhile: [], asked: 0 };
  const request = async (_, { connectionCallId, connectionDeviceId }) => {
    server.asked++;
    const answer = server.calls.find(
      ({ devices, alsoFor }) =>
        alsoFor === connectionDeviceId ||
        devices.some(
          (one) => one.callConnectionCallId === connectionCallId && one.callConnectionDeviceId === connectionDeviceId,
        ),
    );
    server.meanwhile.shift()?.();
    if (!answer) throw new FailureError('SNAPSHOT_CALL_REQ', 13);
    return answer;
  };
  // The questions that events raise are left out, so that each test shows what one check achieves.
  const { model } = context;
  const checker = new CallChecker(
    { store: model.store, changes: model.changes, update: model.update.bind(model), snapshotsNeeded: new Set() },
    { request },
  );
  const check = (callId, deviceId) => checker.check(connection(callId, deviceId));
  return { ...context, server, check, views: () => context.store.calls.all().map(context.view) };
}

const renumber = (from, to, id) => ({ ...on(from, id), newConnectionCallId: to, newConnectionDeviceId: id });

test('an answer that nothing has overtaken is the only one that is asked for', async () => {
  const { server, check, views } = checking();
  server.calls = [{ devices: [party(1, 'k0', '555'), party(1, 'k1', '2001')] }];
  await check(1, 'k1');
  expect([server.asked, views()]).toEqual([1, [['CONNECTED', '2001 CONNECT', '555 CONNECT']]]);
});

test.each([true, false])('a call that is renumbered meanwhile stays one call (known before: %s)', async (isKnown) => {
  const { server, feed, check, views } = checking();
  if (isKnown) feed('CALL_ORIGINATED_EVENT', { ...on(1, 'k1'), callingDeviceId: '2001' });
  server.calls = [{ devices: [party(1, 'k1', '2001'), party(1, 'k0', '555', ALERTING)] }];
  server.meanwhile.push(() => {
    server.calls = [{ devices: [party(2, 'k1', '2001'), party(2, 'k0', '555')] }];
    feed('CALL_ESTABLISHED_EVENT', { ...on(1, 'k0'), answeringDeviceId: '555' });
    feed('CALL_DATA_UPDATE_EVENT', renumber(1, 2, 'k0'));
  });
  await check(1, 'k1');
  expect(views()).toEqual([['CONNECTED', '2001 CONNECT', '555 CONNECT']]);
});

test('a call that is transferred meanwhile does not keep the one who transferred it', async () => {
  const { server, feed, check, views } = checking();
  server.calls = [{ devices: [party(1, 'k0', '555'), party(1, 'k1', '2001', HOLD)] }];
  server.meanwhile.push(() => {
    server.calls = [{ devices: [party(1, 'k0', '555'), party(1, 'k3', '2002')] }];
    feed('CALL_TRANSFERRED_EVENT', {
      primaryCallId: 1,
      primaryDeviceId: 'k1',
      secondaryCallId: 1,
      secondaryDeviceId: 'k2',
      transferredDeviceId: '2002',
      parties: ['k0', 'k3'].map((id) => ({
        connectedPartyCallId: 1,
        connectedPartyDeviceIdType: 0,
        connectedPartyDeviceId: id,
      })),
    });
  });
  await check(1, 'k0');
  expect(views()).toEqual([['CONNECTED', '2002 CONNECT', '555 CONNECT']]);
});

test('a call that was renumbered unseen is not doubled by data that comes under its new number', async () => {
  const { server, feed, check, store } = checking();
  feed('BEGIN_CALL_EVENT', { ...on(1, 'k1'), ...key(7) });
  feed('CALL_DELIVERED_EVENT', { ...on(1, 'k1'), alertingDeviceId: '2001', callingDeviceId: '555' });
  const [{ id }] = store.calls.all();
  const devices = [party(2, 'k0', '555'), party(2, 'k1', '2001')];
  server.calls = [{ ...key(7), devices }];
  server.meanwhile.push(() => {
    server.calls = [{ ...key(7), devices, callVariable1: 'new' }];
    feed('CALL_DATA_UPDATE_EVENT', { ...renumber(2, 2, 'k0'), callVariable1: 'new' });
  });
  await check(2, 'k1');
  expect(store.calls.all()).toMatchObject([{ id, connectionCallId: 2, data: { variables: [{ value: 'new' }] } }]);
});

test.each(['k1 k2', 'k1 k3', 'k2 k1', 'k3 k1'])(
  'a consultation that began unseen under a shared number is told from its first call, asked about as %s',
  async (order) => {
    const { server, feed, check, views, store } = checking();
    feed('BEGIN_CALL_EVENT', { ...on(1, 'k1'), callType: 2 });
    feed('CALL_ESTABLISHED_EVENT', { ...on(1, 'k1'), answeringDeviceId: '2001', callingDeviceId: '555' });
    feed('CALL_ESTABLISHED_EVENT', { ...on(1, 'k3'), answeringDeviceId: '2002', callingDeviceId: '2001' });
    server.calls = [
      { callType: 2, devices: [party(1, 'k0', '555'), party(1, 'k1', '2001', HOLD)] },
      { callType: 12, devices: [party(1, 'k2', '2001'), party(1, 'k3', '2002')] },
    ];
    const [{ id }] = store.calls.all();
    for (const deviceId of order.split(' ')) await check(1, deviceId);
    feed('CALL_HELD_EVENT', { ...on(1, 'k3'), holdingDeviceId: '2002' });
    expect([store.calls.all()[0].id, ...views().map((view) => view.slice(1))]).toEqual([
      id,
      ['2001 HOLD', '555 CONNECT'],
      ['2001 CONNECT', '2002 HOLD'],
    ]);
  },
);

test('a denial ends every call that has that connection', async () => {
  const { feed, check, store } = checking();
  for (const id of ['k1', 'k2']) feed('BEGIN_CALL_EVENT', on(1, id));
  const parties = [{ connectedPartyCallId: 1, connectedPartyDeviceIdType: 0, connectedPartyDeviceId: 'k2' }];
  feed('CALL_CONFERENCED_EVENT', { primaryCallId: 1, primaryDeviceId: 'k1', parties });
  expect(store.calls.size).toBe(2);
  await check(1, 'k2');
  expect(store.calls.size).toBe(0);
});

describe('a call that changes while the server is denying it', () => {
  function denied() {
    const context = checking();
    context.feed('CALL_ESTABLISHED_EVENT', { ...on(1, 'k1'), answeringDeviceId: '2001' });
    const change = () => context.feed('CALL_DATA_UPDATE_EVENT', renumber(1, 1, 'k1'));
    return { ...context, change };
  }

  test('is kept if the server then knows it', async () => {
    const { server, check, change, store } = denied();
    server.meanwhile.push(() => (change(), (server.calls = [{ devices: [party(1, 'k1', '2001')] }])));
    await check(1, 'k1');
    expect([server.asked, store.calls.size]).toEqual([2, 1]);
  });

  test.each([
    [1, 2],
    [50, 3],
  ])('%i times in a row is ended after %i denials', async (changes, denials) => {
    const { server, check, change, store } = denied();
    server.meanwhile = Array(changes).fill(change);
    await check(1, 'k1');
    expect([server.asked, store.calls.size]).toEqual([denials, 0]);
  });
});

test('an unknown call that is merged meanwhile with its consultation, whose number it shared, leaves no second call', async () => {
  const { server, feed, check, views } = checking();
  server.calls = [
    { callType: 2, devices: [party(1, 'k0', '555'), party(1, 'k1', '2001', HOLD)] },
    { callType: 12, devices: [party(1, 'k2', '2001'), party(1, 'k3', '2002')] },
  ];
  await check(1, 'k3');
  server.meanwhile.push(() => {
    server.calls = [{ callType: 15, devices: [party(2, 'k0', '555'), party(2, 'k1', '2001'), party(2, 'k3', '2002')] }];
    feed('CALL_CONFERENCED_EVENT', {
      primaryCallId: 1,
      primaryDeviceId: 'k1',
      secondaryCallId: 1,
      secondaryDeviceId: 'k3',
      controllerDeviceId: '2001',
      addedPartyDeviceId: '2002',
      parties: ['k0', 'k1', 'k3'].map((id) => ({
        connectedPartyCallId: 2,
        connectedPartyDeviceIdType: 0,
        connectedPartyDeviceId: id,
      })),
    });
    feed('END_CALL_EVENT', { connectionCallId: 1 });
  });
  await check(1, 'k1');
  expect(views()).toEqual([['CONNECTED', '2001 CONNECT', '2002 CONNECT', '555 CONNECT']]);
});

test('a withheld caller who was transferred during an outage is one call, though both phones ask at once', async () => {
  const { server, feed, check, views } = checking();
  feed('CALL_DELIVERED_EVENT', { ...on(1, 'k1'), alertingDeviceId: '2001' });
  // This server answers for any connection under a call's number.
  const devices = [party(1, 'k0', undefined), party(1, 'k3', '2002')];
  server.calls = [{ devices, alsoFor: 'k1' }];
  await Promise.all([check(1, 'k3'), check(1, 'k1')]);
  expect(views()).toEqual([['CONNECTED', '2002 CONNECT', 'undefined CONNECT']]);
});

test('an answer that is about another call of that number is no verdict, so that the phone is asked', async () => {
  const { server, feed, check, views } = checking();
  server.calls = [{ callType: 4, devices: [party(1, 'k0', '555'), party(1, 'k3', '2002')], alsoFor: 'k2' }];
  expect(await check(1, 'k3')).toBe(true);
  feed('BEGIN_CALL_EVENT', { ...on(1, 'k2'), callType: 12 });
  feed('CALL_ORIGINATED_EVENT', { ...on(1, 'k2'), callingDeviceId: '2001' });
  expect([await check(1, 'k2'), views().length]).toEqual([false, 2]);
});
