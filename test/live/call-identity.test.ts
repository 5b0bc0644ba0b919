import { allowedActions } from '../../src/live/model/actions.js';
import { key, modelAt, on, signedIn } from '../support/model.js';

const party = (connectedPartyCallId, connectedPartyDeviceId) => ({
  connectedPartyCallId,
  connectedPartyDeviceIdType: 0,
  connectedPartyDeviceId,
});

/** Agent 7 at 2001 is talking to 555 on call 100, over the connection "k1". */
function talking(version?) {
  const context = modelAt(version);
  const { feed, store } = context;
  feed('AGENT_STATE_EVENT', signedIn('7', '2001'));
  feed('AGENT_STATE_EVENT', signedIn('8', '2002'));
  feed('BEGIN_CALL_EVENT', {
    ...on(100, 'k1'),
    ani: '555',
    callVariable1: 'one',
    namedVariables: [{ name: 'user.a', value: 'A' }],
  });
  feed('CALL_DELIVERED_EVENT', {
    ...on(100, 'k1'),
    alertingDeviceId: '2001',
    callingDeviceId: '555',
    localConnectionState: 2,
  });
  feed('CALL_ESTABLISHED_EVENT', { ...on(100, 'k1'), answeringDeviceId: '2001', callingDeviceId: '555' });
  return { ...context, first: store.calls.all()[0] };
}

/** And has now consulted 2002 under the given number, over "k2" and "k3". */
function consulting(number, { answered = true } = {}) {
  const context = talking();
  const { feed, store } = context;
  feed('CALL_HELD_EVENT', { ...on(100, 'k1'), holdingDeviceId: '2001' });
  feed('BEGIN_CALL_EVENT', { ...on(number, 'k2'), callType: 12 });
  feed('CALL_ORIGINATED_EVENT', { ...on(number, 'k2'), callingDeviceId: '2001', calledDeviceId: '2002' });
  if (answered)
    feed('CALL_ESTABLISHED_EVENT', { ...on(number, 'k3'), answeringDeviceId: '2002', callingDeviceId: '2001' });
  return { ...context, consult: store.calls.all()[1] };
}

describe('a connection', () => {
  test('is opaque: the device comes from the other fields', () => {
    const { feed, store, first } = talking();
    feed('CALL_DELIVERED_EVENT', { ...on(100, '2002'), alertingDeviceId: '3000', localConnectionState: 2 });
    expect(
      store.call(first.id).parties.map(({ device, agentId, connection }) => [device, agentId, connection?.deviceId]),
    ).toEqual([
      ['555', undefined, undefined],
      ['2001', '7', 'k1'],
      ['3000', undefined, '2002'],
    ]);
  });

  test.each([70, 71])('with a trunk number (type %i) is never taken for an extension', (callingDeviceType) => {
    const { feed, store } = talking();
    feed('BEGIN_CALL_EVENT', on(200, 'x'));
    feed('CALL_DELIVERED_EVENT', {
      ...on(200, 'x'),
      alertingDeviceId: '3000',
      callingDeviceId: '2002',
      callingDeviceType,
      localConnectionState: 2,
    });
    expect(store.calls.all()[1].parties[0]).toMatchObject({ device: '2002', extension: undefined, agentId: undefined });
    expect(store.calls.by('agent', '8')).toEqual([]);
  });

  test('says who left, whatever ReleasingDeviceID claims', () => {
    const { feed, view, first } = talking();
    feed('CALL_CONNECTION_CLEARED_EVENT', { ...on(100, 'k1'), releasingDeviceId: '555' });
    expect(view(first).slice(1)).toEqual(['555 CONNECT']);
  });

  test('that CVP lets go of takes nobody off the call', () => {
    const { feed, view, first } = talking();
    feed('CALL_CONNECTION_CLEARED_EVENT', { ...on(100, 'cvp'), releasingDeviceId: '555', eventCause: 28 });
    expect(view(first)).toEqual(['CONNECTED', '2001 CONNECT', '555 CONNECT']);
  });
});

