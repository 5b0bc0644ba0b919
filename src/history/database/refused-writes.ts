// A value that the database refuses must not hold up the writes behind it.
import type { Write } from '../records.js';
import { isAboutValue } from './failures.js';

/** Call data is stored as escaped JSON, so only the short columns can hold a character that the database lacks. */
const withAsciiTexts = <T extends object>(row: T): T =>
  Object.fromEntries(
    Object.entries(row).map(([name, value]) => [
      name,
      typeof value === 'string' ? value.replace(/[^ -~]/gu, '?') : value,
    ]),
  ) as T;

function simplified(write: Write): Write {
  if (write.kind === 'call') return { ...write, record: withAsciiTexts(write.record) };
  if (write.kind === 'state') return { ...write, record: withAsciiTexts(write.record) };
  return write.kind === 'open' ? { ...write, row: withAsciiTexts(write.row) } : withAsciiTexts(write);
}

/** Halves a refused batch until it finds the write at fault. Rejects only if the database itself has failed. */
export async function storeWhatFits(
  writes: readonly Write[],
  store: (writes: readonly Write[]) => Promise<void>,
  onRefused: (error: unknown) => void,
): Promise<void> {
  try {
    return await store(writes);
  } catch (error) {
    if (!isAboutValue(error) || !writes.length) throw error;
  }
  if (writes.length > 1) {
    const half = writes.length >> 1;
    await storeWhatFits(writes.slice(0, half), store, onRefused);
    return storeWhatFits(writes.slice(half), store, onRefused);
  }
  await store(writes.map(simplified)).catch((error: unknown) => {
    if (!isAboutValue(error)) throw error;
    onRefused(error);
  });
}
