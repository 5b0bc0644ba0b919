// Tasks from published messages. The states and counts are those of the table in docs/dashboards.md.
import { stoppedClock } from '../support/clock.js';
import { key, modelAt } from '../support/model.js';

const STATES = {
  LOGOUT: 1,
  NOT_READY: 2,
  WORK_READY: 6,
  RESERVED: 8,
  ACTIVE: 11,
  PAUSED: 12,
  INTERRUPTED: 13,
  IDLE: 14,
};
const MESSAGES = { route: 'AGENT_PRE_CALL_EVENT', abort: 'AGENT_PRE_CALL_ABORT_EVENT' };

/** Plays steps such as "route 1, ACTIVE 1, wait 2000, abort 1", for an agent who is idle in the domain at first. */
function play(script, maxTaskLimit = 3) {
  const clock = stoppedClock();
  const context = modelAt();
  const { feed, store, changes } = context;
  const steps = (text) => {
    for (const [word, value, agentId = '7'] of text.split(', ').map((step) => step.split(' '))) {
      const about = { agentId, mrdId: 5000 };
      if (word === 'wait') clock.advance(Number(value));
      else if (word in MESSAGES)
        feed(MESSAGES[word], { ...key(Number(value)), ...(word === 'route' && about), mrdId: 5000 });
      else feed('AGENT_STATE_EVENT', { ...about, agentState: STATES[word], numTasks: Number(value), maxTaskLimit });
    }
  };
  steps(`IDLE 0, ${script}`);
  const numberOf = ({ id }) => id.split('_')[1];
  const listed = () => store.tasks.all().map((task) => `${numberOf(task)} ${task.state} ${task.certainty}`);
  const events = () =>
    changes
      .filter(({ topic, kind }) => topic === 'task' && kind !== 'DATA_UPDATED')
      .map(({ kind, item }) => `${kind} ${numberOf(item)}`)
      .join(', ');
  return { ...context, steps, listed, events };
}

test("a lone task's events have its times, and say that they are inferred", () => {
  const { changes } = play('route 1, RESERVED 1, wait 3000, ACTIVE 1, wait 60000, WORK_READY 1, wait 5000, IDLE 0');
  const tasks = changes.filter(({ topic }) => topic === 'task');
  expect(tasks.map(({ kind, inferred, item }) => [kind, inferred, item.certainty])).toEqual([
    ['ROUTED', undefined, 'REPORTED'],
    ...['OFFERED', 'STARTED', 'WRAPPED_UP', 'ENDED'].map((kind) => [kind, true, 'INFERRED']),
  ]);
  const { routedAt, startedAt, endedAt } = tasks.at(-1).item;
  expect([startedAt - routedAt, endedAt - startedAt]).toEqual([3_000, 65_000]);
});

test.each([
  ['the count comes first', 'RESERVED 1, route 1, ACTIVE 1', 'ROUTED 1, OFFERED 1, STARTED 1', ['1 ACTIVE INFERRED']],
  ['the application is slow', 'route 1, wait 20000, ACTIVE 1', 'ROUTED 1, STARTED 1', ['1 ACTIVE INFERRED']],
  ['the offer times out', 'route 1, RESERVED 1, IDLE 0', 'ROUTED 1, OFFERED 1, ENDED 1', []],
  ['the agent signs out', 'route 1, ACTIVE 1, LOGOUT 1', 'ROUTED 1, STARTED 1, ENDED 1', []],
  ['it never arrives', 'route 1, wait 2000, NOT_READY 0', 'ROUTED 1, EXPIRED 1', []],
  [
    'each event is repeated',
    'route 1, IDLE 0, ACTIVE 1, ACTIVE 1, route 1',
    'ROUTED 1, STARTED 1, ROUTED 1',
    ['1 ACTIVE INFERRED'],
  ],
  ['a call interrupts it', 'route 1, ACTIVE 1, INTERRUPTED 1', 'ROUTED 1, STARTED 1', ['1 ACTIVE INFERRED']],
  ['the state says nothing of it', 'route 1, ACTIVE 1, NOT_READY 1', 'ROUTED 1, STARTED 1', ['1 ACTIVE UNCERTAIN']],
  ['the count is unknown', 'route 1, ACTIVE 1, PAUSED 4294967295', 'ROUTED 1, STARTED 1', ['1 ACTIVE UNCERTAIN']],
  [
    'the next is routed just before it ends',
    'route 1, ACTIVE 1, route 2, IDLE 0, ACTIVE 1',
    'ROUTED 1, STARTED 1, ROUTED 2, ENDED 1, STARTED 2',
    ['2 ACTIVE INFERRED'],
  ],
  [
    'the next is offered with no zero between',
    'route 1, ACTIVE 1, route 2, RESERVED 1',
    'ROUTED 1, STARTED 1, ROUTED 2, ENDED 1, OFFERED 2',
    ['2 OFFERED INFERRED'],
  ],
  [
    'it is routed again to a colleague',
    'IDLE 0 8, route 1, RESERVED 1, wait 9000, route 1 8, IDLE 0, ACTIVE 1 8',
    'ROUTED 1, OFFERED 1, ROUTED 1, STARTED 1',
    ['1 ACTIVE INFERRED'],
  ],
])('one task at a time, when %s', (_, script, events, listed) => {
  const played = play(script, 1);
  expect([played.events(), played.listed()]).toEqual([events, listed]);
});

