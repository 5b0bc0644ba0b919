import { jest } from '@jest/globals';
import { EventLog } from '../../src/live/events/event-log.js';
import { Feed } from '../../src/live/events/feed.js';
import { AgentSelection, CallSelection, TaskSelection } from '../../src/live/events/selections.js';
import { SlowConsumerError } from '../../src/live/events/stream.js';
import { Listeners } from '../../src/live/status.js';
import { key, modelAt, on, signedIn } from '../support/model.js';

function feeds(capacity = 100) {
  const context = modelAt();
  const log = new EventLog(capacity);
  const listeners = new Listeners();
  const health = { ready: true, onStatus: (listener) => listeners.add(listener) };
  context.model.changes.add((change, at) => log.append(change, at));
  const open = (selection, options = {}, maxLag = 10) =>
    new Feed({ store: context.store, log, health }, selection, options, maxLag);
  const setState = (id, state) => context.feed('AGENT_STATE_EVENT', signedIn(id, `x${id}`, state));
  return { ...context, log, health, listeners, open, setState };
}

function drain(feed) {
  const events = [];
  for (let event = feed.poll(); event; event = feed.poll()) events.push(event);
  return events;
}
const brief = (events) => events.map(({ kind, item, matches }) => (item ? `${kind} ${item.id} ${matches}` : kind));

test('a change during a snapshot follows it, and the snapshot holds the records as they were', () => {
  const { open, setState } = feeds();
  setState('1', 2);
  setState('2', 2);
  const feed = open(new AgentSelection({}), { snapshot: true });
  const reset = feed.poll();
  setState('2', 3);
  const events = [reset, ...drain(feed)];
  expect(brief(events)).toEqual(['RESET', 'SNAPSHOT 1 true', 'SNAPSHOT 2 true', 'SYNCED', 'CHANGED 2 true']);
  expect([events[2], events[4]].map(({ item }) => item.voice.state)).toEqual(['NOT_READY', 'AVAILABLE']);
});

test('an item comes when it starts to match, and once more when it stops', () => {
  const { open, setState } = feeds();
  const feed = open(new AgentSelection({ states: ['AVAILABLE'] }));
  for (const state of [2, 3, 4, 2]) setState('1', state);
  expect(brief(drain(feed))).toEqual(['CHANGED 1 true', 'CHANGED 1 false']);
});

test('an empty list matches nothing', () => {
  const { open, setState } = feeds();
  setState('1', 2);
  const feed = open(new AgentSelection({ agentIds: [] }), { snapshot: true });
  const events = drain(feed);
  setState('1', 3);
  expect(brief([...events, ...drain(feed)])).toEqual(['RESET', 'SYNCED']);
});

test('a cursor overrides snapshot, and one that cannot be continued from gives a snapshot, whatever `kinds` says', () => {
  const { open, setState, log } = feeds(3);
  const first = log.cursor;
  setState('1', 2);
  const [, midSnapshot, synced] = drain(open(new AgentSelection({}), { snapshot: true })).map(({ cursor }) => cursor);
  for (const state of [3, 4, 2]) setState('1', state);
  expect(
    drain(open(new AgentSelection({}), { after: synced, snapshot: true })).map(({ item }) => item.voice.state),
  ).toEqual(['AVAILABLE', 'TALKING', 'NOT_READY']);
  for (const after of [first, midSnapshot, new EventLog().cursor, `${log.cursor}0`, 'nonsense', '']) {
    expect(brief(drain(open(new AgentSelection({}), { after, kinds: [] })))).toEqual([
      'RESET',
      'SNAPSHOT 1 true',
      'SYNCED',
    ]);
  }
});

test('a reload gives every stream a snapshot, and so does a replay across one', () => {
  const { open, setState, log } = feeds();
  const [live, after] = [open(new AgentSelection({ agentIds: ['1'] })), log.cursor];
  setState('1', 2);
  log.append({ topic: 'reloaded' }, 0);
  setState('1', 3);
  for (const feed of [live, open(new AgentSelection({}), { after })])
    expect(brief(drain(feed))).toEqual(['CHANGED 1 true', 'RESET', 'SNAPSHOT 1 true', 'SYNCED']);
});

