// What a call's type says about it, and its number on the wire.
import { enums, nulls } from '../../cti/values/index.js';
import { type CallType, callTypes } from './names.js';

type Type = CallType | undefined;
const isOneOf =
  (...types: CallType[]) =>
  (type: Type): boolean =>
    type !== undefined && types.includes(type);

export const isConsultType = isOneOf('CONSULT', 'CONSULT_OFFERRED', 'CONSULT_CONFERENCE', 'ASSIST', 'EMERGENCY');
export const isRoutedType = isOneOf('PREROUTE_ACD_IN', 'PREROUTE_DIRECT_AGENT');
export const isListeningType = isOneOf('SUPERVISOR_MONITOR', 'SUPERVISOR_WHISPER');
export const isReservationType = (type: Type): boolean => type?.startsWith('RESERVATION') ?? false;

/** The switch adds such a call for its own purposes, beside the one that the agent is dealing with. */
export const isSideType = (type: Type): boolean =>
  isListeningType(type) || isReservationType(type) || type === 'PLAY_AGENT_GREETING';

// Protocol 19 gave this number to a dialer's reservation.
const OLD_NON_ACD = 27;
const hasOldNumbers = (protocolVersion: number): boolean => protocolVersion < 19;

export const callTypeOf = (value: number | undefined, protocolVersion: number): Type =>
  value === OLD_NON_ACD && hasOldNumbers(protocolVersion) ? 'NON_ACD' : callTypes.name(value);

export function callTypeValue(type: Type, protocolVersion: number): number {
  if (type === 'NON_ACD' && hasOldNumbers(protocolVersion)) return OLD_NON_ACD;
  return Object.values(enums.CallType).find((value) => type && callTypes.name(value) === type) ?? nulls.NULL_CALLTYPE;
}
