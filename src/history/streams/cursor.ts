// A record's cursor is the database's ID and a position in it. Earlier releases read it too, so its form is fixed.
export const cursorAt = (historyId: string, seq: number): string => `${historyId}.${seq}`;

export function parseCursor(cursor: string | undefined): { historyId: string; seq: number } | undefined {
  const [, historyId, digits] = /^(.+)\.(\d{1,15})$/.exec(cursor ?? '') ?? [];
  return historyId === undefined ? undefined : { historyId, seq: Number(digits) };
}

/** Undefined if this is no cursor of that database. */
export function seqIn(cursor: string | undefined, historyId: string): number | undefined {
  const parsed = parseCursor(cursor);
  return parsed?.historyId === historyId ? parsed.seq : undefined;
}