describe('two calls that share a number', () => {
  test('each get the events of their own connections', () => {
    const { feed, view, first, consult } = consulting(100);
    expect(consult.id).not.toBe(first.id);
    feed('CALL_HELD_EVENT', { ...on(100, 'k2'), holdingDeviceId: '2001' });
    feed('CALL_RETRIEVED_EVENT', { ...on(100, 'k1'), retrievingDeviceId: '2001' });
    expect(view(first)).toEqual(['CONNECTED', '2001 CONNECT', '555 CONNECT']);
    expect(view(consult)).toEqual(['HELD', '2001 HOLD', '2002 CONNECT']);
  });

  test('give a newly established connection to the one that has no destination yet', () => {
    const { feed, view, first, consult } = consulting(100, { answered: false });
    feed('CALL_ESTABLISHED_EVENT', { ...on(100, 'new'), answeringDeviceId: '2002' });
    expect(view(consult)).toEqual(['CONNECTED', '2001 CONNECT', '2002 CONNECT']);
    expect(view(first)).toEqual(['HELD', '2001 HOLD', '555 CONNECT']);
  });

  test('end one at a time', () => {
    const { feed, view, first, consult } = consulting(100);
    feed('CALL_CLEARED_EVENT', on(100, 'k3'));
    feed('END_CALL_EVENT', on(100, 'k2'));
    expect([view(first)[0], view(consult)[0]]).toEqual(['HELD', 'ENDED']);
  });

  const transfer = {
    primaryCallId: 100,
    primaryDeviceId: 'k1',
    secondaryCallId: 100,
    secondaryDeviceId: 'k2',
    transferringDeviceId: '2001',
    transferredDeviceId: '2002',
    parties: [party(100, 'k0'), party(100, 'k3')],
  };

  describe.each(['k0', 'k1', 'k2', 'k3'])('survive the END_CALL_EVENT on %s of the one that was merged away', (id) => {
    test('when both were known', () => {
      const { feed, view, kinds, first, consult } = consulting(100);
      feed('CALL_TRANSFERRED_EVENT', transfer);
      feed('END_CALL_EVENT', on(100, id));
      expect(view(first)).toEqual(['CONNECTED', '2002 CONNECT', '555 CONNECT']);
      expect(kinds(consult).filter((kind) => kind === 'ENDED')).toHaveLength(1);
    });

    test.each([
      ['the consultation', talking],
      ['either', modelAt],
    ])('without ever having seen %s, and end at the next', (_, context) => {
      const { feed, store, kinds } = context();
      feed('CALL_TRANSFERRED_EVENT', transfer);
      feed('END_CALL_EVENT', on(100, id));
      expect([store.calls.size, kinds().at(-1)]).toEqual([1, 'TRANSFERRED']);
      feed('END_CALL_EVENT', on(100, 'k3'));
      expect([store.calls.size, kinds().slice(-2)]).toEqual([0, ['TRANSFERRED', 'ENDED']]);
    });
  });

  test('end though the one that was merged away never had its END_CALL_EVENT', () => {
    const { feed, kinds, first } = consulting(100);
    feed('CALL_TRANSFERRED_EVENT', transfer);
    feed('CALL_CLEARED_EVENT', on(100, 'k3'));
    feed('END_CALL_EVENT', on(100, 'k3'));
    expect(kinds(first).slice(-2)).toEqual(['CLEARED', 'ENDED']);
  });
});

