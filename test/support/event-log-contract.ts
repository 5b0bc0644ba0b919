import type { EventLog } from '../../src/live/events/event-log.js';
import { newAgent } from '../../src/live/model/agent.js';
import type { Change } from '../../src/live/model/changes.js';
import { until } from './wait.js';

export type OpenLog = (capacity: number) => Promise<{ log: EventLog; append(change: Change, at: number): void }>;

const changeOf = (id: string, teamId?: string): Change => ({
  topic: 'agent',
  kind: 'CHANGED',
  item: { ...newAgent(id), teamId },
});
const idsIn = (entries: Iterable<{ change: Change }> | undefined) =>
  entries && [...entries].map(({ change }) => ('item' in change ? change.item?.id : change.topic));

/** What subscribers rely on, whichever way the changes reach the log. */
export function eventLogContract(open: OpenLog) {
  async function logOf(capacity: number) {
    const { log, append } = await open(capacity);
    const add = async (...changes: Change[]) => {
      const expected = log.sequence + changes.length;
      for (const change of changes) append(change, 1_000);
      await until(() => log.sequence === expected);
    };
    const heard: string[] = [];
    const listen = (...keys: string[]) =>
      log.listen(keys, { onEntry: (entry) => heard.push(idsIn([entry])![0]!), onGap: () => heard.push('gap') });
    return { log, add, heard, listen };
  }

  test('a cursor gives what came after it, once and in order, with its time', async () => {
    const { log, add } = await logOf(1_000);
    const start = log.cursor;
    const ids = Array.from({ length: 700 }, (_, index) => String(index));
    await add(...ids.map((id) => changeOf(id)));
    const entries = [...log.since(start)!];
    expect([idsIn(entries), entries[0]!.at]).toEqual([ids, 1_000]);
    expect([idsIn(log.since(entries[697]!.cursor)), idsIn(log.since(log.cursor))]).toEqual([['698', '699'], []]);
  });

  test('it is bounded, and knows no cursor from before its oldest entry, from the future or from another run', async () => {
    const { log, add } = await logOf(2);
    const first = log.cursor;
    await add(changeOf('a'));
    const second = log.cursor;
    await add(changeOf('b'), changeOf('c'));
    expect([first, second, `${log.cursor}9`, `x${second}`].map((cursor) => idsIn(log.since(cursor)))).toEqual([
      undefined,
      ['b', 'c'],
      undefined,
      undefined,
    ]);
  });

  test('a listener hears what has its keys, once each, until it stops', async () => {
    const { log, add, heard, listen } = await logOf(10);
    const stop = listen('agent agent a', 'agent team 1');
    await add(changeOf('a', '1'), changeOf('b'), changeOf('c', '1'));
    stop();
    await add(changeOf('a', '1'));
    expect([heard, log.listenerCount]).toEqual([['a', 'c'], 0]);
  });

  test('a reload is a gap for every listener, and stays in the log for those who resume', async () => {
    const { log, add, heard, listen } = await logOf(10);
    const start = log.cursor;
    listen();
    await add(changeOf('a'), { topic: 'reloaded' });
    expect([heard, idsIn(log.since(start))]).toEqual([['gap'], ['a', 'reloaded']]);
  });
}
