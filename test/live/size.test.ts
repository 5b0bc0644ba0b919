// The limits in bytes rest on an estimate, which is compared here with what V8 holds.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { EventLog } from '../../src/live/events/event-log.js';
import { modelAt } from '../support/model.js';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');
const heapUsed = () => (collect(), collect(), process.memoryUsage().heapUsed);

/** No case's garbage may be collected during the next. */
const logs = [];

test.each([
  ['no variables', 0, ''],
  ['40 of 36 bytes', 40, 'x'.repeat(30)],
  ['100 tiny ones', 100, ''],
  ['long ones with a wide character', 8, `€${'x'.repeat(200)}`],
])('the log knows the memory of calls with %s to within a half', (_, count, padding) => {
  const { model, feed } = modelAt(24, 'utf-8');
  const log = new EventLog();
  model.changes.add((change, at) => log.append(change, at));
  logs.push([model, log]);
  const before = heapUsed();
  for (let number = 1; number <= 600; number++) {
    const about = { connectionCallId: number, connectionDeviceId: '2001' };
    const namedVariables = Array.from({ length: count }, (_, index) => ({
      name: `u.${index}`,
      value: padding + (number % 100),
    }));
    feed('BEGIN_CALL_EVENT', { ...about, namedVariables });
    feed('CALL_DELIVERED_EVENT', { ...about, alertingDeviceId: '2001', localConnectionState: 2 });
    feed('CALL_ESTABLISHED_EVENT', { ...about, answeringDeviceId: '2001', localConnectionState: 3 });
    const same = { newConnectionCallId: number, newConnectionDeviceId: '2001' };
    feed('CALL_DATA_UPDATE_EVENT', { ...about, ...same, namedVariables, callVariable1: 'written' });
    feed('CALL_CLEARED_EVENT', about);
    feed('END_CALL_EVENT', about);
  }
  const ratio = log.bytes / (heapUsed() - before);
  expect(ratio).toBeGreaterThan(1 / 1.5);
  expect(ratio).toBeLessThan(1.5);
});
