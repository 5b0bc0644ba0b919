// A checkpoint is one entry of the stream, as every release expects, and can be larger than the heap has room for. So
// its JSON stays in buffers, which lie outside the heap, and is written and parsed one record at a time.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { AnyRecord, Entry, Records, Tables } from './entries.js';

const RECORDS_START = '"records":{';
const STATUS_START = ',"status":{';
/** Every release writes only the term, the index and the sequence before the records. */
const MAX_BYTES_BEFORE_RECORDS = 200;
/** Events wait behind a checkpoint, and each turn of a busy event loop adds to that wait. So the chunks are few. */
const CHUNK_LENGTH = 4 * 2 ** 20;

const [QUOTE, BACKSLASH, OBJECT_START, OBJECT_END, LIST_START, LIST_END] = Buffer.from('"\\{}[]');

/** `entry` is a checkpoint without its records. Other work gets a turn after each chunk. */
export async function checkpointJson(entry: Entry, records: Records): Promise<Buffer> {
  const envelope = JSON.stringify(entry);
  const start = envelope.indexOf(RECORDS_START) + RECORDS_START.length;
  const chunks: Buffer[] = [];
  let text = envelope.slice(0, start);
  for (const [tableIndex, [name, table]] of Object.entries(records).entries()) {
    text += `${tableIndex ? ',' : ''}"${name}":[`;
    for (const [index, record] of table.entries()) {
      text += `${index ? ',' : ''}${JSON.stringify(record)}`;
      if (text.length < CHUNK_LENGTH) continue;
      chunks.push(Buffer.from(text));
      text = '';
      await nextTurn();
    }
    text += ']';
  }
  return Buffer.concat([...chunks, Buffer.from(text + envelope.slice(start))]);
}

export interface ParsedEntry {
  /** A checkpoint here has no records. */
  readonly entry: Entry;
  /** Finds a checkpoint's tables, whose records are parsed as they are read. Most checkpoints are passed over. */
  readonly tables: () => Tables;
}

export function parseEntry(json: Buffer): ParsedEntry {
  const found = json.subarray(0, MAX_BYTES_BEFORE_RECORDS).indexOf(RECORDS_START);
  if (found < 0) return { entry: JSON.parse(json.toString()) as Entry, tables: () => ({}) };
  const start = found + RECORDS_START.length;
  // Only a flag and the status follow the last table. A text cannot imitate the status's key, as its quotes are escaped.
  const statusAt = json.lastIndexOf(STATUS_START);
  const end = Math.max(start, json.lastIndexOf(']}', statusAt < 0 ? json.length : statusAt) + 1);
  const envelope = json.toString('utf8', 0, start) + json.toString('utf8', end);
  return { entry: JSON.parse(envelope) as Entry, tables: () => tablesIn(json.subarray(start, end)) };
}

/** Reads `"name":[…],"name":[…]`. */
function tablesIn(json: Buffer): Tables {
  const tables: Record<string, Iterable<AnyRecord>> = {};
  for (let at = 0; at < json.length;) {
    const colon = endOfString(json, at);
    const end = endOfValue(json, colon + 1);
    tables[json.toString('utf8', at + 1, colon - 1)] = recordsIn(json.subarray(colon + 2, end - 1));
    at = end + 1;
  }
  return tables;
}

/** Reads `{…},{…}`. */
function* recordsIn(json: Buffer): Generator<AnyRecord> {
  for (let at = 0; at < json.length;) {
    const end = endOfValue(json, at);
    yield JSON.parse(json.toString('utf8', at, end)) as AnyRecord;
    at = end + 1;
  }
}

function endOfString(json: Buffer, start: number): number {
  let at = start + 1;
  while (at < json.length && json[at] !== QUOTE) at += json[at] === BACKSLASH ? 2 : 1;
  return at + 1;
}

/** The position after the object or the list that begins at `start`. */
function endOfValue(json: Buffer, start: number): number {
  let at = start + 1;
  for (let depth = 1; depth && at < json.length;) {
    const byte = json[at];
    if (byte === OBJECT_START || byte === LIST_START) depth++;
    else if (byte === OBJECT_END || byte === LIST_END) depth--;
    at = byte === QUOTE ? endOfString(json, at) : at + 1;
  }
  return at;
}
