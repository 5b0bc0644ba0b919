// Estimates the heap that records take, for the limits that are in bytes. test/live/size.test.ts compares it with V8.
import type { Change } from './changes.js';

const SLOT_BYTES = 8;
const OBJECT_BYTES = 24;
const ARRAY_BYTES = 48;
const STRING_BYTES = 20;
const FRACTION_OR_TIME_BYTES = 16;
/** One character outside Latin-1 makes V8 keep two bytes for each character of the string. */
const WIDE_CHARACTER = /[\u0100-\uffff]/;

/** The size of a plain value, less the parts that it shares with `earlier`, another version of it. */
export function bytesOf(value: unknown, earlier?: unknown): number {
  if (value === earlier) return 0;
  if (typeof value === 'string') return STRING_BYTES + value.length * (WIDE_CHARACTER.test(value) ? 2 : 1);
  if (typeof value === 'number') return (value | 0) === value ? 0 : FRACTION_OR_TIME_BYTES;
  if (typeof value !== 'object' || value === null) return 0;
  if (Array.isArray(value)) return bytesOfList(value, Array.isArray(earlier) ? earlier : []);

  const fields = value as Record<string, unknown>;
  const earlierFields = earlier as Record<string, unknown> | null | undefined;
  let bytes = OBJECT_BYTES;
  for (const key in fields) bytes += SLOT_BYTES + bytesOf(fields[key], earlierFields?.[key]);
  return bytes;
}

function bytesOfList(items: readonly unknown[], earlier: readonly unknown[]): number {
  let bytes = ARRAY_BYTES + SLOT_BYTES * items.length;
  for (const [index, item] of items.entries())
    if (item !== earlier[index] && !earlier.includes(item)) bytes += bytesOf(item);
  return bytes;
}

/** What a change adds to the heap, given that the record's previous version is there already. */
export function bytesAddedBy(change: Change): number {
  const previous = 'previous' in change ? change.previous : undefined;
  return bytesOf(change, { topic: change.topic, item: previous, previous });
}