describe('CALL_DATA_UPDATE_EVENT', () => {
  const update = (more) => ({ ...on(100, 'k1'), newConnectionCallId: 100, newConnectionDeviceId: 'k1', ...more });

  test('renumbers a call, which keeps its ID', () => {
    const { feed, store, view, first } = talking();
    feed('CALL_DATA_UPDATE_EVENT', update({ newConnectionCallId: 101 }));
    feed('CALL_HELD_EVENT', { ...on(101, 'k1'), holdingDeviceId: '2001' });
    expect(store.calls.all()).toMatchObject([{ id: first.id, connectionCallId: 101 }]);
    expect(view(first)[0]).toBe('HELD');
  });

  test.each([
    [21, ['user.a', 'user.b']],
    [22, ['user.b']],
  ])('at protocol %i leaves the ECC set %j, and the other fields as they were', (version, names) => {
    const { feed, store, first } = talking(version);
    feed('CALL_DATA_UPDATE_EVENT', update({ callVariable2: 'two', namedVariables: [{ name: 'user.b', value: 'B' }] }));
    const { ani, data } = store.call(first.id);
    expect(data.namedVariables.map(({ name }) => name)).toEqual(names);
    expect([ani, ...data.variables.map(({ value }) => value)]).toEqual(['555', 'one', 'two']);
  });

  test('under another reference connection takes nobody off the call', () => {
    const { feed, view, first } = talking();
    feed('CALL_DATA_UPDATE_EVENT', update({ newConnectionDeviceId: 'k0' }));
    expect(view(first)).toEqual(['CONNECTED', '2001 CONNECT', '555 CONNECT']);
  });

  test('brings wrap-up data to a call that has ended', () => {
    const { feed, store, first } = talking();
    feed('END_CALL_EVENT', on(100, 'k1'));
    feed('CALL_DATA_UPDATE_EVENT', update({ callWrapupData: 'Sale' }));
    expect(store.call(first.id).data.wrapUp).toBe('Sale');
    expect(store.calls.size).toBe(0);
  });
});

describe.each([100, 200])('when the party list names call %i', (number) => {
  const calls = { primaryCallId: 100, primaryDeviceId: 'k1', secondaryCallId: 200, secondaryDeviceId: 'k2' };

  test('that call survives a transfer', () => {
    const { feed, view, changes, snapshotsNeeded, store, first, consult } = consulting(200);
    const [survivor, merged] = number === 100 ? [first, consult] : [consult, first];
    feed('CALL_TRANSFERRED_EVENT', {
      ...calls,
      transferringDeviceId: '2001',
      transferredDeviceId: '2002',
      parties: [party(number, 'k0'), party(number, 'k3')],
    });
    expect(view(survivor)).toEqual(['CONNECTED', '2002 CONNECT', '555 CONNECT']);
    expect(changes.slice(-2)).toMatchObject([
      { kind: 'TRANSFERRED', item: { id: survivor.id }, mergedCall: { id: merged.id } },
      { kind: 'ENDED', item: { id: merged.id } },
    ]);
    expect(store.call(survivor.id)).toMatchObject({ ani: '555', data: { variables: [{ value: 'one' }] } });
    expect(snapshotsNeeded).toEqual([]);
  });

  test('that call survives a conference, to which only its controller may add', () => {
    const { feed, view, store } = consulting(200);
    const own = number === 100 ? 'k1' : 'k2';
    feed('CALL_CONFERENCED_EVENT', {
      ...calls,
      controllerDeviceId: '2001',
      parties: [party(number, 'k0'), party(number, own), party(number, 'k3')],
    });
    const [call, ...others] = store.calls.all();
    expect([call.connectionCallId, others]).toEqual([number, []]);
    expect(view(call)).toEqual(['CONNECTED', '2001 CONNECT', '2002 CONNECT', '555 CONNECT']);
    expect(
      call.parties.filter((party) => allowedActions(call, party).includes('CONSULT')).map(({ device }) => device),
    ).toEqual(['2001']);
  });
});

