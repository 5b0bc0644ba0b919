import { TimeoutError } from '../../cti/errors.js';

/** How many questions the gateway has on their way for its own purposes. */
export const WINDOW = 16;

/**
 * Asks about each item, a few at a time. A refusal concerns its item alone. A server that answers none of a whole
 * window is not asked about the rest, which could take hours.
 */
export async function paced<T>(
  items: Iterable<T>,
  signal: AbortSignal,
  ask: (item: T) => Promise<unknown>,
): Promise<void> {
  const queue = [...items].values();
  let timeoutsInARow = 0;
  const work = async (): Promise<void> => {
    for (const item of queue) {
      if (signal.aborted) return;
      try {
        await ask(item);
        timeoutsInARow = 0;
      } catch (error) {
        if (error instanceof TimeoutError && ++timeoutsInARow > 1) return;
      }
    }
  };
  await Promise.all(Array.from({ length: WINDOW }, work));
  signal.throwIfAborted();
}
