// What a call's type says about it, and its number on the wire.
import { enums, nulls } from '../../cti/values/index.js';
import type { CallDirection } from './call.js';
import { type CallType, callTypes } from './names.js';

type Type = CallType | undefined;
const isOneOf =
  (...types: CallType[]) =>
  (type: Type): boolean =>
    type !== undefined && types.includes(type);

export const isConsultType = isOneOf('CONSULT', 'CONSULT_OFFERRED', 'CONSULT_CONFERENCE', 'ASSIST', 'EMERGENCY');
export const isRoutedType = isOneOf('PREROUTE_ACD_IN', 'PREROUTE_DIRECT_AGENT');
export const isListeningType = isOneOf('SUPERVISOR_MONITOR', 'SUPERVISOR_WHISPER');

/** The other types, such as those of transfers and conferences, go either way. */
const DIRECTIONS: Partial<Record<CallType, CallDirection>> = {
  ACD_IN: 'INBOUND',
  PREROUTE_ACD_IN: 'INBOUND',
  PREROUTE_DIRECT_AGENT: 'INBOUND',
  OVERFLOW_IN: 'INBOUND',
  OTHER_IN: 'INBOUND',
  AUTO_OUT: 'OUTBOUND',
  AGENT_OUT: 'OUTBOUND',
  OUT: 'OUTBOUND',
  VOICE_CALL_BACK: 'OUTBOUND',
  AGENT_INSIDE: 'INTERNAL',
  RECORD_AGENT_GREETING: 'INTERNAL',
};

export const directionOfType = (type: Type): CallDirection | undefined => type && DIRECTIONS[type];

// NON_ACD had this number until protocol 19, which gave it to a dialer's reservation.
const OLD_NON_ACD = 27;
const hasOldNumbers = (protocolVersion: number): boolean => protocolVersion < 19;

export const callTypeOf = (value: number | undefined, protocolVersion: number): Type =>
  value === OLD_NON_ACD && hasOldNumbers(protocolVersion) ? 'NON_ACD' : callTypes.name(value);

export function callTypeValue(type: Type, protocolVersion: number): number {
  if (type === 'NON_ACD' && hasOldNumbers(protocolVersion)) return OLD_NON_ACD;
  return Object.values(enums.CallType).find((value) => type && callTypes.name(value) === type) ?? nulls.NULL_CALLTYPE;
}
