// Whose wrap-up note is whose. A call has one wrap-up text, which each agent on it writes over.
import type { CallData } from '../../live/model/call-data.js';
import { NONE } from '../../live/model/call.js';
import type { CallChange } from '../../live/model/changes.js';
import { isSame } from '../../live/model/same.js';
import type { Store } from '../../live/model/store.js';
import type { Write } from '../records.js';

const MAX_TEXTS = 8;

/**
 * One agent's note. The server reports a new text without its author, and the gateway reports the author of a text that
 * went through it. Those two can come in either order, so both are kept.
 */
export class Note {
  /** The text that this agent wrote through the gateway. */
  own?: string;
  /** The texts that the server has reported while the agent was on the call. */
  private reported: readonly string[] = NONE;
  /** The texts that other agents are known to have written. */
  private byOthers: readonly string[] = NONE;

  constructor(public agentId: string) {}

  /** Takes a text that was on the call when the gateway found it, and so may be the agent's own. */
  assume(text: string | undefined): void {
    if (text !== undefined) this.reported = this.reported.slice(1 - MAX_TEXTS).concat(text);
  }

  /** Follows a change to the call. A text that a merge brings along was written before, by someone else. */
  follow({ item, previous, mergedCall, note }: CallChange): void {
    if (note?.agentId === this.agentId) this.own = note.text;
    else if (note) this.byOthers = this.byOthers.slice(1 - MAX_TEXTS).concat(note.text);
    else if (!mergedCall && item.data.wrapUp !== previous?.data.wrapUp) this.assume(item.data.wrapUp);
  }

  /** The call's data, with this agent's note as its wrap-up text. */
  on(data: CallData): CallData {
    const wrapUp = this.own ?? this.reported.findLast((text) => !this.byOthers.includes(text));
    return wrapUp === data.wrapUp ? data : { ...data, wrapUp };
  }
}

const MAX_RECORDS_PER_CALL = 16;
const RECORDS_BETWEEN_SWEEPS = 1_000;

/** Passes data that is written after a record was made on to that record. */
export class LateData {
  /** By call, its finished records, oldest first. No data can come for a call that the store has forgotten. */
  private readonly records = new Map<string, readonly { id: string; note: Note }[]>();
  private added = 0;

  constructor(
    private readonly store: Pick<Store, 'call'>,
    private readonly write: (write: Write) => void,
  ) {}

  add(callId: string, id: string, note: Note): void {
    this.records.set(callId, (this.records.get(callId) ?? []).slice(1 - MAX_RECORDS_PER_CALL).concat({ id, note }));
    if (++this.added % RECORDS_BETWEEN_SWEEPS) return;
    for (const known of this.records.keys()) if (!this.store.call(known)) this.records.delete(known);
  }

  /** A note goes to its author's record. Other data goes to the last record, unless one is still open to take it. */
  follow(change: CallChange, at: number, openAgentIds: readonly string[]): void {
    const { item, previous, note } = change;
    const records = note || item.data !== previous?.data ? this.records.get(item.id) : undefined;
    if (!records || (!note && isSame(item.data, previous?.data))) return;
    const isAuthors = (record: { note: Note }): boolean => record.note.agentId === note?.agentId;
    const authors = note && !openAgentIds.includes(note.agentId) ? records.findLast(isAuthors) : undefined;
    const last = openAgentIds.length ? undefined : records.at(-1);
    for (const record of new Set([authors, last && !isAuthors(last) ? last : undefined])) {
      if (!record) continue;
      record.note.follow(change);
      this.write({ kind: 'data', id: record.id, data: record.note.on(item.data), at });
    }
  }
}