test('a stream that opens before the model is loaded waits for it', async () => {
  const { open, setState, health, listeners } = feeds();
  health.ready = false;
  const feed = open(new AgentSelection({}));
  const next = feed.next();
  setState('1', 2);
  health.ready = true;
  listeners.notify();
  expect(brief([(await next).value, ...drain(feed)])).toEqual(['RESET', 'SNAPSHOT 1 true', 'SYNCED']);
  expect(listeners.size).toBe(0);
});

test('an agent who has left a call hears nothing more of it but its end', () => {
  const { open, feed } = feeds();
  feed('AGENT_STATE_EVENT', signedIn('7', '2001'));
  const stream = open(new CallSelection({ agentIds: ['7'] }));
  feed('CALL_ESTABLISHED_EVENT', { ...on(1, 'a'), answeringDeviceId: '2001', callingDeviceId: '555' });
  feed('CALL_CONNECTION_CLEARED_EVENT', on(1, 'a'));
  feed('CALL_ESTABLISHED_EVENT', { ...on(1, 'b'), answeringDeviceId: '2002' });
  feed('END_CALL_EVENT', on(1, 'b'));
  expect(drain(stream).map(({ kind, matches }) => `${kind} ${matches}`)).toEqual([
    'ESTABLISHED true',
    'CONNECTION_CLEARED false',
    'ENDED false',
  ]);
});

test('losing ground is slow, and a long snapshot or replay is not', () => {
  const { open, setState, log } = feeds(1_000);
  const after = log.cursor;
  for (let id = 0; id < 100; id++) setState(String(id), 2);
  const [stalled, ...steady] = [{}, { snapshot: true }, { after }].map((options) =>
    open(new AgentSelection({}), options),
  );
  for (let id = 0; id < 100; id++) {
    for (const feed of steady) expect(feed.poll()).toBeDefined();
    setState(String(id), 3);
  }
  expect(() => stalled.poll()).toThrow(SlowConsumerError);
  expect(steady.map((feed) => drain(feed).length)).toEqual([102, 100]);
  expect(log.listenerCount).toBe(2);
});

test('PROGRESS comes after 15 s of silence, with a cursor past what was filtered out', () => {
  jest.useFakeTimers();
  const { open, setState, log } = feeds();
  const feed = open(new AgentSelection({ agentIds: ['1'] }), { progress: true });
  jest.advanceTimersByTime(10_000);
  setState('1', 2);
  expect(drain(feed)).toHaveLength(1);
  setState('2', 2);
  jest.advanceTimersByTime(14_999);
  expect(drain(feed)).toEqual([]);
  jest.advanceTimersByTime(1);
  expect(drain(feed)).toMatchObject([{ kind: 'PROGRESS', cursor: log.cursor }]);
  feed.close();
  expect(jest.getTimerCount()).toBe(0);
  jest.useRealTimers();
});

test('return() lets go at once, even while next() is waiting', async () => {
  const { open, log } = feeds();
  const feed = open(new AgentSelection({}));
  const waiting = feed.next();
  void feed.return();
  expect(log.listenerCount).toBe(0);
  expect(await waiting).toEqual({ done: true, value: undefined });
});

