import { TimeoutError } from '../../cti/errors.js';

/** How many questions the gateway has on their way for its own purposes. */
export const WINDOW = 16;

/**
 * Asks about each item, a few at a time, and once more after a time-out. A refusal concerns its item alone. A server
 * that leaves more than a whole window unanswered is not asked about the rest, which could take hours.
 */
export async function paced<T>(
  items: Iterable<T>,
  signal: AbortSignal,
  ask: (item: T) => Promise<unknown>,
): Promise<void> {
  const queue = [...items];
  const firstTries = queue.length;
  let next = 0;
  let timeoutsInARow = 0;
  const work = async (): Promise<void> => {
    while (next < queue.length && timeoutsInARow <= WINDOW && !signal.aborted) {
      const isFirstTry = next < firstTries;
      const item = queue[next++] as T;
      try {
        await ask(item);
        timeoutsInARow = 0;
      } catch (error) {
        if (!(error instanceof TimeoutError)) continue;
        timeoutsInARow++;
        if (isFirstTry) queue.push(item);
      }
    }
  };
  await Promise.all(Array.from({ length: WINDOW }, work));
  signal.throwIfAborted();
}
