// What an agent may do with a call.
import type { Agent } from './agent.js';

import { type Call, isOver, type Party } from './call.js';
import { isConsultation } from './customer.js';
import { isReservation, outboundOf, type PreviewResponse, previewResponses } from './dialer.js';
import { isControllable, isTalking, mayAddTo } from './own-calls.js';

export type CallAction =
  | 'ANSWER'
  | 'HOLD'
  | 'RETRIEVE'
  | 'HANG_UP'
  | 'CONSULT'
  | 'TRANSFER'
  | 'CONFERENCE'
  | 'SEND_DTMF'
  | PreviewResponse
  | 'RECLASSIFY'
  | 'SCHEDULE_CALLBACK'
  | 'DROP_PARTY';

/** The dialer's actions, which are also allowed in the wrap-up after the call. */
export function dialerActions(call: Call): CallAction[] {
  const outbound = outboundOf(call);
  if (!outbound || outbound.isReservation || isConsultation(call)) return [];
  return [
    ...(outbound.mode === 'DIRECT_PREVIEW' ? (['RECLASSIFY'] as const) : []),
    ...(outbound.utcOffsetMinutes === undefined ? [] : (['SCHEDULE_CALLBACK'] as const)),
  ];
}

function phoneActions(call: Call, party: Party): CallAction[] {
  const { state, extension = '' } = party;
  const isConsulting = call.consultFor?.extension === extension;
  const mayAdd = isConsulting ? !call.consultFor.isClosed : mayAddTo(call, extension);
  const joins: CallAction[] = mayAdd ? ['TRANSFER', 'CONFERENCE'] : ['TRANSFER'];
  if (state === 'HOLD') return ['RETRIEVE', 'HANG_UP', ...(call.joinableBy.includes(extension) ? joins : [])];
  if (!isTalking(call, party)) return ['HANG_UP'];
  const actions: CallAction[] = [
    'HOLD',
    'HANG_UP',
    ...(mayAdd && !isConsulting ? (['CONSULT'] as const) : []),
    ...joins,
    'SEND_DTMF',
  ];
  return call.parties.filter((other) => other.state !== 'ALERTING').length > 2 ? [...actions, 'DROP_PARTY'] : actions;
}

/** The actions that a party may take. Only a party with an agent has any. */
export function allowedActions(call: Call, party: Party, agent?: Agent): CallAction[] {
  const { state } = party;
  if (isOver(call) || !party.agentId || !isControllable(party) || state === 'NULL' || state === 'UNKNOWN') return [];
  // A reservation has no audio, so it cannot be answered or retrieved, though it may be reported as ringing or held.
  if (isReservation(call)) return previewResponses(call).length ? previewResponses(call) : ['HANG_UP'];
  if (state === 'ALERTING') return agent?.mobileMode === 'CALL_BY_CALL' ? [] : ['ANSWER'];
  return [...phoneActions(call, party), ...dialerActions(call)];
}
