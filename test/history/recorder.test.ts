import { LateData, Note } from '../../src/history/recording/notes.js';
import { RecordsByCall } from '../../src/history/recording/records-by-call.js';
import { LogFollower } from '../../src/history/recording/log-follower.js';
import { EventLog } from '../../src/live/events/event-log.js';
import { newCall } from '../../src/live/model/call.js';
import { Store } from '../../src/live/model/store.js';

test("a call from a leader of the first release has its customer's number, so that it can be erased", () => {
  const [store, log, writes] = [new Store(), new EventLog(), []];
  const open = new RecordsByCall({ delete: () => undefined }, () => false);
  new LogFollower({ store, log, health: { ready: true, onStatus: () => () => undefined } }, open, (write) =>
    writes.push(write),
  );
  const party = { device: '2001', extension: '2001', agentId: '1001', state: 'CONNECT' };
  const call = { ...newCall('c', 0), type: 'PREROUTE_ACD_IN', ani: '555', answered: true, parties: [party] };
  log.append({ topic: 'call', kind: 'ESTABLISHED', item: call }, 0);
  log.append(
    { topic: 'call', kind: 'CLEARED', item: { ...call, phase: 'cleared', parties: [] }, previous: call },
    2_000,
  );
  expect(writes).toMatchObject([{ record: { customerNumber: '555', direction: 'INBOUND', talkMs: 2_000 } }]);
});

test('late data finds its record for as long as the model has the call, and the rest are let go', () => {
  const [store, writes] = [new Store(), []];
  const lateData = new LateData(store, (write) => writes.push(write));
  const [kept, forgotten] = [newCall('kept', 0), newCall('forgotten', 0)];
  store.calls.put(kept);
  for (const { id } of [kept, forgotten]) lateData.add(id, `record of ${id}`, new Note('1001'));
  for (let other = 0; other < 60_000; other++) lateData.add(String(other), String(other), new Note('1002'));
  for (const previous of [kept, forgotten]) {
    const item = { ...previous, data: { ...previous.data, variables: [{ number: 1, value: 'late' }] } };
    lateData.follow({ topic: 'call', kind: 'DATA_UPDATED', item, previous }, 5, []);
  }
  expect(writes).toMatchObject([{ id: 'record of kept', data: { variables: [{ number: 1, value: 'late' }] } }]);
});
