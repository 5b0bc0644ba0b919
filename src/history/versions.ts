// Several gateways may each have seen some of one agent's part in one call. Their versions must become one record.
import type { CallRecord } from './records.js';

type Times = Pick<CallRecord, 'startedAt' | 'endedAt' | 'leftAt' | 'wrapUpMs' | 'partial'>;

const leftAtOf = ({ leftAt, endedAt, wrapUpMs }: Times): number => leftAt ?? endedAt - wrapUpMs;

/** A part whose beginning was seen cannot be one that the other version had stopped seeing by then. */
const beganInTime = (one: Times, other: Times): boolean =>
  one.startedAt < (one.partial ? leftAtOf(other) : Math.min(leftAtOf(other), other.endedAt));

/** Whether the agent may have been on both at once. An agent who leaves a call and comes back has two parts in it. */
export const overlap = (a: Times, b: Times): boolean =>
  a.startedAt === b.startedAt || (beganInTime(a, b) && beganInTime(b, a));

/** The event log whose cursor is in the ID. A record has such an ID if its agent was seen to leave the call. */
const logOf = ({ id }: CallRecord): string | undefined => /^([\w-]+)\.\d+\./.exec(id)?.[1];

export function isSamePart(a: CallRecord, b: CallRecord): boolean {
  if (a.id === b.id) return true;
  if (a.agentId !== b.agentId || (logOf(a) !== undefined && logOf(a) === logOf(b))) return false;
  // A call's ID changes in a merge and at a lone gateway's restart, and its contact's does not.
  const isSameCall = a.callId === b.callId || (a.contactId !== null && a.contactId === b.contactId);
  return isSameCall && overlap(a, b);
}

const AMOUNTS = ['ringMs', 'talkMs', 'holdMs', 'wrapUpMs', 'holds'] as const;

const knowsMore = (a: CallRecord, b: CallRecord): boolean =>
  (a.outcome === 'UNKNOWN') === (b.outcome === 'UNKNOWN') ? a.endedAt > b.endedAt : b.outcome === 'UNKNOWN';

/**
 * The best of two versions. For example, one gateway saw 60 s of talk and was killed, and the next saw the last 5 s:
 * that makes 65 s. Had they watched at the same time, only the larger figure would be certain.
 */
export function combine(known: CallRecord, next: CallRecord): CallRecord {
  if (!known.partial) return known;
  if (!next.partial) return next;
  const [earlier, later] = known.startedAt <= next.startedAt ? [known, next] : [next, known];
  const areApart = earlier.startedAt < later.startedAt && earlier.endedAt <= later.startedAt;
  const amounts = AMOUNTS.map((name) => [
    name,
    areApart ? known[name] + next[name] : Math.max(known[name], next[name]),
  ]);
  const [main, other] = knowsMore(next, known) ? [next, known] : [known, next];
  return {
    ...main,
    ...(Object.fromEntries(amounts) as Pick<CallRecord, (typeof AMOUNTS)[number]>),
    startedAt: earlier.startedAt,
    endedAt: Math.max(known.endedAt, next.endedAt),
    skillGroupId: main.skillGroupId ?? other.skillGroupId,
    routed: known.routed || next.routed,
  };
}
