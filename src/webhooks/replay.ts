// A replay moves a webhook's position back. On the way forward again, only the records that were asked for are sent.
import type { RecordEvent } from '../history/records.js';
import { cursorAt, parseCursor, seqIn } from '../history/streams/cursor.js';
import type { ReplayRequest, WebhookStore } from '../history/webhook-store.js';
import type { Replay, WebhookReport } from '../resolvers/webhooks.js';

export function isDue({ seq, record }: RecordEvent, replay: Replay | undefined): boolean {
  if (!replay || seq > replay.until || replay.seqs?.includes(seq)) return true;
  return replay.range !== undefined && seq > replay.range.after && record.endedAt >= replay.range.from;
}

/** The changes to a webhook's state that begin a replay. What is left of an earlier replay stays due. */
export async function beginReplay(
  { cursor, replay, refused }: WebhookReport,
  request: ReplayRequest,
  store: WebhookStore,
): Promise<Partial<WebhookReport>> {
  const position = parseCursor(cursor);
  if (!position) return {};
  const { historyId, seq } = position;
  const again = request.refused ? refused.flatMap((message) => seqIn(message.cursor, historyId) ?? []) : [];
  const seqs = [...(replay?.seqs?.filter((each) => each > seq) ?? []), ...again];

  const after = request.from === undefined ? undefined : await store.seqBefore(request.from);
  const ranges = [
    ...(replay?.range ? [{ from: replay.range.from, after: Math.max(seq, replay.range.after) }] : []),
    ...(request.from === undefined || after === undefined ? [] : [{ from: request.from, after }]),
  ];
  const range = ranges.length
    ? { from: Math.min(...ranges.map(({ from }) => from)), after: Math.min(...ranges.map((each) => each.after)) }
    : undefined;
  return {
    cursor: cursorAt(historyId, Math.min(seq, range?.after ?? seq, ...seqs.map((each) => each - 1))),
    replay: { until: Math.max(seq, replay?.until ?? 0), seqs, range },
    refused: request.refused ? [] : refused,
  };
}
