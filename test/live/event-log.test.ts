import { EventLog } from '../../src/live/events/event-log.js';
import { eventLogContract } from '../support/event-log-contract.js';

eventLogContract(async (capacity) => {
  const log = new EventLog(capacity);
  return { log, append: (change, at) => log.append(change, at) };
});