describe('events with one cause come in any order', () => {
  const preCall = {
    ...key(9),
    mrdId: 1,
    agentInstrument: '2001',
    skillGroupId: 5001,
    callVariable1: 'announced',
    callVariable2: 'extra',
  };
  const steps = {
    routed: ['AGENT_PRE_CALL_EVENT', preCall],
    began: ['BEGIN_CALL_EVENT', { ...on(1, 'k'), ...key(9), callVariable1: 'arrived' }],
    rang: ['CALL_DELIVERED_EVENT', { ...on(1, 'k'), alertingDeviceId: '2001', localConnectionState: 2 }],
    answered: ['CALL_ESTABLISHED_EVENT', { ...on(1, 'k'), answeringDeviceId: '2001' }],
    talking: ['AGENT_STATE_EVENT', signedIn('7', '2001', 4)],
  };

  test.each([
    'routed began rang answered talking',
    'routed began rang talking answered',
    'began routed rang answered talking',
    'began rang answered talking routed',
    'routed began answered talking',
  ])('%s', (order) => {
    const { feed, store, view } = modelAt();
    feed('AGENT_STATE_EVENT', signedIn('7', '2001', 3));
    for (const step of order.split(' ')) feed(...steps[step]);
    const calls = store.calls.all();
    expect(calls).toMatchObject([
      { ani: undefined, skillGroupId: '5001', data: { variables: [{ value: 'arrived' }, { value: 'extra' }] } },
    ]);
    expect(view(calls[0])).toEqual(['CONNECTED', '2001 CONNECT']);
    expect(store.calls.by('agent', '7')).toHaveLength(1);
    expect(store.agents.get('7').voice.state).toBe('TALKING');
  });

  test('an announcement that is withdrawn ends its call', () => {
    const { feed, store, kinds } = modelAt();
    feed('AGENT_PRE_CALL_EVENT', preCall);
    feed('AGENT_PRE_CALL_ABORT_EVENT', { ...key(9), mrdId: 1 });
    expect([kinds(), store.calls.size]).toEqual([['ROUTED', 'ROUTING_ABORTED'], 0]);
  });

  test.each([
    ['at once', key(9)],
    ['late', {}],
  ])("a greeting that has the customer's key %s leaves the announcement to the customer's call", (_, first) => {
    const { feed, store } = modelAt();
    feed('AGENT_PRE_CALL_EVENT', preCall);
    feed('BEGIN_CALL_EVENT', { ...on(2, 'g'), callType: 39, ...first });
    feed('CALL_ESTABLISHED_EVENT', { ...on(2, 'g'), answeringDeviceId: '2001' });
    const update = { newConnectionCallId: 2, newConnectionDeviceId: 'g', callType: 39 };
    feed('CALL_DATA_UPDATE_EVENT', { ...on(2, 'g'), ...update, ...key(9) });
    feed(...steps.began);
    expect(store.calls.all()).toMatchObject([
      { connectionCallId: 1, skillGroupId: '5001', data: { variables: [{ value: 'arrived' }, { value: 'extra' }] } },
      { connectionCallId: 2, skillGroupId: undefined, data: { variables: [] } },
    ]);
  });

  test('a router call key that comes late still finds its announcement', () => {
    const { feed, store } = modelAt();
    feed('AGENT_PRE_CALL_EVENT', preCall);
    feed('BEGIN_CALL_EVENT', on(1, 'k'));
    feed('CALL_DATA_UPDATE_EVENT', { ...on(1, 'k'), newConnectionCallId: 1, newConnectionDeviceId: 'k', ...key(9) });
    expect(store.calls.all()).toMatchObject([{ connectionCallId: 1, skillGroupId: '5001' }]);
  });
});

test('leading zeros tell extensions and agents apart', () => {
  const { feed, store } = talking();
  feed('AGENT_STATE_EVENT', signedIn('07', '02001'));
  feed('CALL_DELIVERED_EVENT', { ...on(300, 'z'), alertingDeviceId: '02001', localConnectionState: 2 });
  expect(['7', '07'].map((id) => store.calls.by('agent', id).map(({ connectionCallId }) => connectionCallId))).toEqual([
    [100],
    [300],
  ]);
});

