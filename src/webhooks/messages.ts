import { createHash, randomUUID } from 'node:crypto';
import type { Subscription } from '../graphql/request.js';
import type { RecordEvent } from '../history/records.js';
import type { FeedEvent, ItemChange } from '../live/events/feed.js';

/** One result of a subscription. */
export interface Message {
  readonly id: string;
  readonly json: string;
  /** When the event happened. */
  readonly at: number;
  readonly cursor?: string;
  /** A record's position in the history. */
  readonly seq?: number;
  readonly callId?: string;
  readonly agentId?: string;
}

const idOf = (...parts: unknown[]): string =>
  `msg_${createHash('sha256').update(JSON.stringify(parts)).digest('base64url').slice(0, 27)}`;

/** The ID of an event that has a cursor is the same after a restart, and on another replica. */
export async function messageFor(name: string, event: object, share: Subscription['share']): Promise<Message> {
  const { cursor, seq, kind, at, item, record } = event as Partial<FeedEvent<ItemChange> & RecordEvent>;
  return {
    id: idOf(name, cursor ?? randomUUID(), kind),
    // A shared result of a snapshot may have an earlier cursor, which a receiver would take for a repeat.
    json: (await share.execute(event)).toString(),
    at: record?.endedAt ?? at ?? Date.now(),
    cursor,
    seq: record && seq,
    callId: record?.callId ?? (item && 'parties' in item ? item.id : undefined),
    agentId: record?.agentId ?? (item && 'voice' in item ? item.id : undefined),
  };
}

export function requestFor(messages: readonly [Message, ...Message[]], isList: boolean): { id: string; body: string } {
  return {
    id: messages.length === 1 ? messages[0].id : idOf(...messages.map(({ id }) => id)),
    body: isList ? `[${messages.map(({ json }) => json).join()}]` : messages[0].json,
  };
}
