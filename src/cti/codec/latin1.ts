// Messages repeat the same extensions, IDs and names. Reusing their strings keeps the log from holding a copy for each.
const LONGEST_REUSED = 24;
const SLOTS = 2 ** 14;

/** The latest text for each hash. */
const recent = new Array<string>(SLOTS).fill('');

function isTextOf(text: string, bytes: Buffer, start: number, end: number): boolean {
  if (text.length !== end - start) return false;
  for (let at = start; at < end; at++) if (text.charCodeAt(at - start) !== bytes[at]) return false;
  return true;
}

export function readLatin1(bytes: Buffer, start: number, end: number): string {
  if (end - start > LONGEST_REUSED) return bytes.toString('latin1', start, end);
  let slot = 0;
  for (let at = start; at < end; at++) slot = (31 * slot + (bytes[at] as number)) & (SLOTS - 1);
  const known = recent[slot] as string;
  return isTextOf(known, bytes, start, end) ? known : (recent[slot] = bytes.toString('latin1', start, end));
}
