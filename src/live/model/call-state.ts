// What follows from a call's record alone, so that it can only change together with an event for that call.
import { type Call, isOver, type Party } from './call.js';
import type { ConnectionState } from './names.js';

export type CallState = 'ROUTED' | 'INITIATED' | 'QUEUED' | 'ALERTING' | 'CONNECTED' | 'HELD' | 'FAILED' | 'ENDED';
export type CallAction =
  'ANSWER' | 'HOLD' | 'RETRIEVE' | 'HANG_UP' | 'CONSULT' | 'TRANSFER' | 'CONFERENCE' | 'SEND_DTMF';

function count(parties: readonly Party[], state: ConnectionState): number {
  let found = 0;
  for (const party of parties) if (party.state === state) found++;
  return found;
}

/** How far the call has got, when it does not yet join two parties. */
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
  return setUpState(call.parties) ?? (call.answered ? 'CONNECTED' : 'INITIATED');
}

export const isTalking = (call: Call, party: Party | undefined): boolean =>
  party?.state === 'CONNECT' && call.answered && !setUpState(call.parties) && !isListeningIn(call);

export const isListeningIn = ({ type }: Call): boolean =>
  type === 'SUPERVISOR_MONITOR' || type === 'SUPERVISOR_WHISPER';

/** Only a party at an agent's phone can be controlled. */
export function allowedActions(call: Call, party: Party): CallAction[] {
  const { state, extension = '' } = party;
  if (isOver(call) || !party.agentId || !party.connection || state === 'NULL' || state === 'UNKNOWN') return [];
  if (state === 'ALERTING') return ['ANSWER'];

  const mayAdd = call.controller === undefined || call.controller === party.device;
  if (state === 'HOLD') {
    if (!call.joinableBy.includes(extension)) return ['RETRIEVE', 'HANG_UP'];
    return mayAdd ? ['RETRIEVE', 'HANG_UP', 'TRANSFER', 'CONFERENCE'] : ['RETRIEVE', 'HANG_UP', 'TRANSFER'];
  }
  if (!isTalking(call, party)) return ['HANG_UP'];
  if (call.consultFor?.extension === extension) return ['HOLD', 'HANG_UP', 'TRANSFER', 'CONFERENCE', 'SEND_DTMF'];
  return mayAdd
    ? ['HOLD', 'HANG_UP', 'CONSULT', 'TRANSFER', 'CONFERENCE', 'SEND_DTMF']
    : ['HOLD', 'HANG_UP', 'TRANSFER', 'SEND_DTMF'];
}