describe('a long replay', () => {
  function replaying(selection, meter) {
    const context = feeds(3_000);
    const after = context.log.cursor;
    for (let step = 0; step < 2_000; step++) context.setState(String(step % 100), 2 + (Math.floor(step / 100) % 2));
    const matchesAfter = jest.spyOn(selection, 'matchesAfter');
    const feed = new Feed(
      { store: context.store, log: context.log, health: context.health },
      selection,
      { after },
      1e6,
      meter,
    );
    return { ...context, feed, matchesAfter };
  }

  test('reads the log only as it is asked, a part in each turn, and later changes follow it', async () => {
    const { feed, matchesAfter, setState } = replaying(
      Object.assign(new AgentSelection({ agentIds: ['7'] }), { keys: ['agent'] }),
    );
    expect(matchesAfter).not.toHaveBeenCalled();
    const events = drain(feed);
    expect([events.length, matchesAfter.mock.calls.length]).toEqual([5, 500]);
    setState('7', 4);
    while (events.length < 21) events.push((await feed.next()).value);
    expect(events.map(({ item }) => item.voice.state).slice(-3)).toEqual(['NOT_READY', 'AVAILABLE', 'TALKING']);
  });

  test("passes over others' entries, and misses none of its own", () => {
    for (let id = 0; id < 100; id += 9) {
      const { feed, matchesAfter } = replaying(new AgentSelection({ agentIds: [String(id), 'nobody'] }));
      expect(drain(feed)).toHaveLength(20);
      expect(matchesAfter.mock.calls.length).toBeLessThan(100);
    }
  });

  test('that the log overtakes gives way to a snapshot', () => {
    const { feed, setState } = replaying(new AgentSelection({ agentIds: ['7'] }));
    feed.poll();
    for (let step = 0; step < 1_300; step++) setState('7', 2 + (step % 2));
    expect(brief(drain(feed))).toEqual(['RESET', 'SNAPSHOT 7 true', 'SYNCED']);
  });

  test('ends as a slow consumer when its caller cannot pay for what waits behind it', () => {
    const { feed, setState } = replaying(new AgentSelection({}), { change: () => false });
    for (let step = 0; step < 300; step++) setState('7', 2 + (step % 2));
    expect(() => feed.poll()).toThrow(SlowConsumerError);
  });
});

test('whoever loses sight of a record gets it as they last could see it', () => {
  const { open, feed } = feeds();
  const route = (agentId, callVariable1) =>
    feed('AGENT_PRE_CALL_EVENT', { ...key(4), mrdId: 5000, agentId, callVariable1 });
  const join = (teamId) =>
    feed('AGENT_TEAM_CONFIG_EVENT', { teamId, configOperation: 1, agents: [{ atcAgentId: '7' }] });
  route('7', 'mine');
  join(1);
  const streams = [
    new TaskSelection({}, { agentId: '7', teamIds: [] }),
    new TaskSelection({ agentIds: ['7'] }),
    new AgentSelection({}, { teamIds: ['1'] }),
  ].map((selection) => open(selection));
  route('8', 'theirs');
  join(2);
  expect(streams.map(drain)).toMatchObject([
    [{ matches: false, item: { agentId: '7', data: { variables: [{ value: 'mine' }] } } }],
    [{ matches: false, item: { agentId: '8' } }],
    [{ matches: false, item: { teamId: '1' } }],
  ]);
});

describe('a backlog that has left the log', () => {
  function stalled(room) {
    const { store, health, feed, model } = feeds();
    const log = new EventLog(100_000, 100_000);
    model.changes.add((change, at) => log.append(change, at));
    const meter = { bytes: 0, change: (bytes) => meter.bytes + bytes <= room && ((meter.bytes += bytes), true) };
    const stream = new Feed({ store, log, health }, new CallSelection({}), { kinds: ['ENDED'] }, 10_000, meter);
    const namedVariables = Array.from({ length: 9 }, (_, index) => ({ name: `u.${index}`, value: 'x'.repeat(200) }));
    for (let number = 1; number <= 200; number++) {
      feed('BEGIN_CALL_EVENT', { ...on(number, '2001'), namedVariables });
      feed('END_CALL_EVENT', on(number, '2001'));
    }
    return { stream, meter };
  }

  test('is charged with its whole records, is delivered in order, and is then given back', () => {
    const { stream, meter } = stalled(Infinity);
    expect(meter.bytes).toBeGreaterThan(200 * 1_800 - 100_000);
    expect(drain(stream).map(({ item }) => item.connectionCallId)).toEqual(
      Array.from({ length: 200 }, (_, at) => at + 1),
    );
    expect(meter.bytes).toBe(0);
  });

  test('ends its subscription if the caller has no room', () => {
    expect(() => stalled(100_000).stream.poll()).toThrow(SlowConsumerError);
  });
});