const TWO = 'route 1, ACTIVE 1, wait 2000, route 2, ACTIVE 2, wait 2000';

test.each([
  ['ACTIVE says nothing of either', TWO, ['1 ACTIVE UNCERTAIN', '2 ROUTED UNCERTAIN']],
  ['PAUSED is true of both', `${TWO}, PAUSED 2`, ['1 PAUSED INFERRED', '2 PAUSED INFERRED']],
  [
    'RESERVED is true of both',
    'route 1, RESERVED 1, route 2, RESERVED 2',
    ['1 OFFERED INFERRED', '2 OFFERED INFERRED'],
  ],
  [
    'RESERVED with room for both ends neither',
    'route 1, ACTIVE 1, route 2, RESERVED 2',
    ['1 ACTIVE UNCERTAIN', '2 ROUTED UNCERTAIN'],
  ],
  ['the survivor stays in doubt', `${TWO}, ACTIVE 1, PAUSED 1`, ['2 PAUSED UNCERTAIN']],
  ['a count of zero ends the doubt', `${TWO}, ACTIVE 1, IDLE 0, route 3, ACTIVE 1`, ['3 ACTIVE INFERRED']],
  ['an abort says which has gone', `${TWO}, abort 2, ACTIVE 1`, ['1 ACTIVE INFERRED']],
  ['an abort before any rise leaves the first alone', 'route 1, ACTIVE 1, route 2, abort 2', ['1 ACTIVE INFERRED']],
  [
    'one that never arrives displaces no other',
    'route 1, ACTIVE 1, route 2, wait 2000, PAUSED 1',
    ['1 PAUSED UNCERTAIN'],
  ],
  ['an unrouted one puts its neighbour in doubt', 'route 1, ACTIVE 1, ACTIVE 2, PAUSED 2', ['1 ACTIVE UNCERTAIN']],
  ['an older unrouted one is not mistaken for it', 'ACTIVE 1, wait 2000, route 1', ['1 ROUTED UNCERTAIN']],
])('with several tasks, %s', (_, script, listed) => {
  expect(play(script).listed()).toEqual(listed);
});

test('one long chat and six short ones never make the list longer than the count, and none is said to have ended', () => {
  const { steps, listed, events } = play('route 1, ACTIVE 1');
  for (let number = 2; number <= 7; number++) {
    steps(`route ${number}, ACTIVE 2, wait 100, ACTIVE 1`);
    expect(listed()).toEqual([`${number} ACTIVE UNCERTAIN`]);
  }
  expect(events().match(/(EXPIRED|ENDED) \d/g)).toEqual([1, 2, 3, 4, 5, 6].map((number) => `EXPIRED ${number}`));
});

test("a task follows its agent's new login ID, and is given up when the agent is deleted", () => {
  const { feed, steps, listed, events } = play('route 1, ACTIVE 1');
  feed('CONFIG_AGENT_EVENT', { records: [{ recordType: 1, loginId: '8', oldLoginId: '7' }] });
  steps('PAUSED 1 8');
  expect(listed()).toEqual(['1 PAUSED INFERRED']);
  feed('CONFIG_AGENT_EVENT', { records: [{ recordType: 2, loginId: '8' }] });
  expect(events()).toBe('ROUTED 1, STARTED 1, PAUSED 1, EXPIRED 1');
});
