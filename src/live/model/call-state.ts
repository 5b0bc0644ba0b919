// A call's state is derived from its record alone, so it can only change together with an event for that call.
import { type Call, isOver, type Party } from './call.js';
import type { ConnectionState } from './names.js';

export type CallState = 'ROUTED' | 'INITIATED' | 'QUEUED' | 'ALERTING' | 'CONNECTED' | 'HELD' | 'FAILED' | 'ENDED';

function count(parties: readonly Party[], state: ConnectionState): number {
  let found = 0;
  for (const party of parties) if (party.state === state) found++;
  return found;
}

/** How far a call has got in being set up. Undefined once it joins two parties. */
export function setUpState(parties: readonly Party[]): CallState | undefined {
  if (count(parties, 'CONNECT') + count(parties, 'HOLD') >= 2) return undefined;
  if (count(parties, 'FAIL')) return 'FAILED';
  if (count(parties, 'ALERTING')) return 'ALERTING';
  if (count(parties, 'QUEUED')) return 'QUEUED';
  return count(parties, 'INITIATE') ? 'INITIATED' : undefined;
}

export function stateOf(call: Call): CallState {
  if (isOver(call)) return 'ENDED';
  if (call.phase === 'routed') return 'ROUTED';
  if (count(call.parties, 'HOLD') && count(call.parties, 'CONNECT') < 2) return 'HELD';
  if (call.queuedIn.length) return 'QUEUED';
  const state = setUpState(call.parties) ?? (call.answered ? 'CONNECTED' : 'INITIATED');
  // The ringing party leaves a moment before the call ends or rings elsewhere. The call is not INITIATED again.
  if (state === 'INITIATED' && call.hasRung) return call.answered ? 'CONNECTED' : 'ALERTING';
  return state;
}
