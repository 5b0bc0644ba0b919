// How an agent's part in a call ended. No event states a disposition, so it is worked out from what is seen.
import type { Call, Party } from '../../live/model/call.js';
import type { CallChange } from '../../live/model/changes.js';
import type { EventCause } from '../../live/model/names.js';
import type { CallOutcome } from '../records.js';

const RINGING_CAUSES: Partial<Record<EventCause, CallOutcome>> = {
  CECX_ABAND_RING: 'ABANDONED_RINGING',
  CECX_RING_NO_ANSWER: 'NOT_ANSWERED',
  CECX_REDIRECTED: 'NOT_ANSWERED',
  ROUTER_REQUERY_BEFORE_ANSWER: 'NOT_ANSWERED',
  REDIRECTED: 'NOT_ANSWERED',
  CALL_NOT_ANSWERED: 'NOT_ANSWERED',
  CALL_FORWARD_NO_ANSWER: 'NOT_ANSWERED',
  CALL_FORWARD: 'NOT_ANSWERED',
};

/** The outcome that a clearing's cause states for a party, if it states one. */
export function outcomeStatedBy({ kind, cause }: CallChange, { state }: Party): CallOutcome | undefined {
  if (!cause || (kind !== 'CONNECTION_CLEARED' && kind !== 'CLEARED')) return undefined;
  if (state === 'ALERTING') return RINGING_CAUSES[cause];
  return state === 'HOLD' && cause === 'CECX_ABAND_AGENT_TERMINAL' ? 'ABANDONED_ON_HOLD' : undefined;
}

/** Whether someone has left the call, and what remains is one party, or only phones that ring. */
function haveOthersGone({ parties, departures }: Call): boolean {
  if (!departures.length) return false;
  return parties.length === 1 || parties.every(({ state }) => state === 'ALERTING');
}

/** The likeliest outcome, from the change that took the party off the call and from the call as it was before. */
export function outcomeSuggestedBy({ kind, cause, item }: CallChange, call: Call, { state }: Party): CallOutcome {
  if (state !== 'ALERTING' && (kind === 'TRANSFERRED' || item.mergedInto)) return 'TRANSFERRED';
  const wasLeft = haveOthersGone(call) || kind === 'CLEARED' || cause === 'CALL_CANCELLED';
  if (state === 'ALERTING') return wasLeft && kind !== 'DIVERTED' ? 'ABANDONED_RINGING' : 'NOT_ANSWERED';
  if (!call.answered) return call.failureCause ? 'FAILED' : 'NOT_ANSWERED';
  return state === 'HOLD' && wasLeft ? 'ABANDONED_ON_HOLD' : 'HANDLED';
}
