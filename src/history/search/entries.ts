// The search index: one entry for each value, in each record, of the variables that --history-search names.
import { createHash } from 'node:crypto';
import type { CallData } from '../../live/model/call-data.js';
import { valuesIn } from '../../live/model/data-names.js';
import type { Tables } from '../database/tables.js';
import type { DataMatch } from '../records.js';

/** A hash has one length and needs no escaping, whatever the value, and is no second copy of it. */
export const hashOf = ({ key, value }: DataMatch): string =>
  createHash('sha256').update(`${key} ${value}`).digest('base64url').slice(0, 22);

export type IndexedRow = Pick<Tables['ctiCalls'], 'seq' | 'endedAt' | 'data'>;

export function entriesOf({ seq, endedAt, data }: IndexedRow, keys: readonly string[]): Tables['ctiSearchEntries'][] {
  const hashes = valuesIn(JSON.parse(data) as CallData).flatMap(([key, value]) =>
    keys.includes(key) ? hashOf({ key, value }) : [],
  );
  return [...new Set(hashes)].map((hash) => ({ hash, callEndedAt: endedAt, callSeq: seq }));
}