test('an event for a call that was never seen creates it, and asks for the rest', () => {
  const { feed, store, snapshotsNeeded, view } = modelAt();
  feed('CALL_HELD_EVENT', { ...on(5, 'k'), holdingDeviceId: '2001' });
  expect(view(store.calls.all()[0])).toEqual(['HELD', '2001 HOLD']);
  expect(snapshotsNeeded).toEqual([{ callId: 5, deviceId: 'k', deviceIdType: 0 }]);
});

test('a transfer from a consultation that was never seen asks whether the newcomer has answered', () => {
  const { feed, snapshotsNeeded } = talking();
  feed('CALL_HELD_EVENT', { ...on(100, 'k1'), holdingDeviceId: '2001' });
  feed('CALL_RETRIEVED_EVENT', { ...on(100, 'k0'), retrievingDeviceId: '555' });
  expect(snapshotsNeeded).toEqual([]);
  feed('CALL_TRANSFERRED_EVENT', {
    primaryCallId: 100,
    primaryDeviceId: 'k1',
    secondaryCallId: 200,
    secondaryDeviceId: 'k2',
    transferringDeviceId: '2001',
    transferredDeviceId: '2002',
    parties: [party(100, 'k0'), party(100, 'k3')],
  });
  expect(snapshotsNeeded).toMatchObject([{ callId: 100 }]);
});

test('a number that comes again after its call has ended is a new call', () => {
  const { feed, store, first } = talking();
  feed('END_CALL_EVENT', on(100, 'k1'));
  feed('BEGIN_CALL_EVENT', on(100, 'k1'));
  expect(store.calls.all()).toMatchObject([{ ani: undefined, data: { variables: [] } }]);
  expect(store.calls.all()[0].id).not.toBe(first.id);
});

test('what a new side repeats after a hand-over is no new ring, and undoes no hold', () => {
  const { feed, kinds, view, first } = talking();
  feed('CALL_HELD_EVENT', { ...on(100, 'k1'), holdingDeviceId: '2001' });
  feed('CALL_DELIVERED_EVENT', { ...on(100, 'k1'), alertingDeviceId: '2001', eventCause: 50 });
  feed('CALL_ESTABLISHED_EVENT', { ...on(100, 'k1'), answeringDeviceId: '2001', eventCause: 50 });
  expect(kinds()).toEqual(['BEGAN', 'DELIVERED', 'ESTABLISHED', 'HELD']);
  expect(view(first)[0]).toBe('HELD');
});

test("another peripheral's queue and diversion are followed", () => {
  const { feed, store, view } = modelAt();
  feed('BEGIN_CALL_EVENT', on(1, 'q'));
  feed('CALL_QUEUED_EVENT', { ...on(1, 'q'), callingDeviceId: '555', skillGroups: [{ skillGroupId: 5001 }] });
  const [call] = store.calls.all();
  expect([view(call)[0], call.skillGroupId]).toEqual(['QUEUED', '5001']);
  feed('CALL_DEQUEUED_EVENT', on(1, 'q'));
  feed('CALL_DELIVERED_EVENT', { ...on(1, 'a'), alertingDeviceId: '2001', localConnectionState: 2 });
  feed('CALL_DIVERTED_EVENT', { ...on(1, 'a'), divertingDeviceId: '2001' });
  feed('CALL_DELIVERED_EVENT', { ...on(1, 'b'), alertingDeviceId: '2002', localConnectionState: 2 });
  expect(view(call)).toEqual(['ALERTING', '2002 ALERTING', '555 CONNECT']);
});

test("the events of the gateway's other peripherals are ignored", () => {
  const { feed, changes } = modelAt();
  feed('BEGIN_CALL_EVENT', { ...on(1, 'k'), peripheralId: 5001 });
  feed('AGENT_STATE_EVENT', { ...signedIn('7', '2001'), peripheralId: 5001 });
  feed('CONFIG_AGENT_EVENT', { records: [{ loginId: '7', fltPeripheralId: 5001 }] });
  expect(changes).toEqual([]);
});
